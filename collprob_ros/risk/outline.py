"""The outlines and salient points of objects, in each object's own axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import Vectors
from .inputs import Objects
from .inputs.calls import checked_objects
from .kernel import engine


def outline_of(objects: Objects, index: int) -> tuple[Vectors, bool]:
    """One object's vertices, counter-clockwise from its reference point, and whether it is concave."""
    return engine.Outlines(objects.take(np.array([index]))).body(0)


def padded_outlines(objects: Objects) -> Vectors:
    """(n, 4 or more) the vertices of all, where shorter outlines repeat their last."""
    outlines = engine.Outlines(objects)
    bodies = [outlines.body(index)[0] for index in range(len(objects))]
    result = np.empty((len(bodies), max([4, *map(len, bodies)])), dtype=complex)
    for row, body in zip(result, bodies, strict=True):
        row[: len(body)] = body
        row[len(body) :] = body[-1]
    return result


def corners(objects: Objects) -> Vectors:
    """(n, 4) from the reference point. A disc's or polygon's are its outermost points diagonally."""
    return engine.Outlines(objects, corners=True).points()


def side_midpoints(objects: Objects | Sequence[Objects]) -> Vectors:
    """(n, 4) half-way between the corners: front, left, right and rear."""
    points = corners(checked_objects(objects))
    return 0.5 * (points[:, [0, 0, 1, 2]] + points[:, [1, 2, 3, 3]])
