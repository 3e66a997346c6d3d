"""Where the host was, and how it moved, from its odometry."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from collprob_ros.formats.poses import Odometry, between

from .spatial import Transform
from .timeline import SECOND, Timeline

_WIDEST_GAP = 1.0  # s; across a wider one, the nearer sample is extrapolated


class HostState(NamedTuple):
    """The host at one time."""

    to_world: Transform  # from its frame to the odometry's
    velocity: complex  # along its own axes
    yaw_rate: float


class HostHistory(Timeline[Odometry]):
    """The odometry of the last seconds."""

    def at(self, stamp: int) -> HostState:
        """Interpolated; outside the samples, the host keeps its speed and yaw rate."""
        samples = self.around(stamp, _WIDEST_GAP)
        pose = samples[0].pose
        velocity = samples[0].velocity
        yaw_rate = samples[0].yaw_rate
        if len(samples) == 2:
            share = (stamp - pose.stamp) / (samples[1].pose.stamp - pose.stamp)
            pose = between(pose, samples[1].pose, stamp)
            velocity += share * (samples[1].velocity - velocity)
            yaw_rate += share * (samples[1].yaw_rate - yaw_rate)
        to_world = Transform.of(pose)
        if time := (stamp - pose.stamp) / SECOND:
            half = 0.5 * yaw_rate * time
            way = velocity * time * cmath.exp(1j * half) * (math.sin(half) / half if half else 1.0)
            to_world = to_world.after(Transform.planar(way, 2 * half))
        return HostState(to_world, velocity, yaw_rate)
