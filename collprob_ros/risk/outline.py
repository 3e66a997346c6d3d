"""The outlines of objects: convex polygons, counter-clockwise, in each object's own axes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from .arrays import Ints, Vectors, coordinates
from .inputs import Objects, Shape

MOST_VERTICES = 24

_BOX = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
_CORNERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2  # in the order of inputs.CORNERS
# A 16-gon with the perimeter of the circle of diameter 1. It strays by at most 1.3% of the radius.
_DISC = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16) * (np.pi / 32 / np.sin(np.pi / 16))
DISC_MARGIN = float(2 * abs(_DISC[0]))


def _scaled(unit: Vectors, objects: Objects, index: Ints | slice) -> Vectors:
    return objects.length[index, None] * unit.real + objects.width[index, None] * (1j * unit.imag)


def convex_hull(points: Vectors) -> Vectors:
    """The hull's vertices. One with too many is replaced by a slightly larger one with fewer."""
    try:
        hull = points[ConvexHull(coordinates(points)).vertices]
    except (QhullError, ValueError):  # all on one line
        ordered = np.sort(points)
        return ordered[[0, -1]]
    if len(hull) <= MOST_VERTICES:
        return hull
    angle = 2 * np.pi / MOST_VERTICES
    normals = np.exp(1j * angle * np.arange(MOST_VERTICES))
    support = (hull[:, None] * normals.conj()).real.max(axis=0)
    return normals * (support + 1j * (np.roll(support, -1) - support * np.cos(angle)) / np.sin(angle))


def outlines(objects: Objects, index: Ints) -> Vectors:
    """(len(index), vertices) from the reference point. Shorter ones repeat their last vertex."""
    result = _scaled(_BOX, objects, index)
    others = objects.shape[index].nonzero()[0]
    if len(others):
        polygons = [
            _DISC * objects.length[i] if objects.shape[i] == Shape.DISC else convex_hull(objects.footprint[i])
            for i in index[others]
        ]
        columns = np.arange(max(4, *map(len, polygons)))
        result = result[:, np.minimum(columns, 3)]
        for row, polygon in zip(others, polygons, strict=True):
            result[row] = polygon[np.minimum(columns, len(polygon) - 1)]
    return result + objects.center_offset[index, None]


def corners(objects: Objects) -> Vectors:
    """(n, 4) from the reference point. A disc's or polygon's are its outermost points diagonally."""
    result = _scaled(_CORNERS, objects, slice(None))
    if objects.shape.any():
        result[objects.shape == Shape.DISC] *= np.sqrt(0.5)
        for i in (objects.shape == Shape.POLYGON).nonzero()[0]:
            points = objects.footprint[i]
            result[i] = points[(points[:, None] * _CORNERS.conj()).real.argmax(axis=0)]
    return result + objects.center_offset[:, None]


def side_midpoints(objects: Objects) -> Vectors:
    """(n, 4) half-way between the corners: front, left, right and rear."""
    points = corners(objects)
    return 0.5 * (points[:, [0, 0, 1, 2]] + points[:, [1, 2, 3, 3]])
