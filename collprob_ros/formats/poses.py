"""Messages that place the host and its sensors: odometry, transforms and planned trajectories."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats

from .cdr.description import FormatError
from .cdr.reader import Message
from .objects.listing import fixed

FARTHEST = 1e8  # m; beyond any map of the earth
FASTEST = 1e3  # m/s, m/s^2 or rad/s
UNKNOWN_VARIANCE = 1e6  # from here on, and at -1, a variance is a marker for "not known"


class Pose(NamedTuple):
    """Of a child frame in its parent."""

    stamp: int  # ns
    parent: str
    child: str
    position: Floats  # (3,)
    quaternion: Floats  # (4,) w, x, y, z, of unit length


class Odometry(NamedTuple):
    """The host's pose, and its motion along its own axes."""

    pose: Pose
    twist: Floats  # (2, 3) linear and angular
    speed_std: float
    yaw_rate_std: float
    pose_covariance: Floats  # (36,) unchecked

    @property
    def velocity(self) -> complex:
        """Forward and to the left."""
        return complex(self.twist[0, 0], self.twist[0, 1])

    @property
    def yaw_rate(self) -> float:
        return float(self.twist[1, 2])


class Trajectory(NamedTuple):
    """The host's plan, as k points."""

    stamp: int
    frame: str
    points: Floats  # (k, 3)
    speed: Floats  # (k,) negative in reverse


def _pose(stamp: int, parent: str, child: str, position: Floats, xyzw: Floats) -> Pose | None:
    x, y, z, w = xyzw.tolist()
    length = math.hypot(x, y, z, w)
    if not (1e-6 < length < 1e6 and math.hypot(*position.tolist()) < FARTHEST):
        return None
    return Pose(stamp, parent, child, position, np.array([w, x, y, z]) / length)


def _deviation(variance: float) -> float:
    return math.sqrt(variance) if 0 < variance < UNKNOWN_VARIANCE else 0.0


def read_odometry(message: Message) -> Odometry:
    """`nav_msgs/Odometry`. A variance that is negative, NaN or marked unknown counts as 0."""
    position = message.columns("pose.pose.position")[0]
    orientation = message.columns("pose.pose.orientation", "xyzw")[0]
    pose = _pose(*message.header(), message.frames("child_frame_id")[0], position, orientation)
    twist = np.concatenate([message.columns("twist.twist.linear"), message.columns("twist.twist.angular")])
    forward, left, *others, yaw_rate = twist.ravel().tolist()
    if pose is None or not math.hypot(forward, left, yaw_rate) < FASTEST:
        raise FormatError("the pose or twist is not finite, or the quaternion is zero")
    if not math.hypot(*others) < FASTEST:  # a planar odometry need not fill them
        twist = np.array([[forward, left, 0.0], [0.0, 0.0, yaw_rate]])
    variances = fixed(message, "twist.covariance", 36)[0]
    covariance = fixed(message, "pose.covariance", 36)[0]
    return Odometry(pose, twist, _deviation(variances[0]), _deviation(variances[35]), covariance)


def read_transforms(message: Message) -> Iterator[Pose]:
    """`tf2_msgs/TFMessage`, without the transforms that are not finite."""
    for values in zip(
        message.nanoseconds("transforms.header.stamp").tolist(),
        message.frames("transforms.header.frame_id"),
        message.frames("transforms.child_frame_id"),
        message.columns("transforms.transform.translation"),
        message.columns("transforms.transform.rotation", "xyzw"),
        strict=True,
    ):
        if (pose := _pose(*values)) is not None:
            yield pose


def read_trajectory(message: Message) -> Trajectory:
    """Autoware's `Trajectory`. Its times are not read, as planners need not fill them."""
    points = message.columns("points.pose.position")
    speed = message.values("points.longitudinal_velocity_mps").astype(float)
    if len(points) < 2 or not ((np.abs(points) < FARTHEST).all() and (np.abs(speed) < FASTEST).all()):
        raise FormatError("the trajectory has fewer than two points, or some that are not finite")
    return Trajectory(*message.header(), points, speed)
