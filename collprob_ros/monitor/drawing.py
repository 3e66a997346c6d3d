"""An assessment as RViz markers and as intensity curves, in the form that `formats.cdr.writer` takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.cdr.writer import duration, header
from collprob_ros.formats.codes import Status
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import CORNERS
from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.kernel.scene import NEGLIGIBLE
from collprob_ros.risk.sketch import Sketch

from .frames.timeline import SECOND
from .result import Assessment

MARKERS_TYPE = "visualization_msgs/msg/MarkerArray"
CURVES_TYPE = "collprob_ros/msg/IntensityCurveArray"

CURVE_STEP = 0.05  # s
SHOWN = 0.01  # from this probability on, an object gets its corner, ellipses and a label
_MOST_SHOWN = 20
_TIMES = 11  # at which paths have a vertex, from now to the horizon
_ELLIPSE_TIMES = np.arange(0, _TIMES, 2)

# Constants of `Marker`.
_LINE_LIST = 5
_SPHERE_LIST = 7
_TEXT = 9
_DELETE_ALL = 3

# In metres, for a host as wide as a car. A robot's are smaller in proportion.
_CAR_WIDTH = 1.8
_BOLD = 0.15
_THIN = 0.06
_FINE = 0.04
_DOT = 0.6
_LETTERS = 0.9
_ABOVE = 2.5

_LIFETIME = 2 * SECOND  # so that a dead node leaves no picture of safety behind
_WHITE = np.array([[0.9, 0.9, 0.9, 1.0]])
_MAGENTA = np.array([1.0, 0.3, 1.0, 1.0])
_STAGE_COLORS = {
    "": _WHITE,
    "ALARM": np.array([[1.0, 0.55, 0.0, 1.0]]),
    "BRAKE": np.array([[1.0, 0.0, 0.0, 1.0]]),
}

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
    ends = lines.repeat(2, axis=1)[:, 1:-1]  # two for each segment
    return {
        "ns": name,
        "type": _LINE_LIST,
        "scale": (width, 0, 0),
        "points": _points(ends),
        "colors": colors.repeat(ends.shape[1], axis=0),
    }


def _text(name: str, number: int, text: str, place: complex, color: Floats, size: float) -> Fields:
    return {
        "ns": name,
        "id": number,
        "type": _TEXT,
        "pose": ((place.real, place.imag, _ABOVE * size), (0, 0, 0, 1)),
        "scale": (0, 0, _LETTERS * size),
        "color": color.tolist(),
        "text": text,
    }


def _stage(risks: RiskArray) -> str:
    if risks.brake:
        return "BRAKE"
    return "ALARM" if risks.alarm else ""


def _stopping_way(sketch: Sketch, distance: float) -> tuple[Vectors, Vectors]:
    """The host's way for that many metres, and its outline at the end. Past the horizon it goes straight."""
    moving = np.append(True, np.diff(sketch.host_position) != 0)
    path, heading = sketch.host_position[moving], sketch.host_heading[moving]
    along = np.append(0.0, np.abs(np.diff(path)).cumsum())
    end = complex(np.interp(distance, along, path))
    if len(path) > 1 and distance > along[-1]:
        end += (distance - along[-1]) * (path[-1] - path[-2]) / (along[-1] - along[-2])
    turn = np.exp(1j * np.interp(distance, along, heading))
    return np.append(path[along < distance], end), end + turn * sketch.host_outline


def _host_markers(risks: RiskArray, sketch: Sketch, size: float) -> list[Fields]:
    color = _STAGE_COLORS[_stage(risks)]
    found = [
        _lines("host", sketch.host_outline[None], color, _BOLD * size, closed=True),
        _lines("host_path", sketch.host_position[None], _WHITE, _THIN * size, closed=False),
    ]
    if risks.stopping_distance > 0:
        way, outline = _stopping_way(sketch, risks.stopping_distance)
        found.append(_lines("stopping_way", way[None], color, _BOLD * size, closed=False))
        found.append(_lines("stopping_place", outline[None], color, _THIN * size, closed=True))
    return found


def _object_markers(table: NDArray[Any], sketch: Sketch, size: float) -> list[Fields]:
    """`table` has the records of the sketch's objects, riskiest first."""
    colors = risk_colors(table["probability"])
    outlines = sketch.placed()
    shown = min(int(np.count_nonzero(table["probability"] >= SHOWN)), _MOST_SHOWN)
    courses = (sketch.owner < shown).nonzero()[0]
    ellipses = sketch.ellipses(courses, _ELLIPSE_TIMES)
    ellipse_colors = colors[sketch.owner[courses]].repeat(len(_ELLIPSE_TIMES), axis=0)
    corners = {"points": table["riskiest_corner_position"][:shown], "colors": colors[:shown]}
    found = [
        _lines("boxes", outlines, colors, _BOLD * size, closed=True),
        _lines("paths", sketch.position, colors[sketch.owner], _THIN * size, closed=False),
        _lines(
            "ellipses", ellipses.reshape(-1, ellipses.shape[2]), ellipse_colors, _FINE * size, closed=True
        ),
        {"ns": "riskiest_corner", "type": _SPHERE_LIST, "scale": (_DOT * size,) * 3, **corners},
    ]
    found = [marker for marker in found if len(marker["points"])]
    for k, row in enumerate(table[:shown]):
        label = f"{row['probability']:.0%}/{row['time_to_collision']:.1f}s"
        beside = complex(outlines[k].real.mean(), outlines[k].imag.max() + _LETTERS * size)
        found.append(_text("labels", k, label, beside, colors[k], size))
    return found


def markers(assessment: Assessment) -> Fields:
    """A `MarkerArray` in the host's frame. It starts by removing the last one's markers."""
    risks, scene = assessment.risks, assessment.scene
    found = []
    size = 1.0
    if scene is not None:
        size = min(scene.host.width / _CAR_WIDTH, 1.0)
        rows = scene.rows(risks.objects)
        drawn = (rows >= 0) & risks.objects["valid"]
        sketch = scene.sketch(np.linspace(0.0, risks.horizon, _TIMES), rows[drawn])
        found += _host_markers(risks, sketch, size)
        found += _object_markers(risks.objects[drawn], sketch, size)
    if stage := _stage(risks):
        found.append(_text("stage", 0, stage, 1j * _CAR_WIDTH * size, _STAGE_COLORS[stage][0], size))
    if risks.status != Status.OK:
        found.append(_text("status", 0, risks.status.name, 0j, _MAGENTA, size))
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
    risks, scene = assessment.risks, assessment.scene
    found = []
    steps = math.ceil(round(risks.horizon / CURVE_STEP, 9))  # rounding error must not add a step
    table = risks.objects[risks.objects["probability"] >= NEGLIGIBLE]
    if scene is not None and len(table):
        rows = scene.rows(table)
        ordered = np.sort(rows)
        values = scene.times.take(ordered).intensity(np.linspace(0.0, risks.horizon, steps + 1))
        for row, parts in zip(table, values[ordered.searchsorted(rows)], strict=True):
            names = {"id": row["id"], "id_type": int(row["id_type"]), "index": int(row["index"])}
            found.append(names | dict(zip(("body", *CORNERS), parts, strict=True)))
    return {"header": header(risks.stamp, risks.frame), "step": risks.horizon / steps, "objects": found}
