"""Fills in the velocities, headings and yaw rates that a table lacks, from each body's earlier rows.

Every function takes rows that are sorted by body and then by time.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.risk.arrays import Bools, Floats, Ints

Rows = NDArray[Any]  # of the dtype `scenes.ROW`

WINDOW = 1.0  # s of rows to fit. At 10 Hz, noise of 0.1 m then leaves 0.35 m/s in a velocity.
_MOST_FITTED = 50  # rows, which keeps the time linear at any rate
_LEAST_FOR_PARABOLA = 5  # rows; through fewer it mostly follows their noise, and the line stands in
_MOVING = 1.0  # m/s; the direction of slower motion is mostly noise
_FAST = 5.0  # m/s; from here on, the noise of a velocity turns it by less than 0.1 rad
_SLACK = 1e-6  # s, for rounding


def slopes(body: Ints, time: Floats, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each row's rate of change by a line, and by a parabola, through the body's rows of the last `WINDOW`.

    The line is the steadier, and the parabola does not lag behind a constant acceleration. The row before
    always counts, however old. Both are NaN in a body's first row, and where the value is NaN.
    """
    count = len(time)
    powers = np.zeros((5, count))  # the sums of t^0 to t^4, with t counted from the row itself
    moments = np.zeros((3, count), dtype=values.dtype)  # of t^0 to t^2, each times the value's change
    powers[0] = 1.0
    for lag in range(1, min(_MOST_FITTED, count)):
        back = time[:-lag] - time[lag:]
        change = values[:-lag] - values[lag:]
        near = (body[:-lag] == body[lag:]) & ((back >= -WINDOW - _SLACK) | (lag == 1))
        if not near.any():
            break
        used = near & ~np.isnan(change)
        change[~used] = 0.0
        term = used.astype(float)
        for power in range(len(powers)):
            powers[power, lag:] += term
            if power < len(moments):
                moments[power, lag:] += term * change
            term *= back
    s0, s1, s2, s3, s4 = powers
    m0, m1, m2 = moments
    with np.errstate(all="ignore"):
        # The normal equations, from centred sums of products of t, its square q, and the value v.
        tt = s2 - s1 * s1 / s0
        tq = s3 - s1 * s2 / s0
        qq = s4 - s2 * s2 / s0
        tv = m1 - s1 * m0 / s0
        qv = m2 - s2 * m0 / s0
        line = tv / tt
        parabola = (tv * qq - qv * tq) / (tt * qq - tq * tq)
    return line, np.where(s0 >= _LEAST_FOR_PARABOLA, parabola, line)


def _held(body: Ints, values: Floats, known: Bools) -> Floats:
    """Each row's newest known value of its body, or NaN before the first."""
    newest = np.maximum.accumulate(np.where(known, np.arange(len(body)), 0))
    return np.where(known[newest] & (body[newest] == body), values[newest], np.nan)


def _fill(rows: Rows, name: str, values: Floats) -> None:
    np.copyto(rows[name], values, where=np.isnan(rows[name]))


def _fill_headings(rows: Rows, course: NDArray[Any], moving: Bools, road_heading: float) -> None:
    """A body that stands keeps its heading. Before it first moves, it faces the way it then goes."""
    body = rows["body"]
    _fill(rows, "heading", np.where(moving, np.angle(course), np.nan))
    heading = rows["heading"]
    _fill(rows, "heading", _held(body, heading, ~np.isnan(heading)))
    _fill(rows, "heading", _held(body[::-1], heading[::-1], ~np.isnan(heading[::-1]))[::-1])
    _fill(rows, "heading", np.full(len(rows), road_heading))


def complete(rows: Rows, *, road_heading: float = math.nan, at_front: bool = False) -> None:
    """In place. What stays NaN is unknown, as the velocity is in the first row of a body without any.

    With `at_front`, the positions are the front bumper's and are moved to the centre.
    """
    body, time = rows["body"], rows["time"]
    velocity = rows["vx"] + 1j * rows["vy"]
    lacking = np.isnan(velocity)
    steady = velocity
    if lacking.any():
        line, parabola = slopes(body, time, rows["x"] + 1j * rows["y"])
        steady = np.where(lacking, line, velocity)
        velocity = np.where(lacking, parabola, velocity)
    if np.isnan(rows["heading"]).any():
        # At low speed, steadiness matters more than lag. A body trails its front, so there the lag is right.
        course = steady if at_front else np.where(np.abs(velocity) > _FAST, velocity, steady)
        _fill_headings(rows, course, np.abs(steady) > _MOVING, road_heading)
    forward = np.exp(1j * rows["heading"])
    along = rows["speed"] * forward
    velocity = np.where(lacking & ~np.isnan(along), along, velocity)
    rows["vx"], rows["vy"] = velocity.real, np.where(np.isnan(velocity), np.nan, velocity.imag)
    if at_front:
        rows["x"] -= forward.real * rows["length"] / 2
        rows["y"] -= forward.imag * rows["length"] / 2
    if np.isnan(rows["yaw_rate"]).any():
        # Modulo half a turn, as a box that is turned about has not been spinning.
        unwrapped = np.unwrap(2 * np.nan_to_num(rows["heading"])) / 2
        _fill(rows, "yaw_rate", np.nan_to_num(slopes(body, time, unwrapped)[0]))
