"""What a tracker and an odometry report of a drive."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.compose import Body
from collprob_ros.risk import Host
from collprob_ros.risk.simulation.sweep import separations

from .encounters import Drive

PERIOD = 0.1  # s between frames
LONGEST = 8.0  # s

# Deviations of the tracker's errors, in the order of `Body.variances`, and of the odometry's.
_TRACK_NOISE = np.array([0.15, 0.2, 0.4, 0.02, 0.02])
_HOST_NOISE = np.array([0.0, 0.05, 0.0, 0.0, 0.003])
_NOISE_MEMORY = 0.7  # correlation of a tracker's error from one frame to the next


def clearance(host: Body, other: Body) -> float:
    """The widest gap (m) between two boxes across any of their sides. It is 0 or less in contact."""
    outline = 0.5 * (other.length * np.array([1, -1, -1, 1]) + other.width * np.array([1j, 1j, -1j, -1j]))
    position = np.array([host.own(other.position - host.position)])
    forward = np.exp([1j * (other.heading - host.heading)])
    return float(separations(Host(length=host.length, width=host.width), position, forward, outline).max())


def touching(host: Body, other: Body) -> bool:
    """Whether two boxes touch."""
    return clearance(host, other) <= 0


class Frame(NamedTuple):
    """What the sensors report at one time."""

    time: float
    host: Body
    others: list[Body]
    contact: bool  # of the true boxes


class Sensors:
    """Adds seeded errors, which last over several frames as a filter's do."""

    def __init__(self, others: int, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._deviations = np.array([_HOST_NOISE, *[_TRACK_NOISE] * others])
        self._errors = self._random.standard_normal((*self._deviations.shape, 2))  # along x and y

    def report(self, time: float, host: Body, others: list[Body]) -> Frame:
        """The next frame, from the true bodies. Their ids become their places, with 0 for the host."""
        fresh = self._random.standard_normal(self._errors.shape)
        self._errors = _NOISE_MEMORY * self._errors + math.sqrt(1 - _NOISE_MEMORY**2) * fresh
        seen = [self._seen(number, body) for number, body in enumerate([host, *others])]
        return Frame(time, seen[0], seen[1:], any(touching(host, other) for other in others))

    def _seen(self, number: int, body: Body) -> Body:
        deviations = self._deviations[number]
        errors = self._errors[number] @ [1, 1j] * deviations
        position, velocity, acceleration, heading, yaw_rate = errors.tolist()
        return dataclasses.replace(
            body,
            id=number,
            position=body.position + position,
            velocity=body.velocity + velocity,
            acceleration=body.acceleration + acceleration,
            heading=body.heading + heading.real,
            yaw_rate=body.yaw_rate + yaw_rate.real,
            variances=tuple(np.square(deviations).tolist()),
        )


def frames(drive: Drive, seed: int = 0) -> Iterator[Frame]:
    """Up to the first contact, which is included."""
    sensors = Sensors(len(drive.others), seed)
    for step in range(round(LONGEST / PERIOD)):
        time = step * PERIOD
        frame = sensors.report(time, drive.host(time), [other(time) for other in drive.others])
        yield frame
        if frame.contact:
            return
