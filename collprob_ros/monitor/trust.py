"""How far a measured acceleration or yaw rate is believed.

Taken as they come, both make warnings worse than ignoring them does: they are noisy, and most of
what is real in them does not last. So each is averaged over a short time, counts only as far as
the newest value and the average agree, and is shrunk where it is no larger than its noise.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from collprob_ros.formats.codes import IdType
from collprob_ros.formats.objects import ObjectList
from collprob_ros.formats.poses import Odometry
from collprob_ros.risk import Objects
from collprob_ros.risk.arrays import Floats, clip, vectors

from .settings import Settings
from .timeline import SECOND
from .viewpoint import Viewpoint

# Beyond any of these, two samples are not of one continuous motion.
_LONGEST_GAP = 0.55  # s
_LARGEST_LEAP = 2.0  # m
_LARGEST_SPEED_CHANGE = 3.0  # m/s
_HARDEST_BRAKING, _HARDEST_SPEEDING_UP = 10.0, 4.0  # m/s^2


def _gain(elapsed: float, settings: Settings) -> float:
    return -math.expm1(-elapsed / max(settings["traffic.smoothing_time"], 1e-9))


def trusted(newest: Floats, average: Floats, variance: Floats | float, settings: Settings) -> Floats:
    """(2, n) acceleration and yaw rate. `variance` is what the source reports for them."""
    agreed = clip(average, np.minimum(newest, 0.0), np.maximum(newest, 0.0))
    noise = np.array([[settings["traffic.acceleration_noise"]], [settings["traffic.yaw_rate_noise"]]])
    squared = agreed * agreed
    agreed *= squared / (squared + (noise * noise + 1e-18) + variance)
    return agreed


class HostTrust:
    """The host's acceleration, from the change of its speed, and its yaw rate."""

    def __init__(self) -> None:
        self._last: Odometry | None = None
        self._acceleration = self._yaw_rate = 0.0

    def add(self, odometry: Odometry, settings: Settings) -> None:
        last, (speed, _, yaw_rate) = self._last, odometry.motion.tolist()
        if last is not None and odometry.pose.stamp <= last.pose.stamp:
            return
        self._last = odometry
        if last is not None:
            elapsed, change = (odometry.pose.stamp - last.pose.stamp) / SECOND, speed - float(last.motion[0])
            leap = math.dist(odometry.pose.position.tolist(), last.pose.position.tolist()) - abs(speed) * elapsed
            limit = _LARGEST_SPEED_CHANGE + _HARDEST_BRAKING * elapsed
            if elapsed < _LONGEST_GAP and abs(leap) < _LARGEST_LEAP and abs(change) < limit:
                gain = _gain(elapsed, settings)
                self._acceleration += gain * (change / elapsed - self._acceleration)
                self._yaw_rate += gain * (yaw_rate - self._yaw_rate)
                return
        self._acceleration, self._yaw_rate = 0.0, yaw_rate

    def motion(self, yaw_rate: float, settings: Settings) -> tuple[float, float]:
        """The acceleration along x, and how much of this newest yaw rate to believe."""
        newest, average = np.array([[[self._acceleration], [yaw_rate]], [[self._acceleration], [self._yaw_rate]]])
        acceleration, yaw_rate = trusted(newest, average, 0.0, settings)[:, 0].tolist()
        return min(max(acceleration, -_HARDEST_BRAKING), _HARDEST_BRAKING), yaw_rate


class ObjectTrust:
    """Remembers the objects of the last frame, and no others."""

    def __init__(self) -> None:
        self._stamp = 0
        self._ids = np.zeros(0, dtype="S16")  # sorted
        self._memory = np.zeros((5, 0))  # x and y over ground, speed, acceleration and yaw rate

    def apply(self, listed: ObjectList, objects: Objects, view: Viewpoint, settings: Settings) -> Objects:
        """The objects with the acceleration along their way, and the yaw rate, that they have earned.

        Where a tracker gives no acceleration, as Autoware's does not, the change of speed serves.
        """
        state = vectors(objects.state).copy()
        position, velocity, acceleration = state.T
        forward = np.exp(1j * objects.heading)
        backwards = (velocity * forward.conj()).real < 0
        # Along the way where it is clear, and signed by the heading, so that it is smooth at standstill.
        forward = forward + 4 * np.where(backwards, -velocity, velocity) * np.abs(velocity)
        forward /= np.abs(forward)
        speed, given = (velocity * forward.conj()).real, acceleration != 0
        newest = np.array([(acceleration * forward.conj()).real, objects.yaw_rate])
        average = newest.copy()

        if listed.id_type != IdType.INDEX and view.now is not None:
            rotation, translation = view.now.to_world
            ground = rotation[:2, :2] @ objects.state[:, :2].T + translation[:2, None]
            ids, elapsed = np.ascontiguousarray(listed.ids).view("S16")[:, 0], (listed.stamp - self._stamp) / SECOND
            if len(self._ids) and 0 < elapsed < _LONGEST_GAP:
                row = np.minimum(self._ids.searchsorted(ids), len(self._ids) - 1)
                last = self._memory[:, row]
                leap, change = np.hypot(*(ground - last[:2])) - np.abs(speed) * elapsed, speed - last[2]
                same = (self._ids[row] == ids) & (np.abs(leap) < _LARGEST_LEAP)
                same &= np.abs(change) < _LARGEST_SPEED_CHANGE + _HARDEST_BRAKING * elapsed
                average[0] = np.where(given, newest[0], change / elapsed)
                average = np.where(same, last[3:] + _gain(elapsed, settings) * (average - last[3:]), newest)
                newest[0] = np.where(given, newest[0], average[0])
            order = np.lexsort((listed.reason, ids))
            self._stamp, self._ids = listed.stamp, ids[order]
            self._memory = np.vstack([ground, np.where(listed.reason == 0, speed, np.nan), average])[:, order]

        variance = np.array([objects.covariance[:, 4, 4] + objects.covariance[:, 5, 5], listed.yaw_rate_variance])
        along, yaw_rate = trusted(newest, average, 0.5 * np.fmax(variance, 0.0), settings)
        acceleration[:] = forward * clip(along, -_HARDEST_BRAKING, _HARDEST_BRAKING)
        return dataclasses.replace(objects, state=state.view(float), yaw_rate=yaw_rate)
