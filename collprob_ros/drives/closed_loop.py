"""A drive in which the host brakes when it is asked to."""

from __future__ import annotations

import collections
import dataclasses
import math

from collprob_ros.formats.compose import Body

from .encounters import Drive
from .sensors import PERIOD, Frame, Sensors, clearance

DECELERATION = 8.0  # m/s^2; an emergency stop on dry asphalt
LATENCY = 0.2  # s from a request to its full effect

_STEPS = 5  # of the simulation, in each frame
_STEP = PERIOD / _STEPS


class ClosedLoop:
    """Call `frame`, and then `advance` with the answer to it, again and again.

    The host keeps to the drive's line. When a request ends, it rolls on at the speed that is left.
    """

    def __init__(self, drive: Drive, seed: int = 0) -> None:
        self._drive = drive
        self._sensors = Sensors(len(drive.others), seed)
        self._requests = collections.deque([False] * round(LATENCY / _STEP))
        self._progress = 0.0  # s; the time at which the unbraked host would be where this one is
        self._pace = 1.0  # its speed, as a share of the unbraked host's there
        self.time = 0.0  # s
        self.least_gap = math.inf  # m between the true boxes so far; 0 or less after contact

    @property
    def host(self) -> Body:
        """As it truly is."""
        body = self._drive.host(self._progress)
        return dataclasses.replace(
            body, velocity=body.velocity * self._pace, yaw_rate=body.yaw_rate * self._pace
        )

    @property
    def speed(self) -> float:
        """The host's, in m/s."""
        return abs(self.host.velocity)

    def frame(self) -> Frame:
        """What the sensors report now."""
        return self._sensors.report(self.time, self.host, self._others())

    def advance(self, brake: bool) -> None:
        """Drive on for `PERIOD`."""
        for _ in range(_STEPS):
            self._requests.append(brake)
            pace = self._pace
            if self._requests.popleft():
                unbraked = abs(self._drive.host(self._progress).velocity)
                self._pace = max(pace - DECELERATION * _STEP / unbraked, 0.0) if unbraked else 0.0
            self._progress += 0.5 * (pace + self._pace) * _STEP
            self.time += _STEP
            host = self.host
            self.least_gap = min([self.least_gap, *(clearance(host, other) for other in self._others())])

    def _others(self) -> list[Body]:
        return [other(self.time) for other in self._drive.others]
