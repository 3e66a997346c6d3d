"""A seeded simulation of the same models, which shares none of the closed form's approximations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, vectors
from collprob_ros.risk.inputs import SIDE_NORMALS, Host, Objects, Options, RiskError
from collprob_ros.risk.motion.jerk import input_response, noise_density, process_noise, transition_matrix
from collprob_ros.risk.motion.prediction import HostPrediction
from collprob_ros.risk.motion.traffic import host_start, object_start
from collprob_ros.risk.outline import corners, outlines

from .sweep import entering_share, inward_normals, separations

_BATCH = 20_000

Poses = Iterator[tuple[Vectors, Floats]]  # position and heading of every path, step by step


@dataclass(frozen=True)
class Simulation:
    """What the simulated paths of one object did."""

    first_time: Floats  # (paths,) s of the first contact; infinite without one
    first_side: Ints  # (paths,) the host's side at that contact; -1 without one
    entries: Ints  # (paths, 4) through each side, repeats included; overlap at time 0 counts as one
    corner_time: Floats  # (paths, 4) s at which each corner first enters

    @property
    def probability(self) -> float:
        return float(np.isfinite(self.first_time).mean())

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.probability * (1 - self.probability) / len(self.first_time)))

    @property
    def repeat_probability(self) -> float:
        """That a path enters more than once."""
        return float((self.entries.sum(axis=1) > 1).mean())

    @property
    def side_probability(self) -> Floats:
        return (self.first_side[:, None] == np.arange(4)).mean(axis=0)

    @property
    def corner_probability(self) -> Floats:
        return np.isfinite(self.corner_time).mean(axis=0)

    @property
    def time_to_collision(self) -> float:
        """The median, given contact."""
        times = self.first_time[np.isfinite(self.first_time)]
        return float(np.median(times)) if len(times) else float("nan")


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


def _jerk_poses(one: Objects, times: Floats, rng: np.random.Generator, count: int) -> Poses:
    heading = one.heading[0] + one.heading_std[0] * rng.standard_normal(count)
    for state in jerk_states(one, times, rng, count):
        yield state[:, 0], heading


def _drive(
    position: Vectors,
    velocity: Vectors,
    direction: complex,
    motion: tuple[float, float, Floats | float],
    time_constants: tuple[float, float],
    noise: tuple[Floats, np.random.Generator],
    times: Floats,
    options: Options,
) -> Poses:
    """The traffic model's kinematics, in which every path stops by itself. Yields the turn as heading.

    `velocity` is in the axes of `direction`. `motion` is the mean speed, the acceleration and the
    yaw rates. `noise` is the acceleration's density along and across, and its source.
    """
    (speed, acceleration, yaw_rate), (psd, rng), step = motion, noise, times[1]
    braking = acceleration < -1e-9
    fade, steering_time = time_constants
    kept = np.exp(-0.5 * step / steering_time)  # of the velocity across, in half a step
    turn, progress = np.zeros((2, len(position)))
    moving = np.ones(len(position), dtype=bool)
    for time in times:
        yield position, turn
        lasting = step if braking else min(max(options.acceleration_time - time, 0.0), step)
        kick = vectors(rng.standard_normal((len(position), 2)) * np.sqrt(psd * step))[:, 0]
        following = velocity.real + acceleration * lasting + kick.real
        following = following + 1j * kept * (kept * velocity.imag + kick.imag)
        if braking:
            moving &= following.real > 0
            following = following * moving
        mean = 0.5 * (velocity + following)
        progress = progress + (step * np.maximum(mean.real, 0.0) / max(speed, 1e-9) if braking else step)
        turned = yaw_rate * fade * -np.expm1(-progress / fade)
        position = position + direction * np.exp(0.5j * (turn + turned)) * mean * step
        velocity, turn = following, turned


def _traffic_poses(
    one: Objects, times: Floats, rng: np.random.Generator, count: int, options: Options
) -> Poses:
    start, covariance, psd = object_start(one, options)
    position, velocity = vectors(draw(rng, covariance[0], count)).T
    heading = one.heading[0] + one.heading_std[0] * rng.standard_normal(count)
    direction, speed = start.direction[0], start.speed[0]
    motion = speed, start.acceleration[0], start.yaw_rate[0]
    velocity = speed + velocity / direction
    constants = start.yaw_rate_time[0], np.inf if one.steering_time is None else one.steering_time[0]
    for place, turn in _drive(
        start.position + position, velocity, direction, motion, constants, (psd[0], rng), times, options
    ):
        yield place, heading + turn


def _host_poses(host: Host, times: Floats, rng: np.random.Generator, count: int, options: Options) -> Poses:
    prediction = HostPrediction(host, options)
    certain = not (prediction.speed_std or prediction.yaw_rate_std)
    if certain:
        mean = prediction.at(times[None])
        yield from zip(mean.position.T, mean.turn.T, strict=True)
        return
    speed_error, yaw_rate_error = rng.standard_normal((2, count)) * [
        [prediction.speed_std],
        [prediction.yaw_rate_std],
    ]
    if host.model == "jerk":
        velocity, yaw_rate = (
            complex(host.speed, host.lateral_speed) + speed_error,
            host.yaw_rate + yaw_rate_error,
        )
        for time in times:
            turn = yaw_rate * time
            yield velocity * time * np.exp(0.5j * turn) * np.sinc(turn / (2 * np.pi)), turn
        return
    start = host_start(host, options)
    motion = start.speed[0], start.acceleration[0], host.yaw_rate + yaw_rate_error
    origin, velocity = np.zeros(count, dtype=complex), start.speed[0] + speed_error + 0j
    constants = start.yaw_rate_time[0], np.inf
    yield from _drive(
        origin, velocity, start.direction[0], motion, constants, (np.zeros(2), rng), times, options
    )


def _follow(
    host: Host, one: Objects, poses: Poses, host_poses: Poses, times: Floats, count: int
) -> Simulation:
    outline, four = outlines(one, np.zeros(1, dtype=int)).start, corners(one)[0]
    touching = 0.5 * np.hypot(host.length, host.width) + np.abs(outline).max()
    first, first_side = np.full((5, count), np.inf), np.full(count, -1)
    entries = np.zeros((count, 4), dtype=int)
    before = None
    for k, ((place, angle), (host_place, host_angle)) in enumerate(zip(poses, host_poses, strict=True)):
        position = (place - host_place) * np.exp(-1j * host_angle) - host.center_offset
        heading = np.exp(1j * (angle - host_angle))
        last_position, last_heading = before or (position, heading)
        before = position, heading
        near = (np.abs(position) <= touching + np.abs(position - last_position)).nonzero()[0]
        if not len(near):
            continue
        for part, shape in enumerate([outline, *four[:, None]]):
            gaps = separations(host, position[near], heading[near], shape)
            if k:
                last_gaps = separations(host, last_position[near], last_heading[near], shape)
                enters, shares = entering_share(last_gaps, gaps)
                entering = enters.nonzero()[0]
                when = times[k - 1] + shares[:, entering].max(axis=0) * times[1]
                axis = shares[:, entering].argmax(axis=0)
            else:
                entering = np.flatnonzero((gaps <= 0).all(axis=0))
                when, axis = np.zeros(len(entering)), gaps[:4, entering].argmax(axis=0)
            path = near[entering]
            if part == 0:
                normals = np.append(SIDE_NORMALS, inward_normals(shape)[0])[axis] * np.where(
                    axis < 4, 1, heading[path]
                )
                side = (normals[:, None] * SIDE_NORMALS.conj()).real.argmax(axis=1)
                entries[path, side] += 1
                first_side[path] = np.where(first_side[path] < 0, side, first_side[path])
            first[part, path] = np.minimum(first[part, path], when)
    return Simulation(first[0], first_side, entries, first[1:].T)


def simulate(
    host: Host,
    objects: Objects,
    options: Options | None = None,
    *,
    paths: int = 10_000,
    seed: int = 0,
    step: float = 0.05,
) -> list[Simulation]:
    """Simulate each object's encounter `paths` times.

    Contact is found by separating axes along the straight line between two steps, so a fast path
    cannot jump over the host.
    """
    options = options or Options()
    if paths < 1 or not step > 0:
        raise RiskError("paths and step must be positive")
    if objects.paths is not None or host.path is not None:
        raise RiskError("given paths cannot be simulated")
    times = np.linspace(0.0, options.horizon, 1 + int(np.ceil(options.horizon / step)))
    results = []
    for index in range(len(objects)):
        one, rng, parts = objects.take(np.array([index])), np.random.default_rng([seed, index]), []
        for done in range(0, paths, _BATCH):
            count = min(_BATCH, paths - done)
            poses = (
                _traffic_poses(one, times, rng, count, options)
                if one.traffic[0]
                else _jerk_poses(one, times, rng, count)
            )
            parts.append(
                vars(_follow(host, one, poses, _host_poses(host, times, rng, count, options), times, count))
            )
        results.append(
            Simulation(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        )
    return results
