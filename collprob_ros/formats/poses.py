"""Messages that place the host and its sensors: odometry, transforms and planned trajectories."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats

from .cdr.description import FormatError
from .cdr.reader import Message
from .cdr.record import letters

FARTHEST = 1e8  # m; beyond any map of the earth
FASTEST = 1e3  # m/s, m/s^2 or rad/s
UNKNOWN_VARIANCE = 1e6  # from here on, and at -1, a variance is a marker for "not known"

_LENGTHS = 1e-6, 1e6  # of a quaternion that was set
_COVARIANCE_SIZE = 36
_ODOMETRY_POSE = (
    *letters("pose.pose.position"),
    *letters("pose.pose.orientation", "xyzw"),
    ("pose.covariance", _COVARIANCE_SIZE),
)
_ODOMETRY_TWIST = (
    *letters("twist.twist.linear"),
    *letters("twist.twist.angular"),
    ("twist.covariance", _COVARIANCE_SIZE),
)


class Pose(NamedTuple):
    """Of a child frame in its parent."""

    stamp: int  # ns
    parent: str
    child: str
    position: Sequence[float]  # x, y, z
    quaternion: Sequence[float]  # w, x, y, z, of unit length


class Odometry(NamedTuple):
    """The host's pose, and its motion along its own axes."""

    pose: Pose
    linear: Sequence[float]  # m/s along x, y and z
    angular: Sequence[float]  # rad/s about them
    speed_std: float
    yaw_rate_std: float
    pose_covariance: Sequence[float]  # 6 x 6, unchecked

    @property
    def velocity(self) -> complex:
        """Forward and to the left."""
        return complex(self.linear[0], self.linear[1])

    @property
    def yaw_rate(self) -> float:
        return self.angular[2]

    def with_twist(self, velocity: complex, yaw_rate: float) -> Odometry:
        """In the plane."""
        linear = velocity.real, velocity.imag, 0.0
        angular = 0.0, 0.0, yaw_rate
        return Odometry(self.pose, linear, angular, self.speed_std, self.yaw_rate_std, self.pose_covariance)


class Trajectory(NamedTuple):
    """The host's plan, as k points."""

    stamp: int
    frame: str
    points: Floats  # (k, 3)
    speed: Floats  # (k,) negative in reverse


def between(before: Pose, after: Pose, stamp: int) -> Pose:
    """The pose at a stamp between two others."""
    share = (stamp - before.stamp) / (after.stamp - before.stamp)
    position = [a + share * (b - a) for a, b in zip(before.position, after.position, strict=True)]
    parts = list(zip(before.quaternion, after.quaternion, strict=True))
    toward = math.copysign(share, sum(a * b for a, b in parts))  # q and -q are the same turn
    quaternion = [(1 - share) * a + toward * b for a, b in parts]
    length = math.hypot(*quaternion)
    return Pose(stamp, after.parent, after.child, position, [part / length for part in quaternion])


def _pose(
    stamp: int, parent: str, child: str, position: Sequence[float], xyzw: Sequence[float]
) -> Pose | None:
    x, y, z, w = xyzw
    length = math.hypot(x, y, z, w)
    if not (_LENGTHS[0] < length < _LENGTHS[1] and math.hypot(*position) < FARTHEST):
        return None
    return Pose(stamp, parent, child, position, (w / length, x / length, y / length, z / length))


def _deviation(variance: float) -> float:
    return math.sqrt(variance) if 0 < variance < UNKNOWN_VARIANCE else 0.0


def read_odometry(message: Message) -> Odometry:
    """`nav_msgs/Odometry`. A variance that is negative, NaN or marked unknown counts as 0."""
    x, y, z, qx, qy, qz, qw, *of_pose = message.first(_ODOMETRY_POSE)
    forward, left, up, roll_rate, pitch_rate, yaw_rate, *of_twist = message.first(_ODOMETRY_TWIST)
    pose = _pose(*message.header(), message.frames("child_frame_id")[0], (x, y, z), (qx, qy, qz, qw))
    if pose is None or not math.hypot(forward, left, yaw_rate) < FASTEST:
        raise FormatError("the pose or twist is not finite, or the quaternion is zero")
    if not math.hypot(up, roll_rate, pitch_rate) < FASTEST:  # a planar odometry need not fill them
        up = roll_rate = pitch_rate = 0.0
    linear = forward, left, up
    angular = roll_rate, pitch_rate, yaw_rate
    return Odometry(pose, linear, angular, _deviation(of_twist[0]), _deviation(of_twist[-1]), of_pose)


def read_transforms(message: Message) -> Iterator[Pose]:
    """`tf2_msgs/TFMessage`, without the transforms that are not finite."""
    for values in zip(
        message.nanoseconds("transforms.header.stamp").tolist(),
        message.frames("transforms.header.frame_id"),
        message.frames("transforms.child_frame_id"),
        message.columns("transforms.transform.translation").tolist(),
        message.columns("transforms.transform.rotation", "xyzw").tolist(),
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
