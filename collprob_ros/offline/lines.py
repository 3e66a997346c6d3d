"""Results as JSON lines and as CSV rows. Unknown is null, or an empty cell."""

from __future__ import annotations

import functools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import Class, Flag, FrameFlag, Reason, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import CORNERS, SIDES

CLASS_NAMES = [label.name.lower() for label in Class]

_SCALARS = (
    "probability",
    "warning_probability",
    "overlap_probability",
    "time_to_collision",
    "riskiest_corner_time",
)
_FRAME_COLUMNS = ("stamp", "frame_id", "status", "frame_probability", "frame_alarm")
_OBJECT_COLUMNS = ("id", "class", "valid", *_SCALARS, "riskiest_corner", "alarm", "invalid_reason")
CSV_COLUMNS = (
    *_FRAME_COLUMNS,
    *_OBJECT_COLUMNS,
    "flags",
    *(f"corner_{name}" for name in CORNERS),
    *(f"side_{name}" for name in SIDES),
)

_LABELS = ("classification", "valid", "riskiest_corner", "alarm", "invalid_reason", "flags")
_NUMBERS = {
    **dict.fromkeys(_SCALARS, "%r"),
    "corner_probability": dict.fromkeys(CORNERS, "%r"),
    "side_probability": dict.fromkeys(SIDES, "%r"),
    "riskiest_corner_position": ["%r", "%r"],
}
_OBJECT = '{"id": "%s", %s, ' + json.dumps(_NUMBERS).replace('"%r"', "%r")[1:]

# What a spreadsheet would run as a formula, or read as a number and write back differently.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r\n]|(0\d+|\d{16,}|\d+[eE]\d+)$")


def known(value: float) -> float | None:
    """None for NaN."""
    return value if value == value else None


def corner_name(code: int) -> str | None:
    """None for `CORNER_NONE`."""
    return CORNERS[code] if code < len(CORNERS) else None


@functools.lru_cache(maxsize=1024)
def _labels(label: int, valid: bool, corner: int, alarm: bool, reason: int, flags: int) -> str:
    cause = Reason(reason).name.lower() if reason else None
    fields = {
        "class": CLASS_NAMES[label],
        "valid": valid,
        "riskiest_corner": corner_name(corner),
        "alarm": alarm,
    }
    return json.dumps(fields | {"invalid_reason": cause, "flags": flag_names(Flag, flags)})[1:-1]


def _objects_json(table: NDArray[Any]) -> str:
    """From a template, as building dictionaries for `json` would take a fifth of a replay's time."""
    parts = [table[name] for name in (*_SCALARS, "corner_probability", "side_probability")]
    numbers = np.column_stack([*parts, table["riskiest_corner_position"][:, :2]]).tolist()
    labels = map(_labels, *(table[name].tolist() for name in _LABELS))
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
        **({"objects": json.loads(_objects_json(risks.objects))} if objects else {}),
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
        "flags": flag_names(FrameFlag, risks.flags),
        **result_fields(risks, objects=False),
    }
    return f'{json_line(fields)[:-2]}, "objects": {_objects_json(risks.objects)}}}\n'


def cell(value: Any) -> Any:
    """Text that a spreadsheet would not leave alone gets a leading apostrophe."""
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def csv_rows(frame: dict[str, Any]) -> Iterator[list[Any]]:
    """One for each object of a parsed `frame_line`. A frame without any still gets a row, for its status."""
    start = [cell(frame[name]) for name in ("stamp", "frame_id", "status", "probability", "alarm")]
    if not frame["objects"]:
        yield start + [None] * (len(CSV_COLUMNS) - len(start))
    for item in frame["objects"]:
        parts = (*item["corner_probability"].values(), *item["side_probability"].values())
        yield [*start, *(cell(item[name]) for name in _OBJECT_COLUMNS), " ".join(item["flags"]), *parts]
