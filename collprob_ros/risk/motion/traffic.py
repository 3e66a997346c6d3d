"""The traffic model: braking ends at standstill, turns fade, and what stands stays put."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, clip, vectors
from collprob_ros.risk.inputs import Host, Objects, Options

from .course import Motion

# A speed whose deviation is above this is not known to be 0. Autoware reports up to 1 for parked cars.
_STANDING_STD = 1.25  # m/s
_FULL_NOISE_SPEED = 2.0  # m/s; below it a vehicle's process noise shrinks with its speed
_LEAST_RADIUS = 3.0  # m; of a vehicle's turn
LONGEST_TIME = 1e3  # s; a longer time constant is as good as none, and would cost the formulas their digits


class Start(NamedTuple):
    """How n bodies set off."""

    position: Vectors
    direction: Vectors  # of travel; opposite to the heading in reverse
    speed: Floats  # not negative
    acceleration: Floats  # along the direction of travel
    yaw_rate: Floats
    yaw_rate_time: Floats


def mobility(speed: Floats, speed_std: Floats) -> Floats:
    """0 for a body that stands, 1 for one that moves, and smooth between.

    It stands if its speed is lost in the speed's noise, unless that noise is so large that the
    speed is simply unknown.
    """
    evidence = np.maximum(speed / np.maximum(speed_std, 0.05) - 0.25, speed_std - _STANDING_STD)
    x = clip(evidence / 0.75, 0.0, 1.0)
    return x * x * (3 - 2 * x)


def object_start(objects: Objects, options: Options) -> tuple[Start, Floats, Floats]:
    """The start, the (n, 4, 4) covariance of position and velocity, and the (n, 2) noise density."""
    position, velocity, acceleration = vectors(objects.state).T
    covariance, wheeled = objects.covariance, ~objects.agile
    forward = np.exp(1j * objects.heading)
    speed = np.abs(velocity)
    speed_std = np.sqrt(covariance[:, 2, 2] + covariance[:, 3, 3])
    mobile = np.maximum(mobility(speed, speed_std), objects.agile)
    # A standing vehicle can only set off forwards: a backward acceleration is the end of braking.
    direction = np.where(mobile * speed > 0, velocity / np.maximum(speed, 1e-12), forward)
    along = (acceleration * direction.conj()).real * wheeled
    speed = speed * mobile
    soon = speed + np.maximum(along, 0.0)  # in a second
    mobile = np.maximum(mobile, mobility(soon, speed_std))
    limit = speed * wheeled / _LEAST_RADIUS
    fade = np.full(len(speed), options.yaw_rate_time)
    if objects.yaw_rate_time is not None:
        fade = np.where(np.isnan(objects.yaw_rate_time), fade, objects.yaw_rate_time)
    fade = np.minimum(fade, LONGEST_TIME)
    start = Start(position, direction, speed, along, clip(objects.yaw_rate, -limit, limit), fade)

    scale = np.ones((len(speed), 4))
    scale[:, 2:] = mobile[:, None]
    free = mobile * np.maximum(np.minimum((soon + speed_std) / _FULL_NOISE_SPEED, 1.0), objects.agile)
    scaled = covariance[:, :4, :4] * scale[:, :, None] * scale[:, None, :]
    return start, scaled, objects.noise_psd * (free * free)[:, None]


def host_start(host: Host, options: Options) -> Start:
    """The same for the host, as one body at the origin."""
    velocity = complex(host.speed, host.lateral_speed)
    direction = velocity / abs(velocity) if velocity else 1 + 0j
    along = host.acceleration * direction.real + host.lateral_acceleration * direction.imag
    fade = min(host.yaw_rate_time or options.yaw_rate_time, LONGEST_TIME)
    rates = np.array([[abs(velocity)], [along], [host.yaw_rate], [fade]])
    return Start(*np.array([[0j], [direction]]), *rates)


class TrafficCourse:
    """The mean: braking lasts until standstill, speeding up for a while, and the yaw rate fades.

        turn(t) = yaw_rate * tau * (1 - exp(-progress(t) / tau))

    Progress is the time itself. For a braking body it is the distance over the first speed, so
    that braking shortens the path without changing its line.
    """

    def __init__(self, start: Start, options: Options) -> None:
        braking = start.acceleration < -1e-9
        slowing = np.minimum(start.acceleration, -1e-9)
        stop = np.where(braking, start.speed / -slowing, np.inf)
        self._place = np.array([start.position, start.direction])
        self._motion = np.array(
            [
                start.speed,
                start.acceleration,
                start.yaw_rate,
                start.yaw_rate_time,
                stop,
                np.where(braking, stop, options.acceleration_time),
                0.5 / np.maximum(stop, 1e-12),
            ]
        )

    def at(self, index: Ints | slice, times: Floats) -> Motion:
        # NumPy is twice as quick on arrays of one shape as on short rows that it must broadcast.
        origin, direction = self._place[:, index, None]
        values = self._motion[:, index, None]
        times = times.repeat(len(origin) // len(times) or 1, axis=0)
        speed, acceleration, yaw_rate, fade, stop, lasting, lag = values.repeat(
            times.size // len(values[0]), axis=2
        ).reshape(7, *times.shape)
        clock, pushed = np.minimum(times, stop), np.minimum(times, lasting)
        gained = acceleration * pushed
        distance = speed * clock + gained * (clock - 0.5 * pushed)
        slowed = lag * clock
        whole_turn, fading = yaw_rate * fade, clock * (slowed - 1) / fade - 1e-12
        lost = np.expm1(fading)
        turn, mean_left = -whole_turn * lost, lost / fading
        # The way's chord, from the mean and the variance of the turn along it: exact for an arc to 4th order.
        variance = whole_turn * whole_turn * mean_left * (1 + 0.5 * lost - mean_left)
        mean_turn = whole_turn * (1 - mean_left) + turn * np.maximum(gained, 0.0) * pushed / (
            12 * distance + 1e-9
        )
        facing = np.exp(1j * turn)
        return Motion(
            position=origin
            + direction * np.exp(1j * mean_turn - variance * (0.5 + 0.05 * variance)) * distance,
            velocity=direction * facing * (speed + gained),
            turn=turn,
            facing=facing,
            turn_rate=yaw_rate * (1 + lost) * (1 - 2 * slowed),
            clock=clock,
            moving=times < stop,
        )
