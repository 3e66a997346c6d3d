"""The paper's white-noise-jerk model (appendix B)."""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, transformed, vectors
from collprob_ros.risk.inputs import Objects
from collprob_ros.risk.kernel.scene import Errors, Knots

from .course import ALONG_AND_ACROSS, knot_times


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


def jerk_knots(objects: Objects, end: float, age: float) -> Knots:
    """The mean is constant acceleration, plus the response to the time-dependent input.

    The first error's modes move as the mean does, which is F(t) P F(t)'. Of Q(t), with density q:

        position's mode = sqrt(q t^5 / 20),  its rate = sqrt(5 q t^3 / 16),  jitter = sqrt(q t^3 / 48)
    """
    driven = objects.jerk_amplitude != 0
    knots = knot_times(end, np.abs(objects.jerk_frequency[driven]).max(initial=0.0))
    time = (knots + age)[:, None]
    position, velocity, acceleration = vectors(objects.state).T
    position = position + time * (velocity + 0.5 * time * acceleration)
    velocity = velocity + time * acceleration
    if driven.any():
        moved, sped, _ = input_response(objects.jerk_frequency, time)
        position += objects.jerk_amplitude * moved
        velocity += objects.jerk_amplitude * sped

    forward = np.exp(1j * objects.heading)
    still = np.zeros(position.shape)
    axes = (forward * ALONG_AND_ACROSS)[:, None] + still
    noise = np.sqrt(objects.noise_psd.T)[:, None] * np.abs(time) ** 1.5
    first = np.ones(axes.shape)  # a first error of 1
    errors = Errors(
        axes=axes,
        axes_rate=np.zeros_like(axes),
        # By cause: the noise, and the first errors of position, velocity and acceleration.
        size=np.array([noise * (time / np.sqrt(20)), first, first * time, first * time**2 / 2]),
        size_rate=np.array([noise * np.sqrt(5 / 16), 0 * first, first, first * time]),
        jitter=noise / np.sqrt(48),
        covariance=transformed(objects.covariance, forward.conj()[:, None]),
    )
    return Knots(still + knots[:, None], position, velocity, still + objects.heading, still, errors)
