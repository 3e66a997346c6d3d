"""How the errors of the traffic model grow, as the modes of `Knots`."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.kernel.scene import Knots

from .course import ALONG_AND_ACROSS, Motion

_SERIES_BELOW = 0.01  # time constants; there the closed form cancels, and the series is right to 1e-5
_NEVER_QUITE = 1e-12  # time constants; keeps 0 / 0 away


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

    # How far each cause moves the body along and across its course, and how quickly that grows. A noise
    # is one mode of position with the velocity that goes with it, and the rest of its velocity is jitter.
    size = np.empty((2, 2, *clock.shape))
    rate = np.empty_like(size)
    noise_size, first_size = size[0], size[1]
    noise_rate, first_rate = rate[0], rate[1]
    jitter = np.empty(noise_size.shape)
    first_size[0] = motion.clock
    first_size[1] = motion.clock * mean_kept
    first_rate[0] = 1.0
    first_rate[1] = 1 - lost
    along = np.sqrt(doubts.noise_psd[:, 0] / 3 * clock)
    across = np.sqrt(doubts.noise_psd[:, 1] * clock * c)
    noise_size[0] = along * first_size[0]
    noise_size[1] = across * first_size[1]
    noise_rate[0] = 1.5 * along
    rate_share = mean_kept / (2 * c)
    noise_rate[1] = across * rate_share
    jitter[0] = math.sqrt(0.75) * along
    jitter[1] = across * np.sqrt(np.abs(rate_share * (2 - lost - rate_share)))

    running = motion.axes * motion.running
    # By cause: the noise, the first error of position, and that of velocity.
    position_error = np.empty((3, *running.shape), dtype=complex)
    velocity_error = np.empty_like(position_error)
    position_error[1] = (doubts.direction * ALONG_AND_ACROSS)[:, None]
    velocity_error[1] = 0.0
    np.multiply(motion.axes, size, out=position_error[::2])
    np.multiply(running, rate, out=velocity_error[::2])
    velocity_error[::2] += motion.axes_rate * size
    position, velocity = motion.position, motion.velocity
    if np.count_nonzero(doubts.sideways):
        position = position + doubts.sideways * position_error[-1, 1]
        velocity = velocity + doubts.sideways * velocity_error[-1, 1]
    return Knots(
        time=motion.time - age,
        position=position,
        velocity=velocity,
        heading=heading + motion.turn,
        yaw_rate=motion.turn_rate,
        position_error=position_error.reshape(-1, *clock.shape),
        velocity_error=velocity_error.reshape(-1, *clock.shape),
        jitter=running * jitter,
        covariance=doubts.covariance,
    )
