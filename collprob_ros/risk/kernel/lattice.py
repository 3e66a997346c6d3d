"""Evenly spread standard normal points, for the few things that the kernel counts."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from collprob_ros.risk.arrays import Floats

_IMPORTANCE = 0.5  # of each column, against the one before


def normal_points(count: int, dimensions: int) -> Floats:
    """(count, dimensions) with mean 0 and the identity as covariance. The first columns are the most even.

    It is a rank-1 lattice: column j is k * z[j] modulo `count`, which must be prime. Each z[j] in turn
    is the one that leaves the least discrepancy (Sloan and Reztsov's construction).
    """
    rank = np.arange(count)
    candidates = (np.arange(1, count // 2)[:, None] * rank + count // 2) % count
    shares = (candidates + 0.5) / count
    # Bernoulli's polynomial B2 of the distance from the middle point gives the squared discrepancy.
    distance = np.abs(shares - 0.5)
    bernoulli = distance * distance - distance + 1 / 6
    product = np.ones(count)
    unused = np.ones(len(shares), dtype=bool)
    columns = []
    for column in range(dimensions):
        best = np.where(unused, (bernoulli @ product).round(9), np.inf).argmin()
        unused[best] = False
        product = product * (1 + 2 * np.pi**2 * _IMPORTANCE ** (column + 1) * bernoulli[best])
        columns.append(ndtri(shares[best]))
    points = np.column_stack(columns)
    whitening = np.linalg.inv(np.linalg.cholesky(points.T @ points / count))
    return np.ascontiguousarray(points @ whitening.T)
