"""Evenly spread standard normal points, for the few things that the kernel counts."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from collprob_ros.risk.arrays import Floats

_POINTS = 512
_PRIMES = (5, 2, 3, 7, 11, 13, 19)


def normal_points() -> Floats:
    """(points, 8) with mean 0 and the identity as covariance. The first columns are the most even.

    The first is equally spaced, and the others are a Kronecker lattice.
    """
    rank = np.arange(_POINTS // 2) + 0.5
    steps = np.append(1 / _POINTS, 0.5 * (1 + np.sqrt(_PRIMES)))
    half = ndtri(rank[:, None] * steps % 1.0)
    points = np.vstack([half, -half])
    whitening = np.linalg.inv(np.linalg.cholesky(points.T @ points / _POINTS))
    return np.ascontiguousarray(points @ whitening.T)
