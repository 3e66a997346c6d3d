"""The traffic model: braking ends at standstill, turns fade, and what stands stays put."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors, clip, vectors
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
_LEAST_RADIUS = 3.0  # m; of a vehicle's turn
_TINY = 1e-12  # keeps a division by a speed or a distance of 0 finite


class Start(NamedTuple):
    """How n bodies set off."""

    position: Vectors
    direction: Vectors  # of travel; opposite to the heading in reverse
    speed: Floats  # not negative
    acceleration: Floats  # along the direction of travel
    lasting: Floats  # s for which the acceleration lasts, unless the body stops
    yaw_rate: Floats
    yaw_rate_time: Floats

    def take(self, index: Ints) -> Start:
        return Start(*(field[index] for field in self))


def mobility(speed: Floats | float, speed_std: Floats | float) -> Floats:
    """0 for a body that stands, 1 for one that moves, and smooth between.

    It stands if its speed is lost in the speed's noise, unless that noise is so large that the
    speed is simply unknown.
    """
    deviations = speed / np.maximum(speed_std, _LEAST_SPEED_STD)
    evidence = np.maximum(deviations - _STANDING_BELOW, speed_std - _STANDING_STD)
    x = clip(evidence / (_MOVING_ABOVE - _STANDING_BELOW), 0.0, 1.0)
    return x * x * (3 - 2 * x)


def object_start(objects: Objects, options: Options) -> tuple[Start, Doubts]:
    """How the objects set off, and what is uncertain about that."""
    position, velocity, acceleration = vectors(objects.state).T
    count = len(objects)
    agile = objects.agile
    measured = np.abs(velocity)
    speed_std = np.sqrt(np.abs(objects.covariance[:, 2, 2] + objects.covariance[:, 3, 3]))
    speed = measured * np.where(agile, 1.0, mobility(measured, speed_std))
    # A standing vehicle can only set off forwards: a backward acceleration is the end of braking.
    direction = np.where(speed > _TINY, velocity / np.maximum(measured, _TINY), np.exp(1j * objects.heading))
    along = np.where(agile, 0.0, (acceleration * direction.conj()).real)
    most_yaw_rate = np.where(agile, 0.0, speed / _LEAST_RADIUS)
    yaw_rate = clip(objects.yaw_rate, -most_yaw_rate, most_yaw_rate)
    fade = np.full(count, options.yaw_rate_time)
    if objects.yaw_rate_time is not None:
        fade = np.where(np.isnan(objects.yaw_rate_time), fade, objects.yaw_rate_time)

    soon = speed + np.maximum(along, 0.0)  # in a second
    mobile = np.where(agile, 1.0, mobility(np.maximum(measured, soon), speed_std))
    noisy = np.where(agile, 1.0, mobile * np.minimum((soon + speed_std) / _FULL_NOISE_SPEED, 1.0))
    doubts = Doubts(
        direction=direction,
        covariance=_along_course(objects.covariance[:, :4, :4], direction, mobile),
        noise_psd=objects.noise_psd * (noisy * noisy)[:, None],
        steering_time=np.full(count, np.inf) if objects.steering_time is None else objects.steering_time,
        sideways=np.zeros(count),
    )
    lasting = np.where(along < 0, np.inf, np.where(along > 0, options.acceleration_time, 0.0))
    return Start(position, direction, speed, along, lasting, yaw_rate, fade), doubts


def _along_course(covariance: Floats, direction: Vectors, mobile: Floats) -> Floats:
    """(n, 4, 4) of position and velocity, in the axes of the course. The velocity's error is scaled."""
    factors = np.empty((len(direction), 1, 2), dtype=complex)
    factors[:, 0, 0] = direction.conj()
    factors[:, 0, 1] = factors[:, 0, 0] * mobile
    by_columns = (vectors(covariance) * factors).view(float)
    return (vectors(by_columns.swapaxes(1, 2)) * factors).view(float)


def traffic_motion(start: Start, times: Floats) -> Motion:
    """The mean at the (k,) times, and where each body's acceleration ends.

    Braking lasts until standstill, speeding up for a while, and the yaw rate fades:

        turn(t) = yaw_rate * tau * (1 - exp(-progress(t) / tau))

    Progress is the time itself. For a braking body it is the distance over the first speed, so
    that braking shortens the path without changing its line.
    """
    origin, direction, first_speed, acceleration, lasting, yaw_rate, fade = start
    braking = acceleration < -LEAST_BRAKING
    stop = np.where(braking, first_speed / np.maximum(-acceleration, LEAST_BRAKING), np.inf)
    lasting = np.minimum(lasting, stop)

    # Row 0 is the bodies' own time, from which the way is added up.
    time = np.zeros((len(times) + 3, len(origin)))
    time[1] = np.minimum(lasting, times[-1])
    time[2] = clip(stop - JUMP_GAP, 0.0, times[-1])
    time[3:] = times[:, None]
    time[1:].sort(axis=0)
    clock = np.minimum(time, stop)
    pushed = np.minimum(time, lasting)
    speed = first_speed + acceleration * pushed
    distance = first_speed * clock + acceleration * pushed * (clock - 0.5 * pushed)
    slowed = clock / np.maximum(stop, _TINY)
    progress = clock * (1 - 0.5 * slowed)
    running = (time < stop).astype(float)
    pace = running - running * slowed
    turned, left = faded(progress, fade)
    turn = yaw_rate * turned
    turn_rate = yaw_rate * left * pace
    facing = np.exp(1j * turn)
    chord = _integral(time, speed, facing, turn_rate)

    # An error of velocity has moved the body along the way's mean direction. But one that brakes
    # keeps to its line, so its error along the course lies in its present direction.
    mean_facing = (chord + _TINY) / (distance + _TINY)
    mean_turning = (facing - mean_facing) * (speed / (distance + _TINY))
    axes = np.array([np.where(braking, facing, mean_facing), mean_facing])
    axes_rate = np.array([np.where(braking, 1j * turn_rate * facing, mean_turning), mean_turning])
    position = origin + direction * chord
    velocity = direction * facing * speed
    fields = (time, position, velocity, turn, turn_rate, clock, running, progress, pace, axes, axes_rate)
    return Motion(*(field[..., 1:, :] for field in fields))


def _integral(time: Floats, speed: Floats, facing: Vectors, turn_rate: Floats) -> Vectors:
    """Of speed * facing over time. The trapezoid rule with its end correction is exact for a cubic:

    h / 2 * (f(0) + f(h)) + h^2 / 12 * (f'(0) - f'(h))
    """
    step = time[1:] - time[:-1]
    velocity = speed * facing
    sideways = 1j * turn_rate * velocity
    gained = speed[1:] - speed[:-1]
    bend = gained * (facing[:-1] - facing[1:]) + step * (sideways[:-1] - sideways[1:])
    chords = np.zeros(facing.shape, dtype=complex)
    chords[1:] = step * (0.5 * (velocity[:-1] + velocity[1:]) + bend * (1 / 12))
    return chords.cumsum(axis=0)
