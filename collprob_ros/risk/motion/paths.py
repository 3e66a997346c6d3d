"""Bodies that follow given points, on a cubic curve that never overshoots a stop."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Vectors, clip, unit

from .course import ALONG_AND_ACROSS, FAR_KNOTS, KNOT_STEP, MOST_KNOTS, Motion

STILL = 0.1  # m/s; a slower part of a path has no direction
_MOST_SLOPE = 3.0  # times the shorter chord beside a point; a steeper cubic overshoots (Fritsch and Carlson)
_TINY = 1e-12  # keeps 0 / 0 away


def slopes(points: Vectors) -> Vectors:
    """(..., k) the change for each step at each point: that of the parabola through its neighbours.

    At the last point it is the last chord, on which the curve then runs on.
    """
    chords = np.empty((*points.shape[:-1], points.shape[-1] + 1), dtype=points.dtype)
    chords[..., 1:-1] = points[..., 1:] - points[..., :-1]
    chords[..., 0], chords[..., -1] = chords[..., 1], chords[..., -2]
    result = 0.5 * (chords[..., :-1] + chords[..., 1:])
    first = 2 * chords[..., 0] - result[..., 1]
    result[..., 0] = np.where((first * chords[..., 0].conj()).real > 0, first, 0.0)  # never backwards
    lengths = np.abs(chords)
    steepest = _MOST_SLOPE * np.minimum(lengths[..., :-1], lengths[..., 1:])
    steepness = np.abs(result)
    if np.count_nonzero(steepness > steepest):
        result *= np.minimum(1.0, steepest / np.maximum(steepness, _TINY))
    return result


class Sampling:
    """The knots of h curves that each have a point every `step` s, from their own time 0 to `end`.

    Every point is a knot. More lie between points that are far apart, and beyond the last one.
    """

    def __init__(self, step: Floats, points: int, end: float) -> None:
        longest = max(KNOT_STEP, end / MOST_KNOTS)
        self.step = step
        if len(step) > 1 and not np.count_nonzero(step != step[0]):
            step = step[:1]  # as is usual, and then the work is done once for all
        spacing = step / np.ceil(step / longest)
        # fmax drops a step that is no number; its curve is then none either.
        own = np.fmax(np.minimum(np.rint((points - 1) * step / spacing), np.ceil(end / spacing)), 0.0)
        beyond = np.fmax(np.ceil((end - own * spacing) / longest), 0.0)
        count = math.ceil(min((own + beyond).max(initial=1.0), points + 2 * MOST_KNOTS)) + 1
        ranks = np.arange(count)[:, None]
        near = np.minimum(ranks, own) * spacing + np.maximum(ranks - own, 0.0) * longest
        time = np.concatenate([near, near[-1] + FAR_KNOTS[:, None]])
        self.time = time + np.zeros(len(self.step))  # (k, h)

        steps = time / step
        segment = np.fmin(np.fmax(steps, 0.0), points - 2).astype(int)
        self._place = segment + points * np.arange(len(self.step))
        self._next_place = self._place + 1
        # Hermite's weights of the chord, the first slope and the second: in the value, and in its rate.
        u = clip(steps - segment, 0.0, 1.0)
        v = 1 - u
        self._of_value = u * u * (1 + 2 * v), u * v * v, steps - segment - u - u * u * v
        self._of_rate = 6 * u * v / step, v * (1 - 3 * u) / step, u * (1 - 3 * v) / step

    def curve(self, values: Vectors, slope: Vectors) -> tuple[Vectors, Vectors]:
        """The (k, h) value and its rate at the knots, for (h, points) values and their `slopes`."""
        start = values.take(self._place)
        chord = values.take(self._next_place) - start
        begin = slope.take(self._place)
        end = slope.take(self._next_place)
        value, rate = (a * chord + b * begin + c * end for a, b, c in (self._of_value, self._of_rate))
        return start + value, rate


def turn_of(points: Vectors, step: Floats, line: Vectors | None = None) -> Floats:
    """(h, k) rad: a body turns as its path's line does, so a reversal is no turn.

    The turn counts from the direction `line`, (h,), or without one from the path's first direction.
    """
    return _turn_along(slopes(points), step, line)


def _turn_along(slope: Vectors, step: Floats, line: Vectors | None = None) -> Floats:
    lines = np.empty((len(slope), slope.shape[1] + 1), dtype=complex)
    lines[:, 0] = 0.0 if line is None else line * line
    lines[:, 1:] = slope * slope
    still = ~(np.abs(slope) > STILL * step[:, None])
    if np.count_nonzero(still):  # there the last known line counts
        last_known = np.maximum.accumulate(np.where(still, 0, np.arange(1, lines.shape[1])), axis=1)
        lines[:, 1:] = np.take_along_axis(lines, last_known, axis=1)
    bends = lines[:, 1:] * lines[:, :-1].conj() + 0.0  # a zero with a minus sign would be half a turn
    return 0.5 * np.arctan2(bends.imag, bends.real).cumsum(axis=1)


def path_motion(
    sampling: Sampling, points: Vectors, turn: Floats | None, direction: Vectors, restless: Bools
) -> Motion:
    """Along (h, points) points, which the bodies' errors turn with from their (h,) `direction`.

    Without an (h, points) `turn` they turn as their paths do. The errors of a body that is
    `restless`, (h,), grow while it stands too.
    """
    step = sampling.step
    slope = slopes(points)
    position, velocity = sampling.curve(points, slope)
    if turn is None:
        turn = _turn_along(slope, step)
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
