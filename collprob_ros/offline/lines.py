"""Results as JSON lines and as CSV rows. Unknown is null, or an empty cell."""

from __future__ import annotations

import functools
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Class, Flag, FrameFlag, Reason, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import CORNERS, SIDES

CLASS_NAMES = [label.name.lower() for label in Class]

# m/s^2, in place of an infinite required deceleration. JSON has no infinity and null means unknown, whereas
# this is above every limit that a reader may compare it with.
BEYOND_BRAKING = 999.0

_SCALARS = (
    "probability",
    "warning_probability",
    "overlap_probability",
    "time_to_collision",
    "riskiest_corner_time",
)
_MEASURES = ("critical_probability", "required_deceleration", "impact_speed", "gap", "speed", "belief")
_THREAT_COLUMNS = (*_MEASURES, "direction", "brake")
_FRAME_COLUMNS = ("stamp", "frame_id", "status", "frame_probability", "frame_alarm")
_OBJECT_COLUMNS = ("id", "class", "valid", *_SCALARS, "riskiest_corner", "alarm", "invalid_reason")
CSV_COLUMNS = (
    *_FRAME_COLUMNS,
    *_OBJECT_COLUMNS,
    "flags",
    *(f"corner_{name}" for name in CORNERS),
    *(f"side_{name}" for name in SIDES),
    "frame_brake",
    "host_speed",
    *_THREAT_COLUMNS,
)

_LABELS = ("classification", "valid", "riskiest_corner", "alarm", "invalid_reason", "flags")
_NUMBERS = {
    **dict.fromkeys(_SCALARS, "%r"),
    "corner_probability": dict.fromkeys(CORNERS, "%r"),
    "side_probability": dict.fromkeys(SIDES, "%r"),
    "riskiest_corner_position": ["%r", "%r"],
    **dict.fromkeys(_MEASURES, "%r"),
}
_OBJECT = '{"id": "%s", %s, ' + json.dumps(_NUMBERS).replace('"%r"', "%r")[1:]

# What a spreadsheet would run as a formula, or read as a number and write back differently.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r\n]|(0\d+|\d{16,}|\d+[eE]\d+)$")


def known(value: float) -> float | None:
    """None for NaN."""
    return None if math.isnan(value) else value


def corner_name(code: int) -> str | None:
    """None for `CORNER_NONE`."""
    return CORNERS[code] if code < len(CORNERS) else None


def direction_name(code: int) -> str | None:
    """None for `NO_DIRECTION`."""
    return SIDES[code] if code < len(SIDES) else None


@functools.lru_cache(maxsize=1024)
def _labels(
    label: int, valid: bool, corner: int, alarm: bool, reason: int, flags: int, direction: int, brake: bool
) -> str:
    cause = Reason(reason).name.lower() if reason else None
    fields = {
        "class": CLASS_NAMES[label],
        "valid": valid,
        "riskiest_corner": corner_name(corner),
        "alarm": alarm,
        "brake": brake,
        "direction": direction_name(direction),
        "invalid_reason": cause,
        "flags": flag_names(Flag, flags),
    }
    return json.dumps(fields)[1:-1]


def _objects_json(risks: RiskArray) -> str:
    """From a template, as building dictionaries for `json` would take a fifth of a replay's time."""
    table, threats = risks.objects, risks.threats
    measures = [
        np.minimum(threats[name], BEYOND_BRAKING) if name == "required_deceleration" else threats[name]
        for name in _MEASURES
    ]
    parts = [table[name] for name in (*_SCALARS, "corner_probability", "side_probability")]
    numbers = np.column_stack([*parts, table["riskiest_corner_position"][:, :2], *measures])
    numbers = np.where(np.isfinite(numbers), numbers, np.nan).tolist()
    labels = map(
        _labels,
        *(table[name].tolist() for name in _LABELS),
        threats["direction"].tolist(),
        threats["brake"].tolist(),
    )
    ids = map(id_text, table["id"].copy().view("V16")[:, 0].tolist(), table["id_type"].tolist())
    text = ", ".join(
        [_OBJECT % (name, label, *values) for name, label, values in zip(ids, labels, numbers, strict=True)]
    )
    return "[" + text.replace("[nan, nan]", "null").replace(": nan", ": null") + "]"


def result_fields(risks: RiskArray, *, objects: bool = True) -> dict[str, Any]:
    """What a scenario's line and a frame's have in common."""
    return {
        "status": risks.status.name.lower(),
        "detail": risks.detail,
        "horizon": risks.horizon,
        "probability": known(risks.probability),
        "warning_probability": known(risks.warning_probability),
        **({"objects": json.loads(_objects_json(risks))} if objects else {}),
    }


def json_line(fields: dict[str, Any]) -> str:
    """Strict JSON, in ASCII."""
    return json.dumps(fields, allow_nan=False) + "\n"


def frame_line(risks: RiskArray) -> str:
    """One frame of a replay."""
    timing = {"stamp": risks.stamp / 10**9, "age": known(risks.age), "frame_id": risks.frame}
    fields = {
        **timing,
        "alarm": risks.alarm,
        "brake": risks.brake,
        "host_speed": known(risks.host_speed),
        "stopping_distance": known(risks.stopping_distance),
        "flags": flag_names(FrameFlag, risks.flags),
        **result_fields(risks, objects=False),
    }
    return f'{json_line(fields)[:-2]}, "objects": {_objects_json(risks)}}}\n'


def cell(value: Any) -> Any:
    """Text that a spreadsheet would not leave alone gets a leading apostrophe."""
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def csv_rows(frame: dict[str, Any]) -> Iterator[list[Any]]:
    """One for each object of a parsed `frame_line`. A frame without any still gets a row, for its status."""
    start = [cell(frame[name]) for name in ("stamp", "frame_id", "status", "probability", "alarm")]
    host = [cell(frame["brake"]), frame["host_speed"]]
    if not frame["objects"]:
        yield (
            start
            + [None] * (CSV_COLUMNS.index("frame_brake") - len(start))
            + host
            + [None] * len(_THREAT_COLUMNS)
        )
    for item in frame["objects"]:
        parts = (*item["corner_probability"].values(), *item["side_probability"].values())
        released = [*start, *(cell(item[name]) for name in _OBJECT_COLUMNS), " ".join(item["flags"]), *parts]
        yield [*released, *host, *(cell(item[name]) for name in _THREAT_COLUMNS)]
