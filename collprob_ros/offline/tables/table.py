"""From a track table's file to its scenes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Class
from collprob_ros.formats.objects.names import class_named
from collprob_ros.offline.errors import InputError
from collprob_ros.risk.arrays import Bools, Ints

from . import checks, rates
from .columns import Columns, Labels, read_columns
from .datasets import Reading
from .layouts import recognise
from .scenes import ROW, Scene
from .text import TableError
from .units import UNITS

_HOSTING = {"host": True, "ego": True, "any": True, "other": False, "": False}  # by role
_NO_VEHICLES = (Class.PEDESTRIAN, Class.BICYCLE, Class.ANIMAL, Class.TRAILER)
_TIME_DECIMALS = 6  # so that 3 x 0.1 and 0.3 are one moment
_BLOCK = 20_000  # rows whose rates are found at once, which bounds the memory that it takes
_MOST_LISTED = 5  # names in a note


class Table(NamedTuple):
    """A track table, in our own units and axes."""

    layout: str
    scenes: list[Scene]  # in the order in which they first appear
    notes: list[str]  # what was assumed or filled in


def read_table(path: Path, columns: Sequence[str] = ()) -> Table:
    """`columns` map other names, each as NAME=COLUMN or NAME=COLUMN:UNIT. Raises InputError."""
    try:
        header, layout = recognise(path, columns)
        reading = Reading(path, layout.sources, read_columns(path, header, layout.sources))
        if layout.convert is not None:
            layout.convert(reading)
        checks.check_cells(reading.columns, layout.sources)
        scenes = _scenes(reading)
        checks.check_units(scenes, layout.sources)
    except TableError as error:
        raise InputError(f"{path}: {error}") from error
    return Table(layout.name, scenes, reading.notes + _gaps(reading.columns))


def _gaps(columns: Columns) -> list[str]:
    """What the table lacks, in words."""
    given = set(columns.numbers)
    rates_given = {
        "velocities": {"vx", "vy"} <= given or "speed" in given,
        "headings": "heading" in given,
        "yaw rates": "yaw_rate" in given,
    }
    notes = []
    if lacking := [name for name, present in rates_given.items() if not present]:
        notes.append(f"taken from the motion in earlier rows: {', '.join(lacking)}")
    if "class" not in columns.labels:
        notes.append("it has no classes, so every body is taken for a car")
    elif unknown := sorted(
        {n for n in columns.labels["class"].names if not class_named(n)} - {"", "unknown"}
    ):
        notes.append(f"these classes count as unknown: {', '.join(unknown[:_MOST_LISTED])}")
    return notes


def _classes(columns: Columns) -> Ints:
    labels = columns.labels.get("class", Labels.constant("car", len(columns)))
    return np.array([class_named(name) for name in labels.names])[labels.codes]


def _hosting(columns: Columns, classes: Ints) -> Bools:
    """(rows,) whether a row says that its body takes a turn as the host."""
    if "role" not in columns.labels:
        return ~np.isin(classes, _NO_VEHICLES)
    codes, names = columns.labels["role"]
    for code, name in enumerate(names):
        if name.lower() not in _HOSTING:
            line = columns.lines[np.argmax(codes == code)]
            raise TableError(f"line {line}: the role must be host, other or any, not {name!r}")
    return np.array([_HOSTING[name.lower()] for name in names])[codes]


def _natural(name: str) -> list[tuple[int, str]]:
    """Sorts `car9` before `car10`."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", name)]


def _groups(codes: Ints, count: int) -> list[Ints]:
    """For each code from 0, the places that have it, rising."""
    return np.split(np.argsort(codes, kind="stable"), np.bincount(codes, minlength=count).cumsum()[:-1])


def _scenes(reading: Reading) -> list[Scene]:
    columns = reading.columns
    classes = _classes(columns)
    hosting = _hosting(columns, classes)
    ids = columns.labels["id"]
    by_id = sorted(range(len(ids.names)), key=lambda code: _natural(ids.names[code]))
    rank = np.argsort(by_id)[ids.codes]
    time = columns.numbers["time"].round(_TIME_DECIMALS)
    labels = columns.labels.get("scene", Labels.constant("", len(columns)))
    scenes = []
    for name, places in zip(labels.names, _groups(labels.codes, len(labels.names)), strict=True):
        ordered = places[np.lexsort((time[places], rank[places]))]
        present, body = np.unique(rank[ordered], return_inverse=True)
        names = [ids.names[by_id[k]] for k in present]
        rows = np.empty(len(ordered), ROW)
        for quantity in UNITS:
            rows[quantity] = columns.numbers[quantity][ordered] if quantity in columns.numbers else np.nan
        rows["time"] = time[ordered]
        rows["body"] = body
        rows["class"] = classes[ordered]
        rows = checks.without_repeats(rows, columns.lines[ordered], names)
        starts = np.unique(np.searchsorted(rows["body"], rows["body"][::_BLOCK]))
        for whole_tracks in np.split(rows, starts[1:]):
            rates.complete(whole_tracks, road_heading=reading.road_heading, at_front=reading.at_front)
        by_time = np.argsort(rows["time"], kind="stable")
        for field in ROW.names or ():  # one at a time, so that no second copy of the rows is needed
            rows[field] = rows[field][by_time]
        hosts = np.unique(body[hosting[ordered]]).tolist()
        scenes.append(Scene(name, names, hosts, rows, _groups(rows["body"], len(names))))
    return scenes
