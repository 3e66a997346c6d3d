"""The traffic model: braking ends at standstill, turns fade, and what stands stays put."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, clip, transformed, unit, vectors
from collprob_ros.risk.inputs import Objects, Options
from collprob_ros.risk.kernel.scene import JUMP_GAP

from .course import Motion, faded
from .errors import Doubts

LEAST_BRAKING = 1e-9  # m/s^2

_LEAST_SPEED_STD = 0.05  # m/s; no speed is known better, whatever its tracker says
# A speed whose deviation is above this is not known to be 0. Autoware reports up to 1 for parked cars.
_STANDING_STD = 1.25  # m/s
_STANDING_BELOW, _MOVING_ABOVE = 0.25, 1.0  # the speed, in its own deviations
_FULL_NOISE_SPEED = 2.0  # m/s; below it a vehicle's process noise shrinks with its speed
_ANY_SPEED_STD = 1e3  # m/s; an agile body never stands, as if its speed were unknown
_LEAST_RADIUS = 3.0  # m; of a vehicle's turn
_TINY = 1e-12  # keeps a division by a speed or a distance of 0 finite

_Values = TypeVar("_Values", float, Floats)


class Start(NamedTuple):
    """How n bodies set off."""

    position: Vectors
    direction: Vectors  # of travel; opposite to the heading in reverse
    speed: Floats  # not negative
    acceleration: Floats  # along the direction of travel
    lasting: Floats  # s for which the acceleration lasts, unless the body stops
    yaw_rate: Floats
    yaw_rate_time: Floats
    surge: Floats  # a body that brakes gains surge * t^1.5 of distance

    def take(self, index: Ints) -> Start:
        return Start._make([field[index] for field in self])

    def joined(self, other: Start) -> Start:
        return Start._make(map(np.concatenate, zip(self, other, strict=True)))


def mobility(speed: _Values, speed_std: _Values) -> _Values:
    """0 for a body that stands, 1 for one that moves, and smooth between.

    It stands if its speed is lost in the speed's noise, unless that noise is so large that the
    speed is simply unknown.
    """
    larger, smaller = (max, min) if isinstance(speed, float) else (np.maximum, np.minimum)
    deviations = speed / larger(speed_std, _LEAST_SPEED_STD)
    evidence = larger(deviations - _STANDING_BELOW, speed_std - _STANDING_STD)
    x = smaller(larger(evidence / (_MOVING_ABOVE - _STANDING_BELOW), 0.0), 1.0)
    return x * x * (3 - 2 * x)


def object_start(objects: Objects, options: Options) -> tuple[Start, Doubts]:
    """How the objects set off, and what is uncertain about that."""
    state = vectors(objects.state)
    position, velocity, acceleration = state[:, 0], state[:, 1], state[:, 2]
    count = len(objects)
    agile = objects.agile
    measured = np.abs(velocity)
    speed_std = np.sqrt(np.abs(objects.covariance[:, 2, 2] + objects.covariance[:, 3, 3]))
    speed_std[agile] = _ANY_SPEED_STD
    speed = measured * mobility(measured, speed_std)
    # A standing vehicle can only set off forwards: a backward acceleration is the end of braking.
    direction = np.divide(velocity, measured, out=unit(objects.heading), where=speed > _TINY)
    along = (acceleration * direction.conj()).real
    most_yaw_rate = speed / _LEAST_RADIUS
    along[agile] = most_yaw_rate[agile] = 0.0
    yaw_rate = clip(objects.yaw_rate, -most_yaw_rate, most_yaw_rate)
    fade = np.full(count, np.nan) if objects.yaw_rate_time is None else objects.yaw_rate_time.copy()
    fade[np.isnan(fade)] = options.yaw_rate_time

    soon = speed + np.maximum(along, 0.0)  # in a second
    mobile = mobility(np.maximum(measured, soon), speed_std)
    noisy = mobile * np.minimum((soon + speed_std) / _FULL_NOISE_SPEED, 1.0)
    doubts = Doubts(
        direction=direction,
        covariance=_along_course(objects.covariance[:, :4, :4], direction, mobile),
        noise_psd=objects.noise_psd * (noisy * noisy)[:, None],
        steering_time=np.full(count, np.inf) if objects.steering_time is None else objects.steering_time,
        sideways=np.zeros(count),
    )
    lasting = np.zeros(count)
    lasting[along < 0] = np.inf
    lasting[along > 0] = options.acceleration_time
    return Start(position, direction, speed, along, lasting, yaw_rate, fade, np.zeros(count)), doubts


def _along_course(covariance: Floats, direction: Vectors, mobile: Floats) -> Floats:
    """(n, 4, 4) of position and velocity, in the axes of the course. The velocity's error is scaled."""
    factors = np.empty((len(direction), 2), dtype=complex)
    factors[:, 0] = direction.conj()
    factors[:, 1] = factors[:, 0] * mobile
    return transformed(covariance, factors)


def traffic_motion(start: Start, times: Floats) -> Motion:
    """The mean at the (k, 1) or (k, n) times, and where each body's acceleration ends.

    Braking lasts until standstill, speeding up for a while, and the yaw rate fades:

        turn(t) = yaw_rate * tau * (1 - exp(-progress(t) / tau))

    Progress is the time itself. For a braking body it is the distance over the first speed, so
    that braking shortens the path without changing its line.
    """
    origin, direction, first_speed, acceleration, lasting, yaw_rate, fade, surge = start
    surges = np.count_nonzero(surge)
    deceleration = np.maximum(-acceleration, LEAST_BRAKING)
    braking = acceleration < -LEAST_BRAKING
    stop = _stop_after_surge(start, deceleration) if surges else first_speed / deceleration
    stop[~braking] = np.inf
    lasting = np.minimum(lasting, stop)

    # Row 0 is the bodies' own time, from which the way is added up.
    # The last time is needed only by a body that has not stopped by then, and for that it is row 2.
    time = np.zeros((len(times) + 2, len(origin)))
    time[1] = np.minimum(lasting, times[-1])
    time[2] = clip(stop - JUMP_GAP, 0.0, times[-1])
    time[3:] = times[:-1]
    time[1:].sort(axis=0)
    clock = np.minimum(time, stop)
    pushed = np.minimum(time, lasting)
    gained = acceleration * pushed
    speed = first_speed + gained
    distance = speed * clock - 0.5 * gained * pushed
    if surges:
        surged = surge * np.sqrt(np.abs(clock))
        speed += 1.5 * surged
        distance += clock * surged
    per_speed = 1 / (first_speed + _TINY)
    progress = np.where(braking, distance * per_speed, time)
    pace = np.where(braking, speed * per_speed, 1.0)
    turned, left = faded(progress, fade)
    turn = yaw_rate * turned
    turn_rate = yaw_rate * left * pace
    facing = direction * unit(turn)
    turning = 1j * turn_rate * facing
    chord = _integral(time, distance, speed, facing, turning)

    # An error of velocity has moved the body along the way's mean direction. But one that brakes
    # keeps to its line, so its error along the course lies in its present direction.
    per_distance = 1 / (distance + _TINY)
    mean_facing = (chord + _TINY * direction) * per_distance
    mean_turning = (facing - mean_facing) * (speed * per_distance)
    axes = np.empty((2, *time.shape), dtype=complex)
    axes_rate = np.empty_like(axes)
    axes[0] = np.where(braking, facing, mean_facing)
    axes[1] = 1j * mean_facing
    axes_rate[0] = np.where(braking, turning, mean_turning)
    axes_rate[1] = 1j * mean_turning
    running = (time < stop).astype(float)
    fields = (time, origin + chord, facing * speed, turn, turn_rate, clock, running, progress, pace)
    return Motion._make([field[1:] for field in fields] + [axes[:, 1:], axes_rate[:, 1:]])


def _stop_after_surge(start: Start, deceleration: Floats) -> Floats:
    """The speed is a parabola in the root of the time."""
    slope = 1.5 * start.surge
    return (2 * start.speed / (np.sqrt(slope**2 + 4 * deceleration * start.speed) - slope + _TINY)) ** 2


def _integral(time: Floats, distance: Floats, speed: Floats, facing: Vectors, turning: Vectors) -> Vectors:
    """Of speed * facing over time. The trapezoid rule with its end correction is exact for a cubic:

        h / 2 * (f(0) + f(h)) + h^2 / 12 * (f'(0) - f'(h))

    Its part that does not turn is the `distance`.
    """
    twelfth = (time[1:] - time[:-1]) / 12
    half_way = 0.5 * (distance[1:] - distance[:-1])
    shifted = 2 * twelfth * (speed[1:] - speed[:-1])  # towards the faster end
    sideways = speed * turning
    chords = np.zeros(facing.shape, dtype=complex)
    chords[1:] = (half_way - shifted) * facing[:-1] + (half_way + shifted) * facing[1:]
    chords[1:] += 12 * twelfth * twelfth * (sideways[:-1] - sideways[1:])
    return chords.cumsum(axis=0)
