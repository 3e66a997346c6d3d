"""The conventions of public data sets: their axes, reference points and the files beside a table."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from collprob_ros.risk.arrays import Ints

from .columns import Columns, Labels, NoRowsError, Source, read_columns
from .text import Header, TableError, find_header, key_of

_DRONE_RATE = 25.0  # frames a second
_NGSIM_CLASSES = {"1": "motorcycle", "2": "car", "3": "truck"}
_PERIODS_APART = 60.0  # s; NGSIM's recordings of one place begin at least a quarter of an hour apart

# From a table's name, without its suffix, to the name of a file that belongs to it.
_TRACKS_META = (r"(.*)tracks", r"\1tracksMeta")
_RECORDING_META = (r"(.*)tracks", r"\1recordingMeta")
_PEDESTRIANS = (r"vehicle(_tracks.*)", r"pedestrian\1")


@dataclass
class Reading:
    """A table on its way to our own columns, which a data set's function changes in place."""

    path: Path
    sources: Mapping[str, Source]
    columns: Columns
    notes: list[str] = field(default_factory=list)
    road_heading: float = math.nan  # of a body that is never seen to move
    at_front: bool = False  # the positions are those of the front bumper's middle


def _beside(path: Path, pattern: str, replacement: str) -> Path | None:
    stem = re.sub(r"\.\w+(\.gz)?$", "", path.name, flags=re.IGNORECASE)
    if match := re.fullmatch(pattern, stem):
        for suffix in (path.name[len(stem) :], ".csv", ".csv.gz"):
            if (other := path.with_name(match.expand(replacement) + suffix)).is_file():
                return other
    return None


def companions(path: Path) -> list[Path]:
    """The files beside a table that may be read with it."""
    return [
        other for names in (_TRACKS_META, _RECORDING_META, _PEDESTRIANS) if (other := _beside(path, *names))
    ]


def _read_beside(path: Path, sources: Mapping[str, Source], needed: str) -> Columns:
    column = sources[needed].column

    def fit(header: Header) -> float:
        return float(key_of(column) in header.keys)

    try:
        header = find_header(path, fit)
        if fit(header):
            found = read_columns(path, header, sources)
            if needed in found.numbers or needed in found.labels:
                return found
        raise TableError(f"has no {column}")
    except TableError as error:
        raise type(error)(f"{path.name}: {error}") from error


def _time_from_frames(reading: Reading) -> None:
    numbers = reading.columns.numbers
    if "time" in numbers or "frame" not in numbers:
        return
    if path := _beside(reading.path, *_RECORDING_META):
        rate = _read_beside(path, {"rate": Source("frameRate")}, "rate").numbers["rate"][0]
        if not rate > 0:
            raise TableError(f"{path.name}: the frameRate must be above 0")
    else:
        rate = _DRONE_RATE
        reading.notes.append(f"no recordingMeta file lies beside it, so {rate:g} frames a second are assumed")
    numbers["time"] = numbers["frame"] / rate


def _classes_from_meta(reading: Reading) -> None:
    labels = reading.columns.labels
    path = _beside(reading.path, *_TRACKS_META)
    if path is None or "class" in labels or "id" not in labels:
        return
    meta = _read_beside(path, {"id": reading.sources["id"], "class": Source("class", text=True)}, "class")
    if "id" not in meta.labels:
        raise TableError(f"{path.name}: has no {reading.sources['id'].column}")
    ids, classes = meta.labels["id"], meta.labels["class"]
    by_id = {ids.names[i]: classes.names[c] for i, c in zip(ids.codes, classes.codes, strict=True)}
    labels["class"] = Labels(labels["id"].codes, [by_id.get(name, "") for name in labels["id"].names])


def high_d(reading: Reading) -> None:
    """The y axis points down the image, and a position is the upper left corner of an unturned box."""
    _time_from_frames(reading)
    _classes_from_meta(reading)
    numbers = reading.columns.numbers
    for position, size in (("x", "length"), ("y", "width")):
        if position in numbers:
            numbers[position] += numbers.get(size, math.nan) / 2
    for name in {"y", "vy", "ay"} & set(numbers):
        numbers[name] *= -1
    reading.road_heading = 0.0


def in_d(reading: Reading) -> None:
    """Also rounD, exiD and uniD. Pedestrians and cyclists have the size 0."""
    _time_from_frames(reading)
    _classes_from_meta(reading)
    columns = reading.columns
    if "class" not in columns.labels and "length" in columns.numbers:
        columns.labels["class"] = Labels((columns.numbers["length"] > 0).astype(int), ["pedestrian", "car"])
        reading.notes.append(
            "no tracksMeta file lies beside it, so bodies are cars, or pedestrians if of size 0"
        )


def interaction(reading: Reading) -> None:
    """The pedestrians and cyclists of a recording have a file of their own, without heading and size."""
    if path := _beside(reading.path, *_PEDESTRIANS):
        with contextlib.suppress(NoRowsError):
            reading.columns = _joined(reading.columns, _read_beside(path, reading.sources, "id"))
            reading.notes.append(f"the pedestrians are from {path.name}")


def _joined(first: Columns, second: Columns) -> Columns:
    both = Columns(np.concatenate([first.lines, second.lines]), {}, {})
    for name in first.numbers | second.numbers:
        parts = [part.numbers.get(name, np.full(len(part), np.nan)) for part in (first, second)]
        both.numbers[name] = np.concatenate(parts)
    for name in first.labels | second.labels:
        one, other = (part.labels.get(name, Labels.constant("", len(part))) for part in (first, second))
        places = {text: place for place, text in enumerate(dict.fromkeys(one.names + other.names))}
        moved = np.array([places[text] for text in other.names])
        both.labels[name] = Labels(np.concatenate([one.codes, moved[other.codes]]), list(places))
    return both


def ngsim(reading: Reading) -> None:
    """A position is the front bumper's, with y along the road and x to its right."""
    reading.road_heading = math.pi / 2
    reading.at_front = True
    columns = reading.columns
    if classes := columns.labels.get("class"):
        columns.labels["class"] = classes._replace(names=[_NGSIM_CLASSES.get(n, n) for n in classes.names])
    if {"clock", "time"} <= set(columns.numbers):
        _split_periods(columns)


def _split_periods(columns: Columns) -> None:
    """One file may hold several recordings of a place. Each counts its frames and its ids from 1."""
    places = columns.labels.get("scene", Labels.constant("", len(columns)))
    began = np.nan_to_num(columns.numbers["clock"] - columns.numbers["time"])
    codes: Ints = np.zeros(len(columns), dtype=int)
    names: list[str] = []
    for code, place in enumerate(places.names):
        rows = places.codes == code
        moments = np.unique(began[rows])
        later = moments[1:][np.diff(moments) > _PERIODS_APART]
        codes[rows] = len(names) + np.searchsorted(later, began[rows], side="right")
        names += [f"{place} {k + 1}".strip() for k in range(len(later) + 1)] if len(later) else [place]
    columns.labels["scene"] = Labels(codes, names)
