"""The page: its data as JSON, inside one file with its style and script."""

from __future__ import annotations

import base64
import hashlib
import json
import string
from pathlib import Path
from typing import Any

import numpy as np

from collprob_ros.formats.codes import id_text
from collprob_ros.offline.lines import CLASS_NAMES, corner_name
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.encounters import HEAD, Summary
from collprob_ros.risk.arrays import Vectors
from collprob_ros.risk.assessment import NEGLIGIBLE

from .collector import MOST_OBJECTS, SILENCE, Collector

_CURVE_STEPS = 50
_WITH_DETAIL = 4  # objects of a picture that get ellipses and curves
_MOST_PATHS = 3


def _centimetres(points: Vectors) -> list[int]:
    """As x, y, x, y, ..."""
    return (
        np.nan_to_num(100 * np.ascontiguousarray(points).ravel().view(float))
        .clip(-1e12, 1e12)
        .round()
        .astype(int)
        .tolist()
    )


def _short(value: float) -> float | None:
    return float(f"{value:.3g}") if value == value else None


def _picture(played: Played) -> dict[str, Any]:
    risks, scene = played.assessment.risks, played.assessment.scene
    found = {"time": round(played.time, 3), "status": risks.status.name.lower(), "detail": risks.detail}
    found |= {"probability": _short(risks.probability), "alarm": risks.alarm, "horizon": risks.horizon}
    objects: list[dict[str, Any]] = []
    if scene is None:
        return found | {"objects": objects}
    sketch, edges = (
        scene.sketch(np.linspace(0.0, risks.horizon, 6)),
        np.linspace(0.0, risks.horizon, _CURVE_STEPS + 1),
    )
    outlines = sketch.placed()
    for record, row in zip(risks.objects, scene.rows(risks.objects), strict=True):
        if row < 0 or not record["valid"]:
            continue
        courses = (sketch.owner == row).nonzero()[0]
        courses = courses[np.argsort(-sketch.weight[courses])][:_MOST_PATHS]
        item = {
            "id": id_text(record["id"].tobytes(), record["id_type"]),
            "class": CLASS_NAMES[record["classification"]],
            "probability": _short(record["probability"]),
            "box": _centimetres(outlines[row][np.append(True, np.diff(outlines[row]) != 0)]),
            "paths": [_centimetres(sketch.position[course]) for course in courses],
        }
        if record["probability"] >= NEGLIGIBLE:
            item["contact"], item["corner"] = (
                _short(record["time_to_collision"]),
                corner_name(record["riskiest_corner"]),
            )
            item["cornerAt"] = _centimetres(record["riskiest_corner_position"][:2] @ [[1], [1j]])
        if len(objects) < _WITH_DETAIL:
            item["major"], item["minor"] = (
                _centimetres(sketch.major[courses[0]]),
                _centimetres(sketch.minor[courses[0]] + 0j)[::2],
            )
            if record["probability"] >= NEGLIGIBLE:
                times = scene.times.take(np.array([row]))
                reached = np.array([times.probability(edge)[0] for edge in edges]).T
                # In thousandths of the object's probability; the first is the overlap at time 0.
                item["curves"] = (
                    np.diff((1000 * reached / record["probability"]).round(), prepend=0).astype(int).tolist()
                )
        objects.append(item)
    return found | {
        "host": _centimetres(sketch.host_outline),
        "hostPath": _centimetres(sketch.host_position),
        "objects": objects,
    }


def render(name: str, facts: list[str], caveats: list[str], summary: Summary, collector: Collector) -> str:
    """Text from the bag is only ever data: the script sets it as text, and no other script may run."""
    encounters = summary.encounters()
    pictures = collector.pictures(encounters)
    place = {id(played): k for k, played in enumerate(pictures)}
    data = {
        "name": name,
        "facts": [*facts, f"{summary.assessed} of {sum(summary.statuses.values())} frames assessed"],
        "caveats": caveats,
        "silence": SILENCE,
        "mostObjects": MOST_OBJECTS,
        "spans": [
            [
                round(s.begin, 2),
                round(s.end, 2),
                round(s.probability, 3),
                round(s.warning_probability, 3),
                int(s.doubtful),
                int(s.alarm),
            ]
            for s in collector.spans
        ],
        "head": HEAD,
        "encounterCount": summary.count,
        "encounters": [{"row": e.row(), "id": e.id, "picture": place[id(e.picture[0])]} for e in encounters],
        "pictures": [_picture(played) for played in pictures],
    }
    page, style, *scripts = (
        Path(__file__).with_name(part).read_text("utf-8")
        for part in ("page.html", "page.css", "charts.js", "page.js")
    )
    script = "\n".join(scripts)
    return string.Template(page).substitute(
        style=style,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )
