"""Array types and small helpers that the whole layer uses.

A vector in the plane is a complex number, x + iy, so turning it is one multiplication.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The names are for the reader: NumPy's stubs lose the element type in most arithmetic.
Floats: TypeAlias = NDArray[Any]
Vectors: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]


def normal_density(x: Floats) -> Floats:
    """The standard normal density. Its distribution function is SciPy's `ndtr`."""
    # The limit keeps exp() off its slow path for results that underflow.
    return np.exp(np.maximum(-0.5 * x * x, -300.0)) * 0.3989422804014327


def clip(x: Floats, low: float | Floats, high: float | Floats) -> Floats:
    """`np.clip` without its overhead, which is several times the work on small arrays."""
    return np.minimum(np.maximum(x, low), high)


def unit(angle: Floats) -> Vectors:
    """exp(i angle), in a fraction of that function's time: from the tangent of half the angle."""
    tangent = np.tan(0.5 * angle)
    doubled = 2 / (1 + tangent * tangent)  # twice the squared cosine of half the angle
    found = np.empty(angle.shape, dtype=complex)
    found.real = doubled - 1
    found.imag = doubled * tangent
    return found


def vectors(pairs: Floats) -> Vectors:
    """(..., 2k) coordinates x, y, x, y, ... as (..., k) vectors."""
    return np.ascontiguousarray(pairs, dtype=np.float64).view(np.complex128)


def transformed(covariance: Floats, factors: Vectors) -> Floats:
    """The (n, 2k, 2k) covariance of k vectors, once they are multiplied by (n, k) or (n, 1) factors."""
    factors = factors[:, None]
    by_columns = (vectors(covariance) * factors).view(float)
    return (vectors(by_columns.swapaxes(1, 2)) * factors).view(float)


def coordinates(points: Vectors) -> Floats:
    """(...) vectors as (..., 2) coordinates."""
    return np.stack([points.real, points.imag], axis=-1)


def ranks(counts: Ints) -> Ints:
    """0, 1, ..., count - 1 for each count, end to end."""
    ends = counts.cumsum()
    return np.arange(ends[-1] if len(ends) else 0) - (ends - counts).repeat(counts)
