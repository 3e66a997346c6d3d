"""The paper's white-noise-jerk model (appendix B)."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, vectors
from collprob_ros.risk.inputs import Objects

from .course import Motion
from .moments import OF_BLOCK


def transition_matrix(step: float) -> Floats:
    """(6, 6) over x, y, vx, vy, ax, ay."""
    return np.kron([[1, step, step**2 / 2], [0, 1, step], [0, 0, 1]], np.eye(2))


def process_noise(step: float, psd: Floats) -> Floats:
    """(6, 6) Q(step), for a (2, 2) power spectral density of the jerk."""
    t = step
    return np.kron(
        [[t**5 / 20, t**4 / 8, t**3 / 6], [t**4 / 8, t**3 / 3, t**2 / 2], [t**3 / 6, t**2 / 2, t]], psd
    )


def input_response(frequency: Floats, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Position, velocity and acceleration that a jerk of sin(frequency * t) builds up from rest."""
    phase = frequency * times
    slow = np.abs(phase) < 0.01  # where the closed form cancels, the series is exact to 1e-5
    rate = np.where(slow, 1.0, frequency)
    acceleration = (1 - np.cos(phase)) / rate
    return (
        np.where(slow, phase * times**3 / 24, times**2 / (2 * rate) - acceleration / rate**2),
        np.where(slow, phase * times**2 / 6, times / rate - np.sin(phase) / rate**2),
        np.where(slow, phase * times / 2, acceleration),
    )


def predict_state(one: Objects, time: float) -> tuple[Floats, Floats]:
    """The paper's form for one object: the (6,) mean and the (6, 6) covariance at `time`."""
    transition = transition_matrix(time)
    driven = one.jerk_amplitude[0] * np.ravel(input_response(one.jerk_frequency, np.array([time])))
    covariance = transition @ one.covariance[0] @ transition.T + process_noise(time, noise_density(one))
    return transition @ one.state[0] + driven.view(float), covariance


def noise_density(one: Objects) -> Floats:
    """(2, 2) in the frame's axes, for one object."""
    cos, sin = np.cos(one.heading[0]), np.sin(one.heading[0])
    axes = np.array([[cos, -sin], [sin, cos]])
    return axes @ np.diag(one.noise_psd[0]) @ axes.T


class JerkCourse:
    """The mean: constant acceleration, plus the response to the time-dependent input."""

    def __init__(self, objects: Objects) -> None:
        self._state = vectors(objects.state).T
        self._amplitude, self._frequency = objects.jerk_amplitude, objects.jerk_frequency

    def at(self, index: Ints | slice, times: Floats) -> Motion:
        position, velocity, acceleration = self._state[:, index, None]
        gained = acceleration * times
        position, velocity = position + times * (velocity + 0.5 * gained), velocity + gained
        if self._amplitude.any():
            moved, sped, _ = input_response(self._frequency[index, None], times)
            position += self._amplitude[index, None] * moved
            velocity += self._amplitude[index, None] * sped
        straight = np.zeros(position.shape)
        return Motion(position, velocity, straight, straight + 1 + 0j, straight, times, None)


def _growth_matrix(order: int) -> Vectors:
    """The linear map from a covariance and a noise density to the moments' powers of time.

    `order` is 3 for position, velocity and acceleration with noise in the jerk, and 2 for position
    and velocity with noise in the acceleration. It spells out  F(t) P F(t)' + Q(t).
    """
    blocks = np.zeros((2 * order, 2, 3, order, 2, order, 2), dtype=complex)
    noise = np.zeros((2 * order, 2, 3, 2), dtype=complex)
    for pair, (first, second) in enumerate(((0, 0), (1, 0), (1, 1))):
        for i in range(first, order):
            for j in range(second, order):
                factorials = math.factorial(i - first) * math.factorial(j - second)
                blocks[i - first + j - second, :, pair, i, :, j, :] += OF_BLOCK / factorials
        power = 2 * order - 1 - first - second
        factorials = math.factorial(order - 1 - first) * math.factorial(order - 1 - second)
        noise[power, :, pair] = np.eye(2) / (power * factorials)
    return np.hstack([blocks.reshape(12 * order, -1), noise.reshape(12 * order, 2)])


_GROWTH = {2 * order: _growth_matrix(order) for order in (2, 3)}


def error_growth(covariance: Floats, psd: Floats, heading: Floats) -> Vectors:
    """(powers, 2, 3, n): the moments as polynomials in time, lowest power first.

    `covariance` is (n, 6, 6) for white jerk, or (n, 4, 4) for white acceleration. `psd` is (n, 2),
    along and across `heading`.
    """
    count, size, _ = covariance.shape
    along, across = psd.T
    sources = np.empty((size * size + 2, count), dtype=complex)
    sources[:-2] = covariance.reshape(count, size * size).T
    sources[-2] = 0.5 * (along + across)
    sources[-1] = 0.5 * (along - across) * np.exp(2j * heading)
    return (_GROWTH[size] @ sources).reshape(size, 2, 3, count)
