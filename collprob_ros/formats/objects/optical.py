"""Boxes in a camera's optical frame, whose x points right, y down and z ahead (REP 103)."""

from __future__ import annotations

import numpy as np

from .listing import ObjectList

# A row x, y, z, w times this is the quaternion of the same box with the axes z, -x and -y for x, y and z.
_TO_BODY_AXES = 0.5 * np.array([[1, -1, -1, -1], [1, 1, -1, 1], [1, 1, 1, -1], [1, -1, 1, 1]])
_SIDES = [2, 0, 1]  # which were length, width and height
_MOSTLY = 0.7  # the cosine of 45 degrees


def stand_upright(objects: ObjectList) -> None:
    """Gives each box whose own y is the camera's the usual axes, so that its last side is its height."""
    if "optical" not in objects.frame:
        return
    objects.orientation[~objects.orientation.any(axis=1), 3] = 1.0
    x, _, z, _ = objects.orientation.T
    lying = np.abs(1 - 2 * (x * x + z * z)) > _MOSTLY
    objects.orientation[lying] = objects.orientation[lying] @ _TO_BODY_AXES
    objects.size[lying] = objects.size[lying][:, _SIDES]
