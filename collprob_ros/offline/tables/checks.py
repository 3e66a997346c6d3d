"""Refuses a table whose values would be misread."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from collprob_ros.risk.arrays import Bools, Ints

from .columns import Columns, Source
from .rates import Rows
from .scenes import Scene
from .text import TableError
from .units import DEGREE, UNITS

_LATEST = 2.0**31 - 1  # s, which a ROS stamp can hold
_LONGEST_STEP = 5.0  # s between a body's rows, beyond which the unit of time must be another
_DRIVING = 2.0  # m/s; from here on, a heading and the direction of travel agree
_AGREEING = 0.9  # the mean cosine between the two, where they do
_CONTRADICTING = 0.5
_VARIANCES = [name for name in UNITS if name.startswith("var_")]


def _refuse(columns: Columns, where: Bools, problem: str) -> None:
    if where.any():
        raise TableError(f"line {columns.lines[where.argmax()]}: {problem}")


def _column(sources: Mapping[str, Source], name: str) -> str:
    return sources.get(name, Source(name)).column


def _time_hint(sources: Mapping[str, Source]) -> str:
    return f"if it is not in seconds, name its unit, as in --column time={_column(sources, 'time')}:ms"


def check_cells(columns: Columns, sources: Mapping[str, Source]) -> None:
    """Every row needs a time and an id. Raises TableError."""
    numbers = columns.numbers
    for name in ("time", "id", "x", "y"):
        if name not in numbers and name not in columns.labels:
            raise TableError(f"the column {_column(sources, name)} has no values")
    _refuse(columns, np.isnan(numbers["time"]), "it has no time")
    _refuse(columns, np.abs(numbers["time"]) > _LATEST, f"the time is too large; {_time_hint(sources)}")
    for name in ("id", "scene"):
        if (labels := columns.labels.get(name)) and "" in labels.names:
            _refuse(columns, labels.codes == labels.names.index(""), f"it has no {name}")
    for name in ("length", "width", *_VARIANCES):
        if name in numbers:
            _refuse(columns, numbers[name] < 0, f"{_column(sources, name)} is negative")


def without_repeats(rows: Rows, lines: Ints, ids: Sequence[str]) -> Rows:
    """Of rows sorted by body and time. A repeated row is dropped, and one that differs raises TableError."""
    repeats = 1 + np.flatnonzero((np.diff(rows["body"]) == 0) & (np.diff(rows["time"]) == 0))
    if not len(repeats):
        return rows
    for name in UNITS:
        first, second = rows[name][repeats - 1], rows[name][repeats]
        if (differ := (first != second) & ~(np.isnan(first) & np.isnan(second))).any():
            k = repeats[differ.argmax()]
            raise TableError(
                f"lines {lines[k - 1]} and {lines[k]} both have id {ids[rows['body'][k]]} at "
                f"{rows['time'][k]:.10g} s, with different {name}; if they belong to different scenes, "
                "name the column that tells, as in --column scene=NAME"
            )
    return np.delete(rows, repeats)


def check_units(scenes: Sequence[Scene], sources: Mapping[str, Source]) -> None:
    """Finds the usual slips: times in milliseconds and headings in degrees. Raises TableError."""
    steps = np.concatenate([np.diff(scene.times[track]) for scene in scenes for track in scene.tracks])
    if len(steps) and (step := np.median(steps)) > _LONGEST_STEP:
        raise TableError(f"a body's rows are {step:g} s apart; {_time_hint(sources)}")

    heading = np.concatenate([scene.rows["heading"] for scene in scenes])
    velocity = np.concatenate([scene.rows["vx"] + 1j * scene.rows["vy"] for scene in scenes])
    driving = (np.abs(velocity) > _DRIVING) & ~np.isnan(heading)
    driving &= np.abs(heading) > 2 * np.pi  # smaller ones may be radians, whatever their direction
    if driving.any():
        course = np.angle(velocity[driving])
        as_radians = np.cos(heading[driving] - course).mean()
        as_degrees = np.cos(heading[driving] * DEGREE - course).mean()
        if as_radians < _AGREEING and (as_degrees > _AGREEING or as_radians < _CONTRADICTING):
            raise TableError(
                "the headings are not the direction of travel in radians, counterclockwise from the x axis; "
                f"if they are in degrees, give --column heading={_column(sources, 'heading')}:deg"
            )
