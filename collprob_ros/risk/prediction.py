"""The Gaussian state of objects relative to a host that moves and turns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import moments as second
from .arrays import Floats, Ints, Vectors
from .course import Arc, Course, Motion, PathCourse
from .inputs import Host, Objects, Options
from .jerk import JerkCourse, error_growth
from .traffic import TrafficCourse, host_start, mobility, object_start

# m^2, added to every position's variance, so that no formula needs a case for certainty.
LEAST_VARIANCE = 1e-10

_ONLY = slice(None)


class Relative(NamedTuple):
    """Objects in the turning frame of the host's box, with the origin at its middle."""

    position: Vectors  # (n, k) of the reference point
    velocity: Vectors  # (n, k) the derivative of that position
    heading: Floats  # (n, k)
    yaw_rate: Floats  # (n, k)
    moments: Vectors  # (2, 3, n, k) of position and velocity


class HostPrediction:
    """The host's course, and the error that its uncertain speed and yaw rate add."""

    def __init__(self, host: Host, options: Options) -> None:
        self.host = host
        self.speed_std, self.yaw_rate_std = host.speed_std, host.yaw_rate_std
        self.course: Course = Arc(complex(host.speed, host.lateral_speed), host.yaw_rate)
        self.fade = 1e4  # s, which is never
        if host.model == "traffic":
            self.course, self.fade = TrafficCourse(host_start(host), options), options.yaw_rate_time
            if self.speed_std or self.yaw_rate_std:
                mobile = float(mobility(np.array(abs(host.speed)), np.array(host.speed_std)))
                self.speed_std, self.yaw_rate_std = mobile * self.speed_std, mobile * self.yaw_rate_std
        if host.path is not None:
            self.course = PathCourse(host.path, np.zeros(1, dtype=bool))

    def at(self, times: Floats) -> Motion:
        """The reference point."""
        return self.course.at(_ONLY, times)

    def errors(
        self, motion: Motion, position: Vectors, velocity: Vectors
    ) -> Iterator[tuple[Vectors, Vectors]]:
        """How one deviation of each error moves objects, and changes their velocity.

        `position` is from the reference point, in the host's frame.
        """
        running = np.ones(motion.clock.shape) if motion.moving is None else motion.moving
        if self.speed_std:
            yield self.speed_std * motion.clock, self.speed_std * running
        if self.yaw_rate_std:
            # An error of yaw rate turns the host, and so moves it sideways as it drives on.
            faded = -np.expm1(motion.clock / -self.fade)
            turned, turning = self.fade * faded, (1 - faded) * running
            speed = self.host.speed
            sideways = speed * self.fade * (motion.clock - turned) + turned * position
            drift = speed * turned * running + turning * position + turned * velocity
            yield 1j * self.yaw_rate_std * sideways, 1j * self.yaw_rate_std * drift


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

    def over_ground(self, index: Ints | slice, times: Floats) -> tuple[Motion, Vectors]:
        """The mean, and the moments before they are turned: an error turns with its body."""
        motion = self.course.at(index, times + self.age)
        growth, clock = self.growth[:, :, :, index, None], motion.clock.astype(complex)
        moments = growth[-1] * clock
        for coefficient in growth[-2:0:-1]:
            moments += coefficient
            moments *= clock
        moments += growth[0]
        if motion.moving is not None:
            moments[:, second.VP :] *= motion.moving
        return motion, moments

    def relative(self, index: Ints | slice, times: Floats) -> Relative:
        """The hypotheses at `index`, at (len(index) or 1, k) times."""
        motion, moments = self.over_ground(index, times)
        host = self.host.at(times)
        to_host = np.exp(-1j * host.turn)
        position = (motion.position - host.position) * to_host
        velocity = (motion.velocity - host.velocity) * to_host - 1j * host.turn_rate * position
        turn, rate = motion.turn - host.turn, motion.turn_rate - host.turn_rate
        second.turn(moments, np.exp(1j * turn), rate)
        for error in self.host.errors(host, position, velocity):
            moments += second.of_mode(*error)
        moments[second.ISOTROPIC, second.PP] += LEAST_VARIANCE
        heading = self.heading[index, None] + turn
        return Relative(position - self.host.host.center_offset, velocity, heading, rate, moments)


def predictions(objects: Objects, host: HostPrediction, options: Options, age: float) -> Iterator[Prediction]:
    """One prediction for each kind of course that occurs among the objects."""

    def predict(owner: Ints, weight: Floats, course: Course, covariance: Floats, psd: Floats) -> Prediction:
        heading = objects.heading[owner]
        growth = error_growth(covariance, psd, heading)
        return Prediction(owner, weight, heading, course, covariance, psd, growth, host, age)

    free, paths = np.ones(len(objects), dtype=bool), objects.paths
    if paths is not None and len(paths.owner):
        free[paths.owner] = False
        _, covariance, psd = object_start(objects)
        course = PathCourse(paths, objects.agile[paths.owner])
        yield predict(paths.owner, paths.weight, course, covariance[paths.owner], psd[paths.owner])
    for traffic in (True, False):
        index = (free & (objects.traffic == traffic)).nonzero()[0]
        if not len(index):
            continue
        group = objects if len(index) == len(objects) else objects.take(index)
        if traffic:
            start, covariance, psd = object_start(group)
            yield predict(index, np.ones(len(index)), TrafficCourse(start, options), covariance, psd)
        else:
            yield predict(index, np.ones(len(index)), JerkCourse(group), group.covariance, group.noise_psd)
