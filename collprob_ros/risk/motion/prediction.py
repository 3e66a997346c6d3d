"""The Gaussian state of objects relative to a host that moves and turns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.inputs import Host, Objects, Options

from . import moments as second
from .course import Arc, Course, Motion, PathCourse
from .jerk import JerkCourse, error_growth
from .traffic import LONGEST_TIME, TrafficCourse, host_start, mobility, object_start

# m^2, added to every position's variance, so that no formula needs a case for certainty.
LEAST_VARIANCE = 1e-10

_ONLY = slice(None)


class Relative(NamedTuple):
    """Objects in the turning frame of the host's box, with the origin at its middle."""

    position: Vectors  # (n, k) of the reference point
    velocity: Vectors  # (n, k) the derivative of that position
    heading: Floats  # (n, k)
    forward: Vectors  # (n, k) the same as a unit vector
    yaw_rate: Floats  # (n, k)
    moments: Vectors  # (2, 3, n, k) of position and velocity

    def take(self, at: Ints) -> Relative:
        """The states at these flat indices into (n, k)."""
        values = (field.take(at) for field in self[:-1])
        return Relative(*values, self.moments.reshape(2, 3, -1).take(at, axis=2))  # type: ignore[call-arg]

    def between(self, at: Ints, step: Floats, share: Floats, blend: Floats) -> tuple[Relative, Vectors]:
        """On the lines from these flat indices to the next ones, and how far the mean strays from them.

        The pose moves on by `share` of each line, and the moments by `blend`.
        """
        table = np.concatenate(
            [
                [self.position, self.velocity, self.forward, self.heading],
                self.moments.reshape(6, *self.heading.shape),
            ]
        ).reshape(10, -1)
        values, changes = table.take(at, axis=1), (table[:, 1:] - table[:, :-1]).take(at, axis=1)
        rate, sag = 1 / step, changes[1] * (0.125 * step)
        velocity, yaw_rate = changes[0] * rate, changes[3].real * rate
        changes[:4] *= share
        changes[4:] *= blend
        values += changes
        position, _, forward, heading = values[:4]
        return Relative(
            position,
            velocity,
            heading.real,
            forward / np.abs(forward),
            yaw_rate,
            values[4:].reshape(2, 3, -1),
        ), sag


class HostPrediction:
    """The host's course, and the error that its uncertain speed and yaw rate add."""

    def __init__(self, host: Host, options: Options) -> None:
        self.host = host
        self.speed_std, self.yaw_rate_std = host.speed_std, host.yaw_rate_std
        self.course: Course = Arc(complex(host.speed, host.lateral_speed), host.yaw_rate)
        self.fade = 1e4  # s, which is never
        if host.model == "traffic":
            self.course, self.fade = TrafficCourse(host_start(host, options), options), options.yaw_rate_time
            if abs(host.speed) < max(host.speed_std, 0.05):
                mobile = float(mobility(np.array(abs(host.speed)), np.array(host.speed_std)))
                self.speed_std, self.yaw_rate_std = mobile * self.speed_std, mobile * self.yaw_rate_std
        if host.path is not None:
            self.course = PathCourse(host.path, np.zeros(1, dtype=bool))

    def at(self, times: Floats) -> Motion:
        """The reference point."""
        return self.course.at(_ONLY, times)

    def errors(self, motion: Motion, position: Vectors, velocity: Vectors) -> tuple[Vectors, Vectors]:
        """(2, ...) how one deviation of speed, and one of yaw rate, move objects and change their velocity.

        `position` is from the reference point, in the host's frame.
        """
        running, speed = True if motion.moving is None else motion.moving, self.host.speed
        moved, sped = np.empty((2, 2, *position.shape), dtype=complex)
        moved[0], sped[0] = self.speed_std * motion.clock, self.speed_std * running
        # An error of yaw rate turns the host, and so moves it sideways as it drives on.
        lost = np.expm1(motion.clock / -self.fade)
        turned = -self.fade * lost
        moved[1] = (1j * self.yaw_rate_std) * (
            speed * self.fade * (motion.clock - turned) + turned * position
        )
        sped[1] = (1j * self.yaw_rate_std) * (
            running * (speed * turned + (1 + lost) * position) + turned * velocity
        )
        return moved, sped


@dataclass(frozen=True)
class Prediction:
    """Hypotheses of how objects move. An object has one, or one for each of its paths."""

    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,)
    heading: Floats  # (h,) at the objects' time
    course: Course
    covariance: Floats  # (h, 6, 6) with white jerk, or (h, 4, 4) with white acceleration
    psd: Floats  # (h, 2) of that noise, along and across the heading
    growth: Vectors  # (powers, 2, 3, h) the moments as polynomials in the course's clock
    host: HostPrediction
    age: float  # s from the objects' time to time 0
    steering: tuple[Vectors, Floats] | None = None  # (h,) direction of travel, and `steering_time`

    def _steered(self, index: Ints | slice, clock: Floats) -> Vectors:
        """The moments if the error of velocity across the course is an Ornstein-Uhlenbeck process."""
        assert self.steering is not None
        direction, tau = (values[index, None] for values in self.steering)
        along, across = self.psd[index].T[:, :, None]
        lost = -np.expm1(-clock / tau)
        gains = np.array([[clock, 1 + 0 * clock], [tau * lost, 1 - lost]])
        settled = tau * lost * (1 - 0.5 * lost)
        noises = np.array(
            [
                along * np.array([clock**3 / 3, clock**2 / 2, clock]),
                across
                * np.array([tau**2 * (clock - 2 * tau * lost + settled), (tau * lost) ** 2 / 2, settled]),
            ]
        )
        transition, noise = np.zeros((2, *lost.shape, 4, 4))
        transition[..., 0, 0] = transition[..., 1, 1] = 1
        for axis, gain, (pp, vp, vv) in zip((direction, 1j * direction), gains, noises, strict=True):
            unit = np.stack([axis.real, axis.imag], axis=-1)
            outer = unit[..., None] * unit[..., None, :]
            transition[..., :2, 2:] += gain[0][..., None, None] * outer
            transition[..., 2:, 2:] += gain[1][..., None, None] * outer
            noise[..., :2, :2] += pp[..., None, None] * outer
            noise[..., 2:, :2] += vp[..., None, None] * outer
            noise[..., 2:, 2:] += vv[..., None, None] * outer
        full = transition @ self.covariance[index, None] @ transition.swapaxes(-1, -2) + noise
        blocks = np.array([full[..., :2, :2], full[..., 2:, :2], full[..., 2:, 2:]])
        return np.tensordot(second.OF_BLOCK, blocks, ((1, 2), (3, 4)))

    def over_ground(self, index: Ints | slice, times: Floats) -> tuple[Motion, Vectors]:
        """The mean, and the moments before they are turned: an error turns with its body."""
        motion = self.course.at(index, times + self.age)
        growth, clock = self.growth[:, :, :, index, None], motion.clock.astype(complex)
        moments = growth[-1] * clock
        for coefficient in growth[-2:0:-1]:
            moments += coefficient
            moments *= clock
        moments += growth[0]
        if self.steering is not None:
            moments = self._steered(index, motion.clock)
        if motion.moving is not None:
            moments[:, second.VP :] *= motion.moving
        return motion, moments

    def relative(self, index: Ints | slice, times: Floats) -> Relative:
        """The hypotheses at `index`, at (len(index) or 1, k) times."""
        motion, moments = self.over_ground(index, times)
        host = self.host.at(times)
        to_host = host.facing.conj()
        position = (motion.position - host.position) * to_host
        velocity = (motion.velocity - host.velocity) * to_host - 1j * host.turn_rate * position
        facing, rate = motion.facing * to_host, motion.turn_rate - host.turn_rate
        second.turn(moments, facing, rate)
        if self.host.speed_std or self.host.yaw_rate_std:
            second.add_modes(moments, *self.host.errors(host, position, velocity))
        moments[second.ISOTROPIC, second.PP] += LEAST_VARIANCE
        heading = self.heading[index, None]
        position -= self.host.host.center_offset
        return Relative(
            position,
            velocity,
            heading + motion.turn - host.turn,
            np.exp(1j * heading) * facing,
            rate,
            moments,
        )


def predictions(objects: Objects, host: HostPrediction, options: Options, age: float) -> Iterator[Prediction]:
    """One prediction for each kind of course that occurs among the objects."""

    def predict(owner: Ints, weight: Floats, course: Course, covariance: Floats, psd: Floats) -> Prediction:
        heading = objects.heading[owner]
        growth = error_growth(covariance, psd, heading)
        steering = None
        if objects.steering_time is not None and covariance.shape[1] == 4:
            direction = object_start(objects, options)[0].direction
            steering = direction[owner], np.minimum(objects.steering_time[owner], LONGEST_TIME)
        return Prediction(owner, weight, heading, course, covariance, psd, growth, host, age, steering)

    free, paths = np.ones(len(objects), dtype=bool), objects.paths
    if paths is not None and len(paths.owner):
        free[paths.owner] = False
        _, covariance, psd = object_start(objects, options)
        course = PathCourse(paths, objects.agile[paths.owner])
        yield predict(paths.owner, paths.weight, course, covariance[paths.owner], psd[paths.owner])
    for traffic in (True, False):
        index = (free & (objects.traffic == traffic)).nonzero()[0]
        if not len(index):
            continue
        group = objects if len(index) == len(objects) else objects.take(index)
        if traffic:
            start, covariance, psd = object_start(group, options)
            yield predict(index, np.ones(len(index)), TrafficCourse(start, options), covariance, psd)
        else:
            yield predict(index, np.ones(len(index)), JerkCourse(group), group.covariance, group.noise_psd)
