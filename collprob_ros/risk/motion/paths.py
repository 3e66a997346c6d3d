"""Bodies that follow given points, on a cubic curve that never overshoots a stop."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Vectors, clip, unit

from .course import ALONG_AND_ACROSS, FAR_KNOTS, KNOT_STEP, MOST_KNOTS, Motion

STILL = 0.1  # m/s; a slower part of a path has no direction
_MOST_SLOPE = 3.0  # times the shorter chord beside a point; a steeper cubic overshoots (Fritsch and Carlson)


def slopes(points: Vectors) -> Vectors:
    """(..., k) the change for each step at each point: that of the parabola through its neighbours.

    At the last point it is the last chord, on which the curve then runs on.
    """
    chords = points[..., 1:] - points[..., :-1]
    before = np.concatenate([chords[..., :1], chords], axis=-1)
    after = np.concatenate([chords, chords[..., -1:]], axis=-1)
    result = 0.5 * (before + after)
    first = 2 * chords[..., 0] - result[..., 1]
    result[..., 0] = np.where((first * chords[..., 0].conj()).real > 0, first, 0.0)  # never backwards
    shorter = np.minimum(np.abs(before), np.abs(after))
    return result * np.minimum(1.0, _MOST_SLOPE * shorter / np.maximum(np.abs(result), 1e-12))


class Sampling:
    """The knots of h curves that each have a point every `step` s, from their own time 0 to `end`.

    Every point is a knot. More lie between points that are far apart, and beyond the last one.
    """

    def __init__(self, step: Floats, points: int, end: float) -> None:
        longest = max(KNOT_STEP, end / MOST_KNOTS)
        self.step = step
        spacing = self.step / np.ceil(self.step / longest)
        # fmax drops a step that is no number; its curve is then none either.
        own = np.fmax(np.minimum(np.round((points - 1) * self.step / spacing), np.ceil(end / spacing)), 0.0)
        beyond = np.fmax(np.ceil((end - own * spacing) / longest), 0.0)
        ranks = np.arange(math.ceil(min((own + beyond).max(initial=1.0), points + 2 * MOST_KNOTS)) + 1)[
            :, None
        ]
        near = np.minimum(ranks, own) * spacing + np.maximum(ranks - own, 0.0) * longest
        self.time = np.vstack([near, near[-1] + FAR_KNOTS[:, None]])  # (k, h)

        steps = self.time / self.step
        segment = np.fmin(np.fmax(steps, 0.0), points - 2).astype(int)
        self._place = segment + points * np.arange(len(step))
        self._share = clip(steps - segment, 0.0, 1.0)
        self._beyond = steps - segment - self._share

    def curve(self, values: Vectors, slope: Vectors) -> tuple[Vectors, Vectors]:
        """The (k, h) value and its rate at the knots, for (h, points) values and their `slopes`."""
        start = values.take(self._place)
        begin = slope.take(self._place)
        chord = values.take(self._place + 1) - start
        end = slope.take(self._place + 1)
        cubic = (begin + end - 2 * chord) * self._share
        square = 3 * chord - 2 * begin - end
        value = start + self._share * (begin + self._share * (square + cubic)) + self._beyond * end
        return value, (begin + self._share * (2 * square + 3 * cubic)) / self.step


def turn_of(points: Vectors, step: Floats, line: Vectors | None = None) -> Floats:
    """(h, k) rad: a body turns as its path's line does, so a reversal is no turn.

    The turn counts from the direction `line`, (h,), or without one from the path's first direction.
    """
    slope = slopes(points)
    lines = np.where(np.abs(slope) > STILL * step[:, None], slope * slope, 0)
    first = np.zeros(len(points)) if line is None else line * line
    lines = np.hstack([first[:, None], lines])
    last_known = np.maximum.accumulate(np.where(lines != 0, np.arange(lines.shape[1]), 0), axis=1)
    lines = np.take_along_axis(lines, last_known, axis=1)
    bends = lines[:, 1:] * lines[:, :-1].conj()
    return np.where(bends != 0, 0.5 * np.angle(bends), 0.0).cumsum(axis=1)


def path_motion(
    sampling: Sampling, points: Vectors, turn: Floats, direction: Vectors, restless: Bools
) -> Motion:
    """Along (h, points) points, which the bodies' errors turn with from their (h,) `direction`.

    The errors of a body that is `restless`, (h,), grow while it stands too.
    """
    step = sampling.step
    position, velocity = sampling.curve(points, slopes(points))
    turn_slope = slopes(turn)
    turn_slope[:, -1] = 0.0
    turned, turn_rate = sampling.curve(turn, turn_slope)
    moving = (np.abs(points[:, 1:] - points[:, :-1]) > STILL * step[:, None]) | restless[:, None]
    clock = sampling.time
    running = np.ones(position.shape)
    if not moving.all():
        clocks = np.hstack([np.zeros((len(points), 1)), moving.cumsum(axis=1) * step[:, None]])
        clock, running = sampling.curve(clocks, slopes(clocks))
    axes = unit(turned) * (direction * ALONG_AND_ACROSS)[:, None]
    return Motion(
        sampling.time,
        position,
        velocity,
        turned,
        turn_rate,
        clock,
        running,
        clock,
        running,
        axes,
        1j * turn_rate * axes,
    )
