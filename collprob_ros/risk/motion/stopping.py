"""A body that may stop soon, as a mixture of a slower, a usual and a faster one.

Each path stops by itself and never rolls back, so the place of such a body is skewed, and no one
Gaussian fits it. Each part of the mixture has a share of the error along the course in its mean,
and stops at its own time.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, clip

from .errors import Doubts
from .traffic import LEAST_BRAKING, Start

_KEPT = 0.45  # of the variance along the course, within each part
# Three Gauss-Hermite points carry the rest.
_OFFSETS = np.array([0.0, -1.0, 1.0]) * np.sqrt(3 * (1 - _KEPT))
_WEIGHTS = np.array([4.0, 1.0, 1.0]) / 6

_SOON = 2.5  # s; this and the share above gave the least errors against the simulation of such bodies
_MAY_STOP = 1.5  # deviations of the speed by then
# The speed's deviation over the speed. The skew is three times that, and one Gaussian is off by 0.05 skews.
_SKEWED = 0.07
_EARLY = 0.3  # of the time to stop; then and at the stop, the parts have the spread exactly
_SHORTEST = 0.1  # s


def with_stops(start: Start, doubts: Doubts) -> tuple[Ints, Floats, Start, Doubts]:
    """For h courses of the n bodies: whose it is, its weight, its start, and its doubts."""
    count = len(start.speed)
    index = np.arange(count)
    weight = np.ones(count)
    braking = start.acceleration < -LEAST_BRAKING
    if not braking.any():
        return index, weight, start, doubts
    time = clip(start.speed / np.maximum(-start.acceleration, LEAST_BRAKING), _SHORTEST, _SOON)
    variance = doubts.covariance[:, 2, 2] + doubts.covariance[:, 3, 3]
    std = np.sqrt(variance + doubts.noise_psd[:, 0] * time)
    may_stop = start.speed + start.acceleration * time < _MAY_STOP * std
    skewed = (braking & may_stop & (std > _SKEWED * start.speed) & (start.speed > 0)).nonzero()[0]
    if not len(skewed):
        return index, weight, start, doubts

    index = np.concatenate([index, np.tile(skewed, len(_WEIGHTS) - 1)])
    rows = np.concatenate([skewed, np.arange(count, len(index))])
    weight = np.ones(len(index))
    weight[rows] = _WEIGHTS.repeat(len(skewed))
    start, doubts = start.take(index), doubts.take(index)
    _split(start, doubts, rows, _OFFSETS.repeat(len(skewed)), time[index[rows]])
    return index, weight, start, doubts


def _split(start: Start, doubts: Doubts, rows: Ints, offset: Floats, time: Floats) -> None:
    """In place: move these rows by `offset` deviations along the course, and narrow them."""
    covariance = doubts.covariance[rows]
    psd = doubts.noise_psd[rows, 0]
    # The error of velocity that goes with one deviation of speed, and leaves the position alone.
    position_block = covariance[:, :2, :2] * (1 + 1e-9 * np.eye(2)) + 1e-12 * np.eye(2)
    free = covariance[:, 2:, 2:] - covariance[:, 2:, :2] @ np.linalg.solve(
        position_block, covariance[:, :2, 2:]
    )
    with_speed = free[:, 0]
    variance = np.maximum(with_speed[:, 0], 1e-12)
    mode = with_speed / np.sqrt(variance)[:, None]
    doubts.covariance[rows, 2:, 2:] -= (1 - _KEPT) * mode[:, :, None] * mode[:, None, :]
    doubts.noise_psd[rows, 0] *= _KEPT

    # The way's deviation is t * sqrt(variance + psd t / 3). A speed and an acceleration are fitted to it.
    early = np.sqrt(variance + psd * time * _EARLY / 3)
    late = np.sqrt(variance + psd * time / 3)
    acceleration = 2 * (late - early) / ((1 - _EARLY) * time)
    speed = start.speed[rows] + offset * (late - 0.5 * acceleration * time)
    speed = np.maximum(speed, 0.0)
    # The noise's share of the offset has no velocity across to go with it.
    sideways = mode[:, 1] * mode[:, 0] / late
    doubts.sideways[rows] = offset * sideways
    doubts.covariance[rows, 3, 3] += (1 - _KEPT) * (mode[:, 1] ** 2 - sideways**2)
    start.yaw_rate[rows] *= speed / start.speed[rows]  # it keeps to its line
    start.speed[rows] = speed
    start.acceleration[rows] += offset * acceleration
