"""The outlines and salient points of objects, in each object's own axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import Vectors
from .inputs import Objects, Shape
from .inputs.calls import checked_objects
from .kernel import engine

_CORNERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2  # in the order of inputs.CORNERS


def outline_of(objects: Objects, index: int) -> tuple[Vectors, bool]:
    """One object's vertices, counter-clockwise from its reference point, and whether it is concave."""
    return engine.Outlines(objects.take(np.array([index])), np.zeros((1, 0), dtype=complex)).body(0)


def padded_outlines(objects: Objects) -> Vectors:
    """(n, 4 or more) the vertices of all, where shorter outlines repeat their last."""
    outlines = engine.Outlines(objects, np.zeros((len(objects), 0), dtype=complex))
    bodies = [outlines.body(index)[0] for index in range(len(objects))]
    result = np.empty((len(bodies), max([4, *map(len, bodies)])), dtype=complex)
    for row, body in zip(result, bodies, strict=True):
        row[: len(body)] = body
        row[len(body) :] = body[-1]
    return result


@np.errstate(invalid="ignore")  # a size that is not finite gives NaN results
def corners(objects: Objects) -> Vectors:
    """(n, 4) from the reference point. A disc's or polygon's are its outermost points diagonally."""
    result = objects.length[:, None] * _CORNERS.real + objects.width[:, None] * (1j * _CORNERS.imag)
    if np.count_nonzero(objects.shape):
        result[objects.shape == Shape.DISC.value] *= np.sqrt(0.5)
        for i in (objects.shape == Shape.POLYGON.value).nonzero()[0]:
            points = objects.footprint[i]
            result[i] = points[(points[:, None] * _CORNERS.conj()).real.argmax(axis=0)]
    return result + objects.center_offset[:, None]


def side_midpoints(objects: Objects | Sequence[Objects]) -> Vectors:
    """(n, 4) half-way between the corners: front, left, right and rear."""
    points = corners(checked_objects(objects))
    return 0.5 * (points[:, [0, 0, 1, 2]] + points[:, [1, 2, 3, 3]])
