"""A body that may stop soon, as a mixture of slower and faster ones.

Each path stops by itself and never rolls back, so the place of such a body is skewed, and no one
Gaussian fits it. Each part of the mixture has a share of the error along the course in its mean,
and stops at its own time. Until the first stops, the parts add up to the Gaussian that they replace.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, clip

from .errors import Doubts
from .traffic import LEAST_BRAKING, Start

# These three gave the least errors against the simulation of such bodies, on draws like those of
# benchmark/accuracy.py. More parts gain little.
_PARTS = 5
_KEPT = 0.2  # of the variance along the course, within each part
_SOON = 4.0  # s
# Gauss-Hermite points carry the rest of the variance.
_POINTS, _SHARES = np.polynomial.hermite_e.hermegauss(_PARTS)
_OFFSETS = _POINTS * np.sqrt(1 - _KEPT)
_WEIGHTS = _SHARES / _SHARES.sum()

_MAY_STOP = 1.5  # deviations of the speed by then
# The speed's deviation over the speed. The skew is three times that, and one Gaussian is off by 0.05 skews.
_SKEWED = 0.07
_SHORTEST = 0.1  # s
_LEAST_SPEED = 1e-3  # m/s of a part
_LEAST_VARIANCE = 1e-12  # m^2/s^2

# The normal numbers of a body's modes: those of its noise, and then those of its first error.
_NOISE, _NOISE_ACROSS, _PLACE, _PLACE_ACROSS, _SPEED, _SPEED_ACROSS = range(6)


class Courses(NamedTuple):
    """h courses of n bodies."""

    body: Ints  # (h,) whose it is
    weight: Floats
    start: Start
    doubts: Doubts


def as_given(start: Start, doubts: Doubts) -> Courses:
    """One for each body."""
    return Courses(np.arange(len(start.speed)), np.ones(len(start.speed)), start, doubts)


def with_stops(start: Start, doubts: Doubts) -> Courses:
    """Several for each body that may stop soon."""
    braking = start.acceleration < -LEAST_BRAKING
    if not braking.any():
        return as_given(start, doubts)
    time = clip(start.speed / np.maximum(-start.acceleration, LEAST_BRAKING), _SHORTEST, _SOON)
    variance = doubts.covariance[:, 2, 2] + doubts.covariance[:, 3, 3]
    std = np.sqrt(variance + doubts.noise_psd[:, 0] * time)
    may_stop = start.speed + start.acceleration * time < _MAY_STOP * std
    skewed = (braking & may_stop & (std > _SKEWED * start.speed) & (start.speed > 0)).nonzero()[0]
    if not len(skewed):
        return as_given(start, doubts)

    count = len(start.speed)
    body = np.concatenate([np.arange(count), np.tile(skewed, _PARTS - 1)])
    rows = np.concatenate([skewed, np.arange(count, len(body))])
    weight = np.ones(len(body))
    weight[rows] = _WEIGHTS.repeat(len(skewed))
    start = start.take(body)
    doubts = _with_noise_numbers(doubts.take(body))
    _split(start, doubts, rows, _OFFSETS.repeat(len(skewed)), time[body[rows]])
    return Courses(body, weight, start, doubts)


def _with_noise_numbers(doubts: Doubts) -> Doubts:
    covariance = np.zeros((len(doubts.covariance), _SPEED_ACROSS + 1, _SPEED_ACROSS + 1))
    covariance[:, _NOISE, _NOISE] = covariance[:, _NOISE_ACROSS, _NOISE_ACROSS] = 1.0
    covariance[:, _PLACE:, _PLACE:] = doubts.covariance
    return doubts._replace(covariance=covariance)


def _split(start: Start, doubts: Doubts, rows: Ints, offset: Floats, time: Floats) -> None:
    """In place: give these rows `offset` deviations of the way by that time, and narrow them.

    Each number moves by its covariance with that way, which is t * (speed's error + noise * sqrt(q t / 3)).
    """
    covariance = doubts.covariance[rows]
    strength = np.sqrt(doubts.noise_psd[rows, 0] / 3)
    noise = strength * np.sqrt(time)
    std = np.sqrt(covariance[:, _SPEED, _SPEED] + noise**2 + _LEAST_VARIANCE)
    with_way = (covariance[:, _SPEED] + noise[:, None] * covariance[:, _NOISE]) / std[:, None]
    doubts.covariance[rows] -= (1 - _KEPT) * with_way[:, :, None] * with_way[:, None, :]

    mean = offset * with_way.T
    start.position[rows] += start.direction[rows] * (mean[_PLACE] + 1j * mean[_PLACE_ACROSS])
    start.surge[rows] = strength * mean[_NOISE]
    doubts.sideways[rows] = mean[_SPEED_ACROSS]
    faster = np.maximum(start.speed[rows] + mean[_SPEED], _LEAST_SPEED) / start.speed[rows]
    start.speed[rows] *= faster
    # It keeps to its line.
    start.yaw_rate[rows] *= faster
    start.yaw_rate_time[rows] /= faster
