"""One frame as the page draws it. Lengths are whole centimetres, and points are listed as x, y, x, y."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.codes import Flag, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.result import Assessment, Scene
from collprob_ros.offline.lines import CLASS_NAMES, corner_name, direction_name, written_deceleration
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.encounters import LEAST_PROBABILITY
from collprob_ros.offline.summary.listing import short_id, with_short_ids
from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.sketch import Sketch

from .timeline import stage_of

MOST_OBJECTS = 16

_WITH_DETAIL = 3  # objects that get paths, ellipses and curves
_WHEN_THIN = 3  # objects
_MOST_PATHS = 3
_PATH_POINTS = 6
_CURVE_STEPS = 40
_FARTHEST = 1e9  # m; keeps whatever a broken tracker sends within JavaScript's whole numbers

Picture = dict[str, Any]


class Moment(NamedTuple):
    """A frame, and its place in the report."""

    number: int
    clock: float  # s
    played: Played


def _in_order_of_interest(risks: RiskArray, wanted: Collection[bytes]) -> Ints:
    """Objects with an alarm, then the wanted, then those at risk, then the nearest."""
    table, threats = risks.objects, risks.threats
    is_wanted = np.zeros(len(table), dtype=bool)
    if wanted:
        is_wanted[:] = [raw in wanted for raw in table["id"].copy().view("V16")[:, 0].tolist()]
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


def _centimetres(values: Floats | Vectors) -> list[int]:
    flat = np.ascontiguousarray(values).ravel().view(float)
    return np.rint(100 * np.fmin(np.fmax(flat, -_FARTHEST), _FARTHEST)).astype(int).tolist()


def _rounded(value: float, digits: int) -> float | None:
    return round(float(value), digits) if math.isfinite(value) else None


def _measures(record: Any, threat: Any) -> dict[str, Any]:
    name = id_text(record["id"].tobytes(), record["id_type"])
    return {
        "id": name,
        "name": f"{CLASS_NAMES[record['classification']]} {short_id(name)}",
        "stage": stage_of(record["alarm"], threat["brake"]),
        "flags": flag_names(Flag, int(record["flags"])),
        "probability": _rounded(record["probability"], 2),
        "warning_probability": _rounded(record["warning_probability"], 2),
        "critical_probability": _rounded(threat["critical_probability"], 2),
        "deceleration": _rounded(float(written_deceleration(threat["required_deceleration"])), 1),
        "gap": _rounded(threat["gap"], 2),
        "speed": _rounded(threat["speed"], 1),
        "belief": _rounded(threat["belief"], 2),
    }


def _contact(record: Any, threat: Any) -> dict[str, Any]:
    x, y, _ = record["riskiest_corner_position"]
    return {
        "time": _rounded(record["time_to_collision"], 2),
        "speed": _rounded(threat["impact_speed"], 1),
        "direction": direction_name(threat["direction"]),
        "corner": corner_name(record["riskiest_corner"]),
        "cornerAt": _centimetres(np.array([x, y])),
    }


def _shape(sketch: Sketch, row: int) -> dict[str, Any]:
    """The outline is in the object's own axes, where it repeats from frame to frame and so compresses."""
    course = sketch.first[row]
    outline = sketch.outline[row]
    return {
        "outline": _centimetres(outline[np.append(True, np.diff(outline) != 0)]),
        "at": _centimetres(sketch.position[course, :1]),
        "heading": _rounded(sketch.heading[course, 0], 2) or 0,
    }


def _prediction(sketch: Sketch, row: int) -> dict[str, Any]:
    """The ellipses are those of the first path."""
    courses = (sketch.owner == row).nonzero()[0]
    courses = courses[np.argsort(-sketch.weight[courses])][:_MOST_PATHS]
    return {
        "paths": [_centimetres(sketch.position[course]) for course in courses],
        "major": _centimetres(sketch.major[courses[0]]),
        "minor": _centimetres(sketch.minor[courses[0]]),
    }


def _curves(scene: Scene, horizon: float) -> Ints:
    """(objects, body and corners, steps) thousandths of probability in each step, after the overlap."""
    edges = np.linspace(0.0, horizon, _CURVE_STEPS + 1)
    reached = np.stack([scene.times.probability(edge) for edge in edges], axis=-1)
    return np.diff(np.rint(1000 * np.nan_to_num(reached)), prepend=0).astype(int)


def _objects(risks: RiskArray, scene: Scene, sketch: Sketch) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    curves = None
    for record, threat, row in zip(risks.objects, risks.threats, scene.rows(risks.objects), strict=True):
        if row < 0 or not record["valid"]:
            continue
        item = _measures(record, threat) | _shape(sketch, row)
        at_risk = record["probability"] >= LEAST_PROBABILITY
        if at_risk:
            item["contact"] = _contact(record, threat)
        if len(found) < _WITH_DETAIL and (at_risk or item["stage"] or not found):
            item["prediction"] = _prediction(sketch, row)
        if len(found) < _WITH_DETAIL and at_risk:
            curves = _curves(scene, risks.horizon) if curves is None else curves
            item["curves"] = curves[row].tolist()
        found.append(item)
    return found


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
        "hostSpeed": _rounded(risks.host_speed, 1),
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
