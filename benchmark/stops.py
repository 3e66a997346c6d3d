"""The built-in drives in a closed loop: the host brakes on the monitor's request."""

from __future__ import annotations

import math
from typing import NamedTuple

from dialects import NATIVE, START, Dialect, messages_of, with_lanes

from collprob_ros.drives import LONGEST, Drive, mover
from collprob_ros.drives.closed_loop import ClosedLoop
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.monitor.settings.values import Settings

_CAR_LENGTH = 4.5  # m
_APPROACH = 7.0  # s before a standing car is reached


class Stop(NamedTuple):
    """How a run ended."""

    least_gap: float  # m; 0 or less after contact
    alarm_time: float  # s; infinite if it never came
    brake_time: float
    requests: int  # how often `brake` turned on
    speed: float  # m/s at the end


def towards_standing_car(kmh: float) -> Drive:
    """Straight at it."""
    speed = kmh / 3.6
    return Drive(
        f"At {kmh:g} km/h; a car stands", True, mover(0, speed), [mover(_CAR_LENGTH + _APPROACH * speed, 0)]
    )


def stop(drive: Drive, seed: int, dialect: Dialect = NATIVE, settings: Settings | None = None) -> Stop:
    """Until contact, or for the drive's length and then as long as the host still brakes."""
    loop = ClosedLoop(drive, seed)
    monitor = Monitor(settings)
    odometry = Channel(ODOMETRY_TYPE)
    objects = Channel(dialect.kind)
    alarm_time = brake_time = math.inf
    braking = False
    requests = 0
    while loop.least_gap > 0 and (loop.time < LONGEST or braking):
        first, second = messages_of(with_lanes(loop.frame(), drive), dialect)
        monitor.odometry(odometry, first)
        (answer,) = monitor.objects(objects, second, START + round(loop.time * 1e9))
        if answer.risks.alarm:
            alarm_time = min(alarm_time, loop.time)
        if answer.risks.brake and not braking:
            brake_time = min(brake_time, loop.time)
            requests += 1
        braking = answer.risks.brake
        loop.advance(braking)
    return Stop(loop.least_gap, alarm_time, brake_time, requests, loop.speed)
