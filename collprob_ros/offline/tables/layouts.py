"""The layouts that are recognised by their headers, and the user's own names for columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from collprob_ros.monitor.settings.values import nearest

from . import datasets
from .columns import Source
from .datasets import Reading
from .text import Header, TableError, find_header, key_of
from .units import DEGREE, FOOT, UNITS, factor_of

_TEXTS = ("scene", "id", "role", "class")
_MOST_LISTED = 30  # columns in an error


class Layout(NamedTuple):
    """How the columns of one family of tables become ours."""

    name: str
    sources: Mapping[str, Source]  # by our name, or one that only `convert` knows
    needed: tuple[str, ...]  # by which it is recognised
    convert: Callable[[Reading], None] | None = None

    def missing(self, header: Header) -> list[str]:
        """The needed quantities that the header lacks."""
        keys = set(header.keys)
        return [name for name in self.needed if key_of(self.sources[name].column) not in keys]

    def fit(self, header: Header) -> float:
        """From 0 to 1."""
        return 1 - len(self.missing(header)) / len(self.needed)


def _text(column: str) -> Source:
    return Source(column, text=True)


def _same(*names: str) -> dict[str, Source]:
    return {name: Source(name) for name in names}


_DRONE_RATES = {
    "vx": Source("xVelocity"),
    "vy": Source("yVelocity"),
    "ax": Source("xAcceleration"),
    "ay": Source("yAcceleration"),
}
OWN = Layout("plain", {**_same(*UNITS), **{name: _text(name) for name in _TEXTS}}, ("time", "id", "x", "y"))
_HIGH_D = Layout(
    "highD",
    {
        **_same("frame", "x", "y"),
        **_DRONE_RATES,
        "id": _text("id"),
        "length": Source("width"),
        "width": Source("height"),
    },
    ("frame", "id", "x", "y", "length", "width", "vx"),
    datasets.high_d,
)
_IN_D = Layout(
    "inD",
    {
        **_same("frame", "length", "width"),
        **_DRONE_RATES,
        "scene": _text("recordingId"),
        "id": _text("trackId"),
        "x": Source("xCenter"),
        "y": Source("yCenter"),
        "heading": Source("heading", DEGREE),
    },
    ("frame", "id", "x", "y"),
    datasets.in_d,
)
_INTERACTION = Layout(
    "INTERACTION",
    {
        **_same("x", "y", "vx", "vy", "length", "width"),
        "scene": _text("case_id"),
        "id": _text("track_id"),
        "time": Source("timestamp_ms", 1e-3),
        "class": _text("agent_type"),
        "heading": Source("psi_rad"),
    },
    ("id", "time", "class", "x", "y"),
    datasets.interaction,
)
_NGSIM = Layout(
    "NGSIM",
    {
        "scene": _text("Location"),
        "id": _text("Vehicle_ID"),
        "time": Source("Frame_ID", 0.1),
        "clock": Source("Global_Time", 1e-3),
        "x": Source("Local_X", FOOT),
        "y": Source("Local_Y", FOOT),
        "length": Source("v_Length", FOOT),
        "width": Source("v_Width", FOOT),
        "class": _text("v_Class"),
        "speed": Source("v_Vel", FOOT),
    },
    ("id", "time", "x", "y", "length"),
    datasets.ngsim,
)
# A data set's table to which someone added a column `time` still has that data set's conventions.
_LAYOUTS = (_HIGH_D, _IN_D, _INTERACTION, _NGSIM, OWN)


def mapped_sources(columns: Sequence[str]) -> dict[str, Source]:
    """From texts such as `time=t_ms:ms`. Raises TableError."""
    sources = {}
    for text in columns:
        name, _, column = (part.strip() for part in text.partition("="))
        name = name.lower()
        if not column:
            raise TableError(f"--column {text}: expected NAME=COLUMN, such as time=t")
        if name not in OWN.sources:
            hint = nearest(name, OWN.sources) or f"; the names are {', '.join(OWN.sources)}"
            raise TableError(f"--column {text}: {name} is not a name of ours{hint}")
        if name in _TEXTS:
            sources[name] = _text(column)
        elif ":" in column:
            column, _, unit = column.rpartition(":")
            sources[name] = Source(column, factor_of(unit, name))
        else:
            sources[name] = Source(column)
    return sources


def recognise(path: Path, columns: Sequence[str] = ()) -> tuple[Header, Layout]:
    """`columns` are the user's names, as NAME=COLUMN. Raises TableError."""
    mapped = mapped_sources(columns)
    # Whoever names the positions describes a table of their own, and no data set's conventions apply.
    candidates = [OWN] if {"x", "y"} & set(mapped) else _LAYOUTS
    layouts = [layout._replace(sources={**layout.sources, **mapped}) for layout in candidates]
    header = find_header(path, lambda header: max(layout.fit(header) for layout in layouts))
    listing = ", ".join(header.cells[:_MOST_LISTED]) + (", ..." if len(header.cells) > _MOST_LISTED else "")
    for name, source in mapped.items():
        if key_of(source.column) not in header.keys:
            raise TableError(f"--column {name}={source.column}: no such column among {listing}")
    for layout in layouts:
        if layout.fit(header) == 1:
            return header, layout
    missing = layouts[-1].missing(header)
    raise TableError(
        f"no column for {', '.join(missing)} among {listing}; "
        f"if it has another name, give --column {missing[0]}=NAME"
    )
