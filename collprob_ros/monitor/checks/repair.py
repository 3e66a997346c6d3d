"""Checks each object's state, orientation and shape, and repairs what can be repaired.

An object beyond repair is marked invalid and given harmless values, so that it can stay in the
arrays without touching any other's result.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import Flag, Reason
from collprob_ros.formats.objects.listing import Heading, ObjectList
from collprob_ros.formats.poses import FARTHEST, FASTEST
from collprob_ros.monitor.settings.classes import SIZES
from collprob_ros.risk import Shape
from collprob_ros.risk.arrays import vectors

_LARGEST = 1e3  # m
_LIMITS = np.repeat([FARTHEST, FASTEST, FASTEST, FASTEST, _LARGEST], 3)


def repair_state(objects: ObjectList) -> None:
    """Position, motion, orientation and existence."""
    parts = [objects.position, objects.velocity, objects.acceleration, objects.angular_velocity]
    if objects.center_offset is not None:
        parts.append(objects.center_offset)
    sane = np.abs(np.concatenate(parts, axis=1)) < _LIMITS[: 3 * len(parts)]
    if not sane.all():
        bad = ~sane.all(axis=1)
        objects.reject(bad, Reason.STATE)
        for part in parts:
            part[bad] = 0.0

    length = np.sqrt((objects.orientation * objects.orientation).sum(axis=1))
    if not (unit := np.abs(length - 1) < 1e-3).all():
        finite, none = np.isfinite(length), length < 1e-6
        # Without axes, a velocity along them points nowhere.
        lost = none & objects.own_axes & objects.velocity.any(axis=1)
        objects.reject(~finite | lost, Reason.ORIENTATION)
        objects.flag(~unit & finite, Flag.QUATERNION_REPAIRED)
        objects.heading[none] = Heading.NONE
        objects.orientation[none | ~finite], length[none | ~finite] = (0.0, 0.0, 0.0, 1.0), 1.0
    objects.orientation /= length[:, None]

    if not (plausible := (objects.existence > 0) & (objects.existence <= 1)).all():
        objects.flag(~plausible, Flag.EXISTENCE_REPAIRED)
        objects.existence[~plausible] = 1.0


def repair_shapes(objects: ObjectList) -> NDArray[np.object_]:
    """Sizes and footprints. Returns each polygon's points, and None for the other objects."""
    size, shape, footprints = objects.size, objects.shape, np.empty(len(objects), dtype=object)
    if shape.any():
        unknown = shape > Shape.POLYGON
        objects.reject(unknown, Reason.SHAPE)
        shape[unknown] = Shape.BOX
        discs = shape == Shape.DISC
        size[discs, 1] = size[discs, 0]
        _take_footprints(objects, footprints)
    if not (given := (size > 0) & (size < _LARGEST)).all():
        objects.reject(~(given | (size == 0))[:, :2].all(axis=1), Reason.SHAPE)
        objects.flag(~(given[:, 0] & given[:, 1]), Flag.SHAPE_REPAIRED)
        size[~given] = SIZES[objects.classification][~given]
        size[shape == Shape.DISC, 1] = size[shape == Shape.DISC, 0]
    return footprints


def _take_footprints(objects: ObjectList, footprints: NDArray[np.object_]) -> None:
    """A polygon without an extent becomes a box."""
    polygons = objects.shape == Shape.POLYGON
    usable = np.zeros(len(objects), dtype=bool)
    if objects.footprints is not None and len(objects.footprints.points):
        counts, points = objects.footprints.counts, objects.footprints.points[:, :2]
        listed, starts = counts.nonzero()[0], counts.cumsum() - counts
        low, high = (extreme.reduceat(points, starts[listed]) for extreme in (np.minimum, np.maximum))
        reach = np.maximum(high, -low)
        sane = reach.max(axis=1) < _LARGEST
        broken = np.zeros(len(objects), dtype=bool)
        broken[listed], usable[listed] = ~sane, sane & ((high - low).max(axis=1) > 1e-6)
        objects.reject(broken & polygons, Reason.SHAPE)
        usable &= polygons
        objects.size[usable, :2] = np.maximum(2 * reach[usable[listed]], 1e-6)
        plane = vectors(points)[:, 0]
        for k, start, count in zip(
            *(a.tolist() for a in (usable.nonzero()[0], starts[usable], counts[usable])), strict=True
        ):
            footprints[k] = plane[start : start + count]
    objects.flag(polygons & ~usable, Flag.SHAPE_REPAIRED)
    objects.shape[polygons & ~usable] = Shape.BOX
