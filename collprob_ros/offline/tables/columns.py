"""Reads chosen columns of a table into arrays, a batch of rows at a time."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints

from .cells import CellError, Names, Numbers
from .text import Header, TableError, key_of, rows_below, split_unit
from .units import UNITS, factor_of, size_of

_BATCH = 4096  # rows

Row = tuple[int, list[str]]  # the line, and its cells


class NoRowsError(TableError):
    """The table has only its header."""


class Source(NamedTuple):
    """Where a quantity stands in a table."""

    column: str
    factor: float | None = None  # to SI units; None leaves it to the unit that the table names, or is 1
    text: bool = False


class Labels(NamedTuple):
    """A column of text."""

    codes: Ints  # (rows,) places in `names`
    names: list[str]

    @classmethod
    def constant(cls, name: str, rows: int) -> Labels:
        return cls(np.zeros(rows, dtype=int), [name])


@dataclass
class Columns:
    """By the quantity's name. A column that is absent or has no value at all is left out."""

    lines: Ints  # (rows,) in the file
    numbers: dict[str, Floats]
    labels: dict[str, Labels]

    def __len__(self) -> int:
        return len(self.lines)


def _places(header: Header, sources: Mapping[str, Source]) -> dict[str, int]:
    places = {}
    keys = header.keys
    for name, source in sources.items():
        found = [place for place, key in enumerate(keys) if key == key_of(source.column)]
        if len(found) > 1:  # such as x and X, or a speed in two units
            found = [place for place in found if header.cells[place] == source.column] or found
        if len(found) > 1:
            raise TableError(f"line {header.line}: {len(found)} columns are called {source.column}")
        if found:
            places[name] = found[0]
    return places


def _whole_rows(rows: Iterator[Row], header: Header, needed: int) -> Iterator[Row]:
    width = len(header.cells)
    for line, cells in rows:
        if len(cells) < needed or (len(cells) > width and "".join(cells[width:]).strip()):
            raise TableError(f"line {line}: the header has {width} cells, and this row has {len(cells)}")
        yield line, cells


def _take_units(
    rows: Iterator[Row], header: Header, places: Mapping[str, int]
) -> tuple[dict[str, str], list[Row]]:
    """The units that the header or a row below it names, and the first row if it holds data instead."""
    units = {name: split_unit(header.cells[place])[1] for name, place in places.items() if name in UNITS}
    first = list(itertools.islice(rows, 1))
    if first:
        below = {name: first[0][1][places[name]].strip(" -") for name in units}
        if set(below.values()) == {""} or any(size_of(cell, name) for name, cell in below.items()):
            return {name: below[name] or units[name] for name in units}, []
    return units, first


def read_columns(path: Path, header: Header, sources: Mapping[str, Source]) -> Columns:
    """Those of the `sources` that the header has. Raises TableError."""
    places = _places(header, sources)
    rows = _whole_rows(rows_below(path, header), header, max(places.values()) + 1)
    units, first = _take_units(rows, header, places)
    rows = itertools.chain(first, rows)
    numbers = Numbers()
    names = {name: Names() for name in places if sources[name].text}
    lines = []
    parts: dict[str, list[Any]] = {name: [] for name in places}
    while batch := list(itertools.islice(rows, _BATCH)):
        lines.append(np.array([line for line, _ in batch]))
        cells = list(zip(*(cells for _, cells in batch), strict=False))
        numbers.learn(cells[place] for name, place in places.items() if name not in names)
        for name, place in places.items():
            try:
                parts[name].append(names.get(name, numbers).read(cells[place]))
            except CellError as error:
                raise TableError(f"line {lines[-1][error.place]}, {header.cells[place]}: {error}") from error
    if not lines:
        raise NoRowsError("has a header and no rows")

    found = Columns(np.concatenate(lines), {}, {})
    for name in places:
        values = np.concatenate(parts.pop(name))
        if name in names:
            if any(names[name].names):
                found.labels[name] = Labels(values, names[name].names)
        elif not np.isnan(values).all():
            found.numbers[name] = values * _factor(sources[name], units.get(name, ""), name)
    return found


def _factor(source: Source, unit: str, name: str) -> float:
    if source.factor is not None:
        return source.factor
    return factor_of(unit, name) if unit else 1.0
