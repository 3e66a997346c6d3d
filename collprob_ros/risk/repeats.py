"""The share of entries that are not a path's first.

The intensity counts every entry, so it bounds the probability from above. The bound is loose where
bodies touch, part and touch again, as they can when the host turns. Only there, a fixed set of
evenly spread paths of the same Gaussian model tells what share of each span's entries to keep.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from scipy.special import ndtri

from .arrays import Floats, Vectors, vectors
from .prediction import Prediction
from .sweep import entering_share, separations

_PATHS = 768
_NOISE_PIECES = 4
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59)


@functools.cache
def _normal_points() -> Floats:
    """(17, paths) a Kronecker lattice, made standard normal and uncorrelated."""
    half = ndtri((np.arange(1, _PATHS // 2 + 1) * np.sqrt(_PRIMES)[:, None] + 0.5) % 1.0)
    points = np.hstack([half, -half])
    return np.linalg.solve(np.linalg.cholesky(points @ points.T / _PATHS), points)


def _paths(prediction: Prediction, index: int, times: Floats, heading_std: float) -> tuple[Vectors, Floats]:
    """(times, paths) positions and headings in the frame of the host's box."""
    one, row = np.array([index]), times[None]
    state, clock = prediction.relative(one, row), prediction.course.at(one, row + prediction.age).clock[0]
    values, axes = np.linalg.eigh(prediction.covariance[index])
    order = len(values) // 2
    powers = np.array([clock**k / math.factorial(k) for k in range(order)])
    initial = vectors((axes * np.sqrt(np.maximum(values, 0.0))).T) @ powers
    # The white noise, held constant over a few pieces of time.
    edges = np.linspace(0.0, max(clock[-1], 1e-9), _NOISE_PIECES + 1)
    pieces = -np.diff(np.maximum(clock - edges[:, None], 0.0) ** order, axis=0) / math.factorial(order)
    along, across = np.sqrt(prediction.psd[index] / edges[1]) * np.exp(1j * prediction.heading[index])
    turn = np.exp(1j * (state.heading - prediction.heading[index]))
    modes = [initial * turn, along * pieces * turn, 1j * across * pieces * turn]
    from_reference = state.position + prediction.host.host.center_offset
    modes += [
        moved for moved, _ in prediction.host.errors(prediction.host.at(row), from_reference, state.velocity)
    ]
    # The Cartesian factors of a covariance change as the scene turns; its principal modes do not.
    stacked = np.vstack(modes)
    _, sizes, shapes = np.linalg.svd(stacked.view(float), full_matrices=False)
    shapes *= np.where(shapes[:, ::2].sum(axis=1, keepdims=True) < 0, -1, 1)
    points = _normal_points()
    position = state.position.T + vectors(sizes[:, None] * shapes).T @ points[1 : 1 + len(sizes)]
    return position, state.heading.T + heading_std * points[0]


def first_share(
    prediction: Prediction, index: int, times: Floats, heading_std: float, parts: list[Vectors]
) -> Floats:
    """(parts, spans) for one hypothesis. `parts` are the outlines of its body and of its points."""
    position, heading = _paths(prediction, index, times, heading_std)
    shares = []
    for outline in parts:
        gaps = separations(prediction.host.host, position.ravel(), heading.ravel(), outline)[0]
        gaps = gaps.reshape(-1, *position.shape)
        enters, _ = entering_share(gaps[:, :-1], gaps[:, 1:])
        earlier = enters.cumsum(axis=0) - enters + (gaps[:, 0] <= 0).all(axis=0)
        shares.append(1 - (enters & (earlier > 0)).sum(axis=1) / np.maximum(enters.sum(axis=1), 1))
    return np.array(shares)
