"""An assessment as RViz markers and as intensity curves, in the form that `formats.writer` takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from collprob_ros.formats.cdr.writer import duration, header
from collprob_ros.formats.codes import Status
from collprob_ros.risk import CORNERS
from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.assessment import NEGLIGIBLE

from .frames.timeline import SECOND
from .result import Assessment

MARKERS_TYPE = "visualization_msgs/msg/MarkerArray"
CURVES_TYPE = "collprob_ros/msg/IntensityCurveArray"

CURVE_STEP = 0.05  # s
SHOWN = 0.01  # from this probability on, an object gets its corner, ellipses and a label
_MOST_SHOWN = 20
_LINE_LIST, _SPHERE_LIST, _TEXT, _DELETE_ALL = 5, 7, 9, 3
_LIFETIME = 2 * SECOND  # so that a dead node leaves no picture of safety behind
_WHITE = np.array([[0.9, 0.9, 0.9, 1.0]])

Fields = dict[str, Any]


def risk_colors(probability: Floats) -> Floats:
    """(n, 4) RGBA: grey-blue at 0, through yellow, to red at 1."""
    stops = np.array([[0.45, 0.6, 0.75, 1.0], [1.0, 0.8, 0.1, 1.0], [0.9, 0.1, 0.1, 1.0]])
    return np.column_stack([np.interp(probability, [0.0, 0.2, 0.8], channel) for channel in stops.T])


def _points(points: Vectors) -> Floats:
    flat = points.ravel()
    return np.column_stack([flat.real, flat.imag, np.zeros(len(flat))])


def _lines(name: str, lines: Vectors, colors: Floats, width: float, *, closed: bool) -> Fields:
    """(n, vertices) polylines as one marker."""
    if closed:
        lines = np.hstack([lines, lines[:, :1]])
    points, each = _points(lines.repeat(2, axis=1)[:, 1:-1]), 2 * (lines.shape[1] - 1)
    return {
        "ns": name,
        "type": _LINE_LIST,
        "scale": (width, 0, 0),
        "points": points,
        "colors": colors.repeat(each, axis=0),
    }


def _text(name: str, number: int, text: str, place: complex, color: Floats) -> Fields:
    pose = (place.real, place.imag, 2.5), (0, 0, 0, 1)
    return {
        "ns": name,
        "id": number,
        "type": _TEXT,
        "pose": pose,
        "scale": (0, 0, 0.9),
        "color": color.tolist(),
        "text": text,
    }


def _scene_markers(assessment: Assessment) -> list[Fields]:
    risks, scene = assessment.risks, assessment.scene
    if scene is None:
        return []
    rows = scene.rows(risks.objects)
    drawn = (rows >= 0) & risks.objects["valid"]
    table = risks.objects[drawn]
    sketch = scene.sketch(np.linspace(0.0, risks.horizon, 11), rows[drawn])
    colors, outlines = risk_colors(table["probability"]), sketch.placed()
    shown = min(int(np.count_nonzero(table["probability"] >= SHOWN)), _MOST_SHOWN)
    courses = (sketch.owner < shown).nonzero()[0]
    ellipses = sketch.ellipses(courses, np.arange(0, 11, 2))
    host_color = risk_colors(np.ones(1)) if risks.alarm else _WHITE
    corners = {"points": table["riskiest_corner_position"][:shown], "colors": colors[:shown]}
    found = [
        _lines("host", sketch.host_outline[None], host_color, 0.15, closed=True),
        _lines("host_path", sketch.host_position[None], _WHITE, 0.06, closed=False),
        _lines("boxes", outlines, colors, 0.15, closed=True),
        _lines("paths", sketch.position, colors[sketch.owner], 0.06, closed=False),
        _lines(
            "ellipses",
            ellipses.reshape(-1, ellipses.shape[2]),
            colors[sketch.owner[courses]].repeat(6, axis=0),
            0.04,
            closed=True,
        ),
        {"ns": "riskiest_corner", "type": _SPHERE_LIST, "scale": (0.6, 0.6, 0.6), **corners},
    ]
    labels = [
        _text(
            "labels",
            k,
            f"{row['probability']:.0%}/{row['time_to_collision']:.1f}s",
            outlines[k].mean(),
            colors[k],
        )
        for k, row in enumerate(table[:shown])
    ]
    return [marker for marker in found if len(marker["points"])] + labels


def markers(assessment: Assessment) -> Fields:
    """A `MarkerArray` in the host's frame. It starts by removing the last one's markers."""
    risks, found = assessment.risks, _scene_markers(assessment)
    if risks.status != Status.OK:
        found.append(_text("status", 0, risks.status.name, 0j, np.array([1.0, 0.3, 1.0, 1.0])))
    stamp = risks.stamp + (round(risks.age * SECOND) if math.isfinite(risks.age) else 0)
    common = {
        "header": header(stamp, risks.frame),
        "pose": ((0, 0, 0), (0, 0, 0, 1)),
        "color": (1, 1, 1, 1),
        "lifetime": duration(_LIFETIME),
    }
    return {
        "markers": [
            {"header": common["header"], "action": _DELETE_ALL},
            *(common | marker for marker in found),
        ]
    }


def curves(assessment: Assessment) -> Fields:
    """An `IntensityCurveArray`."""
    risks, scene, found = assessment.risks, assessment.scene, []
    steps = math.ceil(risks.horizon / CURVE_STEP - 1e-9)
    table = risks.objects[risks.objects["probability"] >= NEGLIGIBLE]
    if scene is not None and len(table):
        rows = scene.rows(table)
        ordered = np.sort(rows)
        values = scene.times.take(ordered).intensity(np.linspace(0.0, risks.horizon, steps + 1))
        for row, parts in zip(table, values[ordered.searchsorted(rows)], strict=True):
            names = {"id": row["id"], "id_type": int(row["id_type"]), "index": int(row["index"])}
            found.append(names | dict(zip(("body", *CORNERS), parts, strict=True)))
    return {"header": header(risks.stamp, risks.frame), "step": risks.horizon / steps, "objects": found}
