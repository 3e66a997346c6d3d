"""The points and weights of the kernel's sums. They are worked out once, when it is imported."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np
from numpy.polynomial import Chebyshev, Legendre, Polynomial

from collprob_ros.risk.arrays import Floats

MILLS_SCALE = 4.0  # deviations; with it the ratio's polynomial needs the fewest terms

_IMPORTANCE = 0.5  # of each column, against the one before


def _fitted(function: Callable[[Floats], Floats], terms: int, low: float, high: float) -> list[float]:
    """A polynomial's coefficients, the highest first. Chebyshev's points make its error even."""
    curve = Chebyshev.interpolate(function, terms - 1, domain=[low, high])
    return list(curve.convert(kind=Polynomial).coef[::-1])


def cosine_and_sine(terms: int) -> tuple[list[float], list[float]]:
    """The Taylor series of cos(x) and of sin(x) / x, as polynomials in x^2."""
    powers = range(terms - 1, -1, -1)
    cosine = [(-1) ** power / math.factorial(2 * power) for power in powers]
    sine = [(-1) ** power / math.factorial(2 * power + 1) for power in powers]
    return cosine, sine


def density_root(terms: int, power: int, reach: float) -> list[float]:
    """The polynomial in x^2 whose `power` is the standard normal density, out to `reach` deviations."""
    return _fitted(
        lambda squared: (np.exp(-0.5 * squared) / np.sqrt(2 * np.pi)) ** (1 / power), terms, 0, reach**2
    )


def mills_ratio(terms: int, reach: float) -> list[float]:
    """Phi(-x) / phi(x) from 0 to `reach`, as a polynomial in MILLS_SCALE / (MILLS_SCALE + x)."""

    def ratio(t: Floats) -> Floats:
        x = MILLS_SCALE * (1 / t - 1) / np.sqrt(2)
        return np.sqrt(np.pi / 2) * np.exp(x * x) * np.vectorize(math.erfc)(x)

    return _fitted(ratio, terms, MILLS_SCALE / (MILLS_SCALE + reach), 1.0)


def gauss_legendre(count: int) -> Floats:
    """(count, 2) points and weights from 0 to 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return np.column_stack([0.5 * (points + 1), 0.5 * weights])


def lobatto(count: int) -> tuple[list[float], list[float]]:
    """The points and weights of Gauss-Lobatto's rule from 0 to 1, whose outer points are those ends."""
    legendre = Legendre.basis(count - 1)
    points = np.concatenate([[-1.0], legendre.deriv().roots(), [1.0]])
    weights = 1 / (count * (count - 1) * legendre(points) ** 2)
    return (0.5 * (points + 1)).tolist(), weights.tolist()


def spreading(points: list[float], parts: int) -> tuple[list[list[float]], list[list[float]]]:
    """What a value at each point counts in each of so many equal parts of the range from 0 to 1.

    The first is for the mean of the cubic through the four nearest points, and the second for the
    mean of that times the offset from the part's middle, in widths of a part.
    """
    mean, moment = np.zeros((2, len(points), parts))
    for part in range(parts):
        offsets = np.array(points) * parts - (part + 0.5)
        nearest = np.abs(offsets).argsort()[:4]
        coefficients = np.linalg.inv(np.vander(offsets[nearest], increasing=True))
        # From -1/2 to 1/2, the mean of x^2 is 1/12 and that of x^4 is 1/80.
        mean[nearest, part] = coefficients[0] + coefficients[2] / 12
        moment[nearest, part] = coefficients[1] / 12 + coefficients[3] / 80
    return mean.tolist(), moment.tolist()


def normal_points(count: int, dimensions: int) -> Floats:
    """(count, dimensions) evenly spread, with mean 0 and the identity as covariance.

    The first columns are the most even.
    It is a rank-1 lattice: column j is k * z[j] modulo `count`, which must be prime. Each z[j] in turn
    is the one that leaves the least discrepancy (Sloan and Reztsov's construction).
    """
    rank = np.arange(count)
    candidates = (np.arange(1, count // 2)[:, None] * rank + count // 2) % count
    shares = (candidates + 0.5) / count
    # Bernoulli's polynomial B2 of the distance from the middle point gives the squared discrepancy.
    distance = np.abs(shares - 0.5)
    bernoulli = distance * distance - distance + 1 / 6
    deviations = np.array([NormalDist().inv_cdf((k + 0.5) / count) for k in range(count)])
    product = np.ones(count)
    unused = np.ones(len(shares), dtype=bool)
    columns = []
    for column in range(dimensions):
        best = np.where(unused, (bernoulli @ product).round(9), np.inf).argmin()
        unused[best] = False
        product = product * (1 + 2 * np.pi**2 * _IMPORTANCE ** (column + 1) * bernoulli[best])
        columns.append(deviations[candidates[best]])
    points = np.column_stack(columns)
    whitening = np.linalg.inv(np.linalg.cholesky(points.T @ points / count))
    return np.ascontiguousarray(points @ whitening.T)
