"""How the errors of the traffic model grow, as `Errors`."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.kernel.scene import AXES, Errors, Knots

from .course import ALONG_AND_ACROSS, Motion

_SERIES_BELOW = 0.01  # time constants; there the closed form cancels, and the series is right to 1e-5
_NEVER_QUITE = 1e-12  # time constants; keeps 0 / 0 away

_CAUSES = 3
_NOISE, _FIRST_POSITION, _FIRST_VELOCITY = range(_CAUSES)
_ALONG, _ACROSS = range(AXES)


class Doubts(NamedTuple):
    """What is uncertain about n bodies when they set off."""

    direction: Vectors  # (n,) of travel
    # (n, 4, 4) of position and velocity, each along and across that. Or (n, 6, 6), with the noise's first.
    covariance: Floats
    noise_psd: Floats  # (n, 2) of the acceleration, along and across the course
    steering_time: Floats  # (n,) s, in which an error of velocity across the course decays
    sideways: Floats  # (n,) m/s, the mean of that error

    def take(self, index: Ints) -> Doubts:
        return Doubts._make([field.take(index, axis=0) for field in self])


def drifting(motion: Motion, heading: Floats, doubts: Doubts, age: float) -> Knots:
    """The knots of bodies whose velocity's error is an Ornstein-Uhlenbeck process along each axis.

    With x = t / tau and l = 1 - exp(-x), a first error of velocity moves the body by g = tau l.
    White acceleration of density q adds

        var(position) = q t g^2 c,  with c = (x - l - l^2 / 2) / (x l^2)
        cov(position, velocity) = q g^2 / 2
        var(velocity) = q g (1 - l / 2)

    Along the course tau is infinite, and those are q t^3 / 3, q t^2 / 2 and q t.
    """
    clock = np.abs(motion.clock)
    x = clock / doubts.steering_time + _NEVER_QUITE
    lost = -np.expm1(-x)
    squared = lost * lost
    c = np.where(x < _SERIES_BELOW, 1 / 3 + x / 12, (x - lost - 0.5 * squared) / (x * squared))
    mean_kept = lost / x  # g / t
    moved = motion.clock * mean_kept  # g

    # How far each cause moves the body along and across its course, and how quickly that grows.
    size = np.zeros((_CAUSES, AXES, *clock.shape))
    rate = np.zeros(size.shape)
    size[_FIRST_VELOCITY, _ALONG] = motion.clock
    size[_FIRST_VELOCITY, _ACROSS] = moved
    rate[_FIRST_VELOCITY, _ALONG] = motion.running
    rate[_FIRST_VELOCITY, _ACROSS] = motion.running * (1 - lost)
    offset = np.zeros((_CAUSES, AXES, len(heading)), dtype=complex)
    offset[_FIRST_POSITION] = doubts.direction * ALONG_AND_ACROSS

    # A noise is one mode of position with the velocity that goes with it. The rest of that is jitter.
    jitter = np.empty((AXES, *clock.shape))
    along = np.sqrt(doubts.noise_psd[:, _ALONG] / 3 * clock)
    across = np.sqrt(doubts.noise_psd[:, _ACROSS] * clock * c)
    size[_NOISE, _ALONG] = along * motion.clock
    size[_NOISE, _ACROSS] = across * moved
    along *= motion.running
    across *= motion.running
    rate_share = mean_kept / (2 * c)
    rate[_NOISE, _ALONG] = 1.5 * along
    rate[_NOISE, _ACROSS] = across * rate_share
    jitter[_ALONG] = math.sqrt(0.75) * along
    jitter[_ACROSS] = across * np.sqrt(np.abs(rate_share * (2 - lost - rate_share)))

    position, velocity = motion.position, motion.velocity
    if np.count_nonzero(doubts.sideways):
        aside = doubts.sideways * moved
        position = position + aside * motion.axes[_ACROSS]
        velocity = velocity + aside * motion.axes_rate[_ACROSS]
        velocity += doubts.sideways * rate[_FIRST_VELOCITY, _ACROSS] * motion.axes[_ACROSS]
    errors = Errors(motion.axes, motion.axes_rate, size, rate, jitter, offset, doubts.covariance)
    return Knots(motion.time - age, position, velocity, heading + motion.turn, motion.turn_rate, errors)
