"""How the errors of the traffic model grow, as the modes of `Knots`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, vectors
from collprob_ros.risk.kernel.scene import Knots

from .course import Motion

_SERIES_BELOW = 0.01  # time constants; there the closed form cancels, and the series is right to 1e-5


class Doubts(NamedTuple):
    """What is uncertain about n bodies when they set off."""

    covariance: Floats  # (n, 4, 4) of position and velocity
    direction: Vectors  # (n,) of travel
    noise_psd: Floats  # (n, 2) of the acceleration, along and across the course
    steering_time: Floats  # (n,) s, in which an error of velocity across the course decays
    sideways: Floats  # (n,) m/s, the mean of that error

    def take(self, index: Ints) -> Doubts:
        return Doubts(*(field[index] for field in self))


def square_root(covariance: Floats) -> Floats:
    """(n, d, d) rows whose outer products add up to the covariances, which may be singular."""
    size = covariance.shape[-1]
    covariance = 0.5 * (covariance + covariance.swapaxes(1, 2))  # so that a NaN in either half shows
    # This is above rounding and far below any real error. It lets Cholesky's method take a singular one.
    padded = covariance + np.eye(size) * (1e-12 * covariance + 1e-24)
    try:
        return np.linalg.cholesky(padded).swapaxes(1, 2)
    except np.linalg.LinAlgError:
        finite = np.isfinite(covariance).all(axis=(1, 2))
        values, axes = np.linalg.eigh(np.nan_to_num(covariance, posinf=0.0, neginf=0.0))
        values[~finite] = np.nan
        return np.sqrt(np.maximum(values, 0.0))[:, :, None] * axes.swapaxes(1, 2)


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
    x = np.full((2, *clock.shape), 1e-12)
    x[1] += clock / doubts.steering_time[:, None]
    lost = -np.expm1(-x)
    mean_kept = lost / x  # g / t
    gain = motion.clock * mean_kept
    c = np.where(x < _SERIES_BELOW, 1 / 3 + x / 12, (x - lost - 0.5 * lost * lost) / (x * lost * lost))

    # The noise is one mode of position with the velocity that goes with it, and the rest is jitter.
    spread = np.sqrt(doubts.noise_psd.T[:, :, None] * clock * c)
    noise = spread * gain
    noise_rate = spread * mean_kept / (2 * c)
    jitter = np.sqrt(np.abs(spread * spread * mean_kept * (1 - 0.5 * lost) / c - noise_rate * noise_rate))

    directions = np.array([doubts.direction, 1j * doubts.direction])[:, :, None]
    axes = motion.axes * directions
    turning = motion.axes_rate * directions
    running = axes * motion.running
    moved = axes * gain
    sped = turning * gain + running * (1 - lost)

    position, velocity = vectors(square_root(doubts.covariance)).T[..., None]
    velocity = velocity * doubts.direction.conj()[:, None]
    along, across = velocity.real, velocity.imag
    still = np.zeros(clock.shape)
    return Knots(
        time=motion.time - age,
        position=motion.position + doubts.sideways[:, None] * moved[1],
        velocity=motion.velocity + doubts.sideways[:, None] * sped[1],
        heading=heading[:, None] + motion.turn,
        yaw_rate=motion.turn_rate,
        position_error=np.concatenate([axes * noise, position + along * moved[0] + across * moved[1]]),
        velocity_error=np.concatenate(
            [turning * noise + running * noise_rate, along * sped[0] + across * sped[1]]
        ),
        jitter=running * jitter,
        heading_error=still,
        yaw_rate_error=still,
    )
