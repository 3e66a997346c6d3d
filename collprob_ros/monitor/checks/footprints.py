"""Checks the points of polygons."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import Flag, Reason
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.risk import Shape
from collprob_ros.risk.arrays import vectors

LARGEST = 1e3  # m, of any object

_LEAST_EXTENT = 1e-6  # m


def take_footprints(objects: ObjectList, footprints: NDArray[np.object_]) -> None:
    """Put each polygon's points into the (n,) `footprints`. One without an extent becomes a box."""
    polygons = objects.shape == Shape.POLYGON
    usable = np.zeros(len(objects), dtype=bool)
    if objects.footprints is not None and len(objects.footprints.points):
        counts = objects.footprints.counts
        points = objects.footprints.points[:, :2]
        listed = counts.nonzero()[0]
        starts = counts.cumsum() - counts
        low, high = (extreme.reduceat(points, starts[listed]) for extreme in (np.minimum, np.maximum))
        reach = np.maximum(high, -low)
        sane = reach.max(axis=1) < LARGEST
        broken = np.zeros(len(objects), dtype=bool)
        broken[listed] = ~sane
        objects.reject(broken & polygons, Reason.SHAPE)
        usable[listed] = sane & ((high - low).max(axis=1) > _LEAST_EXTENT)
        usable &= polygons
        objects.size[usable, :2] = np.maximum(2 * reach[usable[listed]], _LEAST_EXTENT)
        plane = vectors(points)[:, 0]
        for k in usable.nonzero()[0].tolist():
            footprints[k] = plane[starts[k] : starts[k] + counts[k]]
    objects.flag(polygons & ~usable, Flag.SHAPE_REPAIRED)
    objects.shape[polygons & ~usable] = Shape.BOX
