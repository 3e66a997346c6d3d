"""The outlines of objects: convex polygons, counter-clockwise, in each object's own axes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Vectors, ranks
from .inputs import Objects, Shape

MOST_VERTICES = 24

_CORNERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2  # in the order of inputs.CORNERS
# A 16-gon with the perimeter of the circle of diameter 1. It strays by at most 1.3% of the radius.
_DISC = np.exp(2j * np.pi * (np.arange(16) - 0.5) / 16) * (np.pi / 32 / np.sin(np.pi / 16))
DISC_MARGIN = float(2 * abs(_DISC[0]))

# The box and then the disc, of size 1: each vertex, the next one, and the outward normal between.
_BOX = _CORNERS[[1, 0, 2, 3]]
_VERTICES = np.array([[*_BOX, *_DISC], [*np.roll(_BOX, -1), *np.roll(_DISC, -1)]])
_ANGLES = np.concatenate([np.arange(4) * (np.pi / 2), np.arange(16) * (np.pi / 8)])
_SIZES, _STARTS = np.array([4, 16, 4]), np.array([0, 4, 0])  # by Shape


class Outlines(NamedTuple):
    """The sides of h polygons, end to end. Each one's are in the order of their angles."""

    sizes: Ints  # (h,)
    start: Vectors  # (sides,) from the reference point
    end: Vectors
    angle: Floats  # of the outward normal, from 0 to 2 pi; a side of no length has one too

    def padded(self) -> Vectors:
        """(h, vertices), where shorter outlines repeat their last vertex."""
        columns = np.minimum(np.arange(self.sizes.max(initial=4)), self.sizes[:, None] - 1)
        return self.start[(self.sizes.cumsum() - self.sizes)[:, None] + columns]


def _half_hull(points: list[complex]) -> list[complex]:
    chain: list[complex] = []
    for point in points:
        while len(chain) > 1 and ((chain[-1] - chain[-2]).conjugate() * (point - chain[-1])).imag <= 1e-12:
            chain.pop()
        chain.append(point)
    return chain[:-1]


def convex_hull(points: Vectors) -> Vectors:
    """The hull's vertices. One with too many is replaced by a slightly larger one with fewer.

    Andrew's monotone chain: for a dozen points it is ten times quicker than a call of Qhull.
    """
    ordered = np.sort(points).tolist()
    hull = np.array(_half_hull(ordered) + _half_hull(ordered[::-1]) or ordered)
    if len(hull) <= MOST_VERTICES:
        return hull
    angle = 2 * np.pi / MOST_VERTICES
    normals = np.exp(1j * angle * np.arange(MOST_VERTICES))
    support = (hull[:, None] * normals.conj()).real.max(axis=0)
    return normals * (support + 1j * (np.roll(support, -1) - support * np.cos(angle)) / np.sin(angle))


def _polygon(points: Vectors) -> tuple[Vectors, Floats]:
    """(2, sides) starts and ends, and the angles. A line or a point is a box of no width."""
    start = convex_hull(points)
    if len(start) <= 2:
        angle = np.angle(start[-1] - start[0]) + _ANGLES[:4] - np.pi / 2
        start = start[[0, -1, -1, 0]]
        end = np.append(start[1:], start[0])
    else:
        end = np.append(start[1:], start[0])
        angle = np.angle(end - start) - np.pi / 2
    order = (angle % (2 * np.pi)).argsort()
    return np.array([start[order], end[order]]), angle[order] % (2 * np.pi)


def outlines(objects: Objects, index: Ints) -> Outlines:
    """Of the objects at `index`."""
    shape = objects.shape[index]
    sizes = _SIZES[shape]
    polygons = {k: _polygon(objects.footprint[index[k]]) for k in (shape == Shape.POLYGON.value).nonzero()[0]}
    for k, (_, angles) in polygons.items():
        sizes[k] = len(angles)
    owner, place = index.repeat(sizes), _STARTS[shape].repeat(sizes) + ranks(sizes)
    unit, angle = _VERTICES.take(place, axis=1, mode="clip"), _ANGLES.take(place, mode="clip")
    ends = objects.length[owner] * unit.real + (1j * objects.width[owner]) * unit.imag
    for k, (own, angles) in polygons.items():
        sides = slice(sizes[:k].sum(), sizes[: k + 1].sum())
        ends[:, sides], angle[sides] = own, angles
    ends += objects.center_offset[owner]
    return Outlines(sizes, ends[0], ends[1], angle)


def corners(objects: Objects) -> Vectors:
    """(n, 4) from the reference point. A disc's or polygon's are its outermost points diagonally."""
    result = objects.length[:, None] * _CORNERS.real + objects.width[:, None] * (1j * _CORNERS.imag)
    if np.count_nonzero(objects.shape):
        result[objects.shape == Shape.DISC] *= np.sqrt(0.5)
        for i in (objects.shape == Shape.POLYGON).nonzero()[0]:
            points = objects.footprint[i]
            result[i] = points[(points[:, None] * _CORNERS.conj()).real.argmax(axis=0)]
    return result + objects.center_offset[:, None]


def side_midpoints(objects: Objects) -> Vectors:
    """(n, 4) half-way between the corners: front, left, right and rear."""
    points = corners(objects)
    return 0.5 * (points[:, [0, 0, 1, 2]] + points[:, [1, 2, 3, 3]])
