"""Rigid transforms in space."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from transforms3d.quaternions import quat2mat

from collprob_ros.formats.poses import Pose
from collprob_ros.risk.arrays import Floats, Vectors, vectors


class Transform(NamedTuple):
    """Takes a point p to rotation @ p + translation."""

    rotation: Floats  # (3, 3)
    translation: Floats  # (3,)

    @classmethod
    def of(cls, pose: Pose) -> Transform:
        """From the pose's child frame to its parent."""
        return cls(quat2mat(pose.quaternion.tolist()), pose.position)

    def after(self, first: Transform) -> Transform:
        """`first`, and then this."""
        return Transform(self.rotation @ first.rotation, self.rotation @ first.translation + self.translation)

    def inverse(self) -> Transform:
        return Transform(self.rotation.T, -(self.translation @ self.rotation))

    def apply(self, points: Floats) -> Floats:
        """To (n, 3) points."""
        return points @ self.rotation.T + self.translation

    def flatten(self, points: Floats) -> Vectors:
        """(n,) the transformed points, seen from above."""
        return vectors(self.apply(points)[:, :2])[:, 0]


IDENTITY = Transform(np.eye(3), np.zeros(3))


def between(before: Pose, after: Pose, stamp: int) -> Pose:
    """The pose at a stamp between two others."""
    share = (stamp - before.stamp) / (after.stamp - before.stamp)
    toward = np.copysign(share, before.quaternion @ after.quaternion)
    quaternion = (1 - share) * before.quaternion + toward * after.quaternion
    position = before.position + share * (after.position - before.position)
    return after._replace(stamp=stamp, position=position, quaternion=quaternion / np.linalg.norm(quaternion))
