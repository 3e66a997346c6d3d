"""The mean motion of a body over ground, and the courses that need no model of traffic."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors
from collprob_ros.risk.inputs import Paths

_STILL = 0.1  # m/s; a slower part of a path has no direction


class Motion(NamedTuple):
    """Bodies at given times. Every array broadcasts to (bodies, times)."""

    position: Vectors
    velocity: Vectors
    turn: Floats  # rad since time 0
    facing: Vectors  # the same as a unit vector
    turn_rate: Floats
    clock: Floats  # s for which the errors have grown; it halts when the body does
    moving: Bools | None  # where the clock runs; None: everywhere


class Course(Protocol):
    """The mean motion of several bodies."""

    def at(self, index: Ints | slice, times: Floats) -> Motion:
        """The bodies at `index`, at (bodies or 1, k) times."""


class Arc:
    """One body that keeps its speed and yaw rate."""

    def __init__(self, velocity: complex, yaw_rate: float) -> None:
        self._velocity, self._yaw_rate = velocity, yaw_rate

    def at(self, index: Ints | slice, times: Floats) -> Motion:
        turn = self._yaw_rate * times
        half = np.exp(0.5j * turn)
        chord = 2 / self._yaw_rate * half.imag if abs(self._yaw_rate) > 1e-12 else times
        rate = np.full(times.shape, self._yaw_rate)
        facing = half * half
        return Motion(self._velocity * half * chord, self._velocity * facing, turn, facing, rate, times, None)


class PathCourse:
    """Bodies that follow given points, on a cubic curve that never overshoots a stop."""

    def __init__(self, paths: Paths, agile: Bools) -> None:
        points = paths.points
        chords = np.diff(points, axis=1)
        padded = np.hstack([chords[:, :1], chords, chords[:, -1:]])
        before, after = padded[:, :-1], padded[:, 1:]
        slopes = 0.5 * (before + after)
        shorter = np.minimum(np.abs(before), np.abs(after))
        slopes *= np.minimum(1.0, 3 * shorter / np.maximum(np.abs(slopes), 1e-12))
        begin, end = slopes[:, :-1], slopes[:, 1:]

        # The body turns as the path's line does, so a reversal is no turn.
        still = _STILL * paths.step[:, None]
        lines = np.where(np.abs(slopes) > still, slopes * slopes, 0)
        known = np.maximum.accumulate(np.where(lines != 0, np.arange(lines.shape[1]), 0), axis=1)
        lines = np.take_along_axis(lines, known, axis=1)
        bends = lines[:, 1:] * lines[:, :-1].conj()
        turns = np.where(bends != 0, 0.5 * np.angle(bends), 0.0)
        moving = (np.abs(chords) > still) | agile[:, None]

        # One more segment, straight and endless, follows the last point.
        none = np.zeros((len(points), 1))
        self._step = paths.step
        self._cubics = np.array(
            [
                points,
                slopes,
                np.hstack([3 * chords - 2 * begin - end, none]),
                np.hstack([begin + end - 2 * chords, none]),
            ]
        )
        self._lines = np.array(
            [
                np.hstack([none, turns.cumsum(axis=1)]),
                np.hstack([turns, none]),
                np.hstack([none, moving.cumsum(axis=1)]),
                np.hstack([moving, moving[:, -1:]]),
            ]
        )

    def at(self, index: Ints | slice, times: Floats) -> Motion:
        rows = np.arange(len(self._step))[index, None]
        step = self._step[rows]
        steps = times / step
        segment = np.minimum(steps, self._cubics.shape[2] - 1).astype(int)
        x = steps - segment
        a, b, c, d = self._cubics[:, rows, segment]
        turn, turning, clock, moving = self._lines[:, rows, segment]
        turn = turn + x * turning
        return Motion(
            position=a + x * (b + x * (c + x * d)),
            velocity=(b + x * (2 * c + 3 * x * d)) / step,
            turn=turn,
            facing=np.exp(1j * turn),
            turn_rate=turning / step,
            clock=(clock + x * moving) * step,
            moving=moving > 0,
        )
