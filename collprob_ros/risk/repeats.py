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
from .motion.prediction import Prediction, Relative
from .simulation.sweep import entering_share, separations

WORTH_COUNTING = 0.004  # expected repeats

_PATHS = 512
_MODES = 9  # beside the heading's
_NOISE_PIECES = 4
_POOLING = 0.15  # s; neighbouring spans share their paths' counts
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)


@functools.cache
def _normal_points() -> Floats:
    """(1 + modes, paths) a Kronecker lattice, made standard normal and uncorrelated."""
    half = ndtri((np.arange(1, _PATHS // 2 + 1) * np.sqrt(_PRIMES)[:, None] + 0.5) % 1.0)
    points = np.hstack([half, -half])
    return np.linalg.solve(np.linalg.cholesky(points @ points.T / _PATHS), points)


def _modes(prediction: Prediction, index: int, times: Floats, state: Relative, side: float) -> Vectors:
    """(modes, times) how far each independent standard normal error moves the object."""
    clock = prediction.course.at(np.array([index]), times[None] + prediction.age).clock[0]
    values, axes = np.linalg.eigh(prediction.covariance[index])
    order = len(values) // 2
    powers = np.array([clock**k / math.factorial(k) for k in range(order)])
    initial = vectors((axes * np.sqrt(np.maximum(values, 0.0))).T) @ powers
    # The white noise, held constant over a few pieces of time.
    length = max(clock[-1], 1e-9) / _NOISE_PIECES
    reached = np.maximum(clock - length * np.arange(_NOISE_PIECES + 1)[:, None], 0.0) ** order
    pieces = (reached[:-1] - reached[1:]) / math.factorial(order)
    along, across = np.sqrt(prediction.psd[index] / length)
    turn = state.forward * np.exp(-1j * prediction.heading[index])
    from_reference = state.position + prediction.host.host.center_offset
    of_host = prediction.host.errors(
        prediction.host.at(times[None]), from_reference[None], state.velocity[None]
    )[0][:, 0]
    stacked = np.concatenate(
        [initial * turn, along * pieces * state.forward, 1j * across * pieces * state.forward, of_host]
    )
    # The factors of a covariance are arbitrary. Its principal modes are not, and a few of them do.
    _, sizes, shapes = np.linalg.svd(stacked.view(float), full_matrices=False)
    return vectors(
        (
            np.copysign(sizes, shapes[:, ::2].sum(axis=1) + 0.37 * side * shapes[:, 1::2].sum(axis=1))[
                :, None
            ]
            * shapes
        )[:_MODES]
    )


def first_share(
    prediction: Prediction,
    index: int,
    times: Floats,
    state: Relative,
    heading_std: float,
    parts: list[Vectors],
    entries: Floats,
) -> Floats:
    """(parts, spans) for one hypothesis, from its (times,) state and its (parts, spans) expected entries.

    `parts` are the outlines of its body and of its points.
    """
    shares, busy = np.ones(entries.shape), (entries.max(axis=0) > 1e-4).nonzero()[0]
    if not len(busy):
        return shares
    samples = np.append(0, np.arange(max(busy[0], 1), busy[-1] + 2))
    # Signs go by the side on which the object is, so that a mirror image has the mirrored paths.
    side = math.copysign(1.0, state.position.imag.sum())
    modes, points = _modes(prediction, index, times, state, side)[:, samples], _normal_points()
    position = (state.position[samples, None] + modes.T @ points[1 : 1 + len(modes)]).astype(np.complex64)
    forward = (state.forward[samples, None] * np.exp(1j * side * heading_std * points[0])).astype(
        np.complex64
    )
    spans, middles = samples[1:] - 1, 0.5 * (times[samples[1:] - 1] + times[samples[1:]])
    pooled = np.maximum(1 - np.abs(middles[:, None] - middles) / _POOLING, 0.0)
    for part in (entries.sum(axis=1) > WORTH_COUNTING).nonzero()[0]:
        gaps = separations(prediction.host.host, position, forward, parts[part])
        enters, inside = entering_share(gaps[:, :-1], gaps[:, 1:])[0], gaps[:, 0].max(axis=0) <= 0
        again = enters & (enters.cumsum(axis=0, dtype=np.int16) + inside > 1)
        entered, repeated = enters.sum(axis=1), again.sum(axis=1)
        lost = (pooled @ repeated) / np.maximum(pooled @ entered, 1e-9)
        # The paths' own count is a floor, which keeps the noise in the shares from a certain hit.
        first, missed = (entered - repeated).sum() / _PATHS, 1 - (enters.any(axis=0) | inside).mean()
        spare = entries[part].sum() - (first - 2 * math.sqrt(missed / _PATHS)) if missed else 0.0
        shares[part, spans] = 1 - lost * min(max(spare, 0.0) / max(entries[part, spans] @ lost, 1e-12), 1.0)
    return shares
