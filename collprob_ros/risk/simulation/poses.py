"""The motion models, path by path and step by step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors, vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.motion.course import faded
from collprob_ros.risk.motion.errors import Doubts
from collprob_ros.risk.motion.host import host_doubts, host_start
from collprob_ros.risk.motion.jerk import input_response, noise_density, process_noise, transition_matrix
from collprob_ros.risk.motion.traffic import LEAST_BRAKING, Start, object_start

Poses = Iterator[tuple[Vectors, Floats]]  # position and heading of every path, step by step


@dataclass(frozen=True)
class Draws:
    """How many paths to draw, and at which times."""

    rng: np.random.Generator
    count: int
    times: Floats  # equal steps from 0

    def normal(self, std: float = 1.0) -> Floats:
        return std * self.rng.standard_normal(self.count)


def draw(rng: np.random.Generator, covariance: Floats, count: int) -> Floats:
    """(count, size) Gaussian errors. The covariance may be singular."""
    values, axes = np.linalg.eigh(covariance)
    return rng.standard_normal((count, len(values))) @ (axes * np.sqrt(np.maximum(values, 0.0))).T


def jerk_states(one: Objects, times: Floats, rng: np.random.Generator, count: int) -> Iterator[Vectors]:
    """(count, 3) position, velocity and acceleration at even times from 0. Exact at the steps."""
    step = times[1]
    noise = process_noise(step, noise_density(one))
    state = one.state[0] + draw(rng, one.covariance[0], count)
    for driven in one.jerk_amplitude[0] * np.transpose(input_response(one.jerk_frequency, times)):
        yield vectors(state) + driven
        state = state @ transition_matrix(step).T
        if noise.any():
            state += draw(rng, noise, count)


def jerk_poses(one: Objects, draws: Draws) -> Poses:
    """The heading stays as it is."""
    heading = one.heading[0] + draws.normal(one.heading_std[0])
    for state in jerk_states(one, draws.times, draws.rng, draws.count):
        yield state[:, 0], heading


def wandered(velocity: Vectors, doubts: Doubts, step: float, draws: Draws) -> Vectors:
    """A velocity along + i across the course, one step later: with more noise, and steered back."""
    kick = draws.rng.standard_normal((draws.count, 2)) * np.sqrt(doubts.noise_psd[0] * step)
    kept = np.exp(-0.5 * step / doubts.steering_time[0])  # in half a step
    return velocity.real + kick[:, 0] + 1j * kept * (kept * velocity.imag + kick[:, 1])


def _drive(
    start: Start, errors: tuple[Vectors, Vectors, Floats], doubts: Doubts, draws: Draws, options: Options
) -> Poses:
    """The traffic model's kinematics, in which every path stops by itself. Yields the turn as heading.

    `errors` are each path's of position and of velocity, in the axes of its course, and of yaw rate.
    """
    origin, direction, speed, acceleration, lasting, yaw_rate, fade, _ = (field[0] for field in start)
    position = origin + direction * errors[0]
    velocity = speed + errors[1]
    step = draws.times[1]
    braking = acceleration < -LEAST_BRAKING
    turn, progress = np.zeros((2, draws.count))
    moving = np.ones(draws.count, dtype=bool)
    for time in draws.times:
        yield position, turn
        pushed = min(max(lasting - time, 0.0), step)
        following = wandered(velocity, doubts, step, draws) + acceleration * pushed
        if braking:
            moving &= following.real > 0
            following = np.where(moving, following, 0.0)
        mean = 0.5 * (velocity + following)
        progress = progress + (step * np.maximum(mean.real, 0.0) / max(speed, 1e-9) if braking else step)
        turned = yaw_rate * faded(progress, fade)[0] + errors[2] * faded(progress, options.yaw_rate_time)[0]
        position = position + direction * np.exp(0.5j * (turn + turned)) * mean * step
        velocity, turn = following, turned


def traffic_poses(one: Objects, draws: Draws, options: Options) -> Poses:
    """Of an object without a given course."""
    start, doubts = object_start(one, options)
    position, velocity = vectors(draw(draws.rng, doubts.covariance[0], draws.count)).T
    heading = one.heading[0] + draws.normal(one.heading_std[0])
    for place, turn in _drive(start, (position, velocity, np.zeros(1)), doubts, draws, options):
        yield place, heading + turn


def host_poses(host: Host, draws: Draws, options: Options) -> Poses:
    """Of a host without a given course."""
    doubts = host_doubts(host, options)
    speed_error = doubts.speed * draws.normal()
    yaw_rate_error = draws.normal(doubts.yaw_rate)
    if host.model == "jerk":
        velocity = complex(host.speed, host.lateral_speed) + speed_error
        for time in draws.times:
            turn = (host.yaw_rate + yaw_rate_error) * time
            yield velocity * time * np.exp(0.5j * turn) * np.sinc(turn / (2 * np.pi)), turn
        return
    start = host_start(host, options)
    quiet = Doubts(start.direction, np.zeros((1, 4, 4)), np.zeros((1, 2)), np.full(1, np.inf), np.zeros(1))
    origin = np.zeros(draws.count, dtype=complex)
    yield from _drive(start, (origin, speed_error / start.direction, yaw_rate_error), quiet, draws, options)
