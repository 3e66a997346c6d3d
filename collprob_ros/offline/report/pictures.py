"""One frame as the page draws it. Lengths are whole centimetres, and points are listed as x, y, x, y."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import Flag, IdType, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.result import Assessment, Scene
from collprob_ros.offline.lines import CLASS_NAMES, direction_name, raw_ids, written_deceleration
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.encounters import LEAST_PROBABILITY
from collprob_ros.offline.summary.exposure import measured_host_speed
from collprob_ros.offline.summary.listing import short_id, with_short_ids
from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.sketch import Sketch
from collprob_ros.risk.timing import reached_by

from .timeline import stage_of

MOST_OBJECTS = 16

_WITH_DETAIL = 3  # objects that get paths, ellipses and curves
_WHEN_THIN = 3  # objects
_MOST_PATHS = 3
_PATH_POINTS = 6
_CURVE_STEPS = 40
_CURVE_UNITS = 2000  # to an object's whole probability; with fewer, rounding makes its intensity jagged
_FARTHEST = 1e9  # m; keeps whatever a broken tracker sends within JavaScript's whole numbers

Picture = dict[str, Any]
Columns = dict[str, list[Any]]  # each with one value for each object


class Moment(NamedTuple):
    """A frame, and its place in the report."""

    number: int
    clock: float  # s
    played: Played


def _anonymous(table: NDArray[Any]) -> bool:
    return bool((table["id_type"] == IdType.INDEX).any())


def _in_order_of_interest(risks: RiskArray, wanted: Collection[bytes]) -> Ints:
    """Objects with an alarm, then the wanted, then those at risk, then the nearest."""
    table, threats = risks.objects, risks.threats
    is_wanted = np.zeros(len(table), dtype=bool)
    if wanted and not _anonymous(table):
        is_wanted[:] = [raw in wanted for raw in raw_ids(table)]
    critical, whole = (
        np.where(values >= LEAST_PROBABILITY, values, 0.0)
        for values in (threats["critical_probability"], table["probability"])
    )
    return np.lexsort((threats["gap"], -whole, -critical, ~is_wanted, ~table["alarm"], ~threats["brake"]))


def reduced(moment: Moment, wanted: Collection[bytes] = ()) -> Moment:
    """With no more than a picture's objects, in order of interest. `wanted` are ids."""
    risks, scene = moment.played.assessment.risks, moment.played.assessment.scene
    if scene is None:
        return moment
    kept = _in_order_of_interest(risks, wanted)[:MOST_OBJECTS]
    risks = dataclasses.replace(risks, objects=risks.objects[kept], threats=risks.threats[kept])
    rows = np.sort(scene.rows(risks.objects))
    rows = rows[rows >= 0]
    scene = scene._replace(
        objects=scene.objects.take(rows), places=scene.places[rows], times=scene.times.take(rows)
    )
    return moment._replace(played=moment.played._replace(assessment=Assessment(risks, scene)))


def _centimetres(values: Floats | Vectors) -> list[Any]:
    """With the same nesting, and with x and y in turn along the last axis."""
    parts = np.ascontiguousarray(values).view(float)
    return np.rint(100 * np.fmin(np.fmax(parts, -_FARTHEST), _FARTHEST)).astype(int).tolist()


def _rounded(value: float, digits: int) -> float | None:
    return round(float(value), digits) if math.isfinite(value) else None


def _column(values: Floats, digits: int) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.round(digits).tolist()]


def _measures(table: NDArray[Any], threats: NDArray[Any]) -> Columns:
    ids = list(map(id_text, raw_ids(table), table["id_type"].tolist()))
    if _anonymous(table):
        # A place in the message links nothing to the next frame, so the page follows the rank.
        ids = [f"#{rank + 1}" for rank in range(len(table))]
    classes = [CLASS_NAMES[label] for label in table["classification"].tolist()]
    return {
        "id": ids,
        "name": [f"{label} {short_id(name)}" for label, name in zip(classes, ids, strict=True)],
        "stage": list(map(stage_of, table["alarm"].tolist(), threats["brake"].tolist())),
        "flags": [flag_names(Flag, bits) for bits in table["flags"].tolist()],
        "probability": _column(table["probability"], 2),
        "warning_probability": _column(table["warning_probability"], 2),
        "critical_probability": _column(threats["critical_probability"], 2),
        "deceleration": _column(written_deceleration(threats["required_deceleration"]), 1),
        "gap": _column(threats["gap"], 2),
        "speed": _column(threats["speed"], 1),
        "belief": _column(threats["belief"], 2),
    }


def _contacts(table: NDArray[Any], threats: NDArray[Any]) -> Columns:
    return {
        "time": _column(table["time_to_collision"], 2),
        "speed": _column(threats["impact_speed"], 1),
        "direction": list(map(direction_name, threats["direction"].tolist())),
        "cornerAt": _centimetres(table["riskiest_corner_position"][:, :2]),
    }


def _shapes(sketch: Sketch, rows: Ints) -> Columns:
    """An outline is in the object's own axes, where it repeats from frame to frame and so compresses."""
    courses = sketch.first[rows]
    outlines = sketch.outline[rows]
    padding = np.cumprod(outlines[:, ::-1] == outlines[:, -1:], axis=1).sum(axis=1) - 1  # repeats of the last
    vertices = outlines.shape[1] - padding
    return {
        "outline": [flat[: 2 * count] for flat, count in zip(_centimetres(outlines), vertices, strict=True)],
        "at": _centimetres(sketch.position[courses, :1]),
        "heading": _column(sketch.heading[courses, 0], 2),
    }


def _rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _prediction(sketch: Sketch, row: int) -> dict[str, Any]:
    """The ellipses are those of the first path."""
    courses = (sketch.owner == row).nonzero()[0]
    courses = courses[np.argsort(-sketch.weight[courses])][:_MOST_PATHS]
    return {
        "paths": _centimetres(sketch.position[courses]),
        "major": _centimetres(sketch.major[courses[0]]),
        "minor": _centimetres(sketch.minor[courses[0]]),
    }


def _curves(scene: Scene, rows: Ints, horizon: float) -> Columns:
    """For the body and each corner, the units of probability that each step adds to the overlap."""
    edges = np.linspace(0.0, horizon, _CURVE_STEPS + 1)
    rising, places = np.unique(rows, return_inverse=True)
    reached = reached_by(scene.times.take(rising), edges)[places]
    whole = np.maximum(reached[:, 0, -1].round(2), LEAST_PROBABILITY)
    units = np.rint(reached * (_CURVE_UNITS / whole)[:, None, None])
    return {
        "unit": (whole / _CURVE_UNITS).round(9).tolist(),
        "parts": np.diff(units, prepend=0).astype(int).tolist(),
    }


def _objects(risks: RiskArray, scene: Scene, sketch: Sketch) -> list[dict[str, Any]]:
    rows = scene.rows(risks.objects)
    drawn = (rows >= 0) & risks.objects["valid"]
    rows, table, threats = rows[drawn], risks.objects[drawn], risks.threats[drawn]
    items = _rows(_measures(table, threats) | _shapes(sketch, rows))
    at_risk = (table["probability"] >= LEAST_PROBABILITY).nonzero()[0]
    for place, contact in zip(at_risk, _rows(_contacts(table[at_risk], threats[at_risk])), strict=True):
        items[place]["contact"] = contact
    for place, item in enumerate(items[:_WITH_DETAIL]):
        if place == 0 or "contact" in item or item["stage"]:
            item["prediction"] = _prediction(sketch, rows[place])
    if len(with_curves := at_risk[at_risk < _WITH_DETAIL]):
        curves = _rows(_curves(scene, rows[with_curves], risks.horizon))
        for place, own in zip(with_curves, curves, strict=True):
            items[place]["curves"] = own
    return items


def picture(moment: Moment) -> Picture:
    """Of a moment that is `reduced`. Its times are exact enough to name the frame to `collprob export`."""
    risks, scene = moment.played.assessment.risks, moment.played.assessment.scene
    found: Picture = {
        "number": moment.number,
        "clock": round(moment.clock, 3),
        "time": round(moment.played.time, 3),
        "status": risks.status.name.lower(),
        "detail": with_short_ids(risks.detail),
        "stage": stage_of(risks.alarm, risks.brake),
        "probability": _rounded(risks.probability, 2),
        "hostSpeed": _rounded(measured_host_speed(risks), 1),
        "objects": [],
    }
    if scene is not None:
        sketch = scene.sketch(np.linspace(0.0, risks.horizon, _PATH_POINTS))
        found["host"] = {
            "outline": _centimetres(sketch.host_outline),
            "path": _centimetres(sketch.host_position),
            "stopping": _rounded(risks.stopping_distance, 2),
        }
        found["objects"] = _objects(risks, scene, sketch)
    return found


def thinned(whole: Picture) -> Picture:
    """Its first objects only, without their predictions."""
    objects = [
        {name: value for name, value in item.items() if name not in ("prediction", "curves")}
        for item in whole["objects"][:_WHEN_THIN]
    ]
    return whole | {"objects": objects}
