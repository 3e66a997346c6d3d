"""Results as JSON lines and as CSV rows. Unknown is null, or an empty cell."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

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

# What a spreadsheet would run as a formula, or read as a number and write back differently.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r\n]|(0\d+|\d{16,}|\d+[eE]\d+)$")


def known(value: float) -> float | None:
    """None for NaN."""
    return value if value == value else None


def corner_name(code: int) -> str | None:
    """None for `CORNER_NONE`."""
    return CORNERS[code] if code < len(CORNERS) else None


def object_fields(table: NDArray[Any], ids: Sequence[str] | None = None) -> list[dict[str, Any]]:
    """One dictionary for each record. `ids` replace the records' own, by their index."""
    raw, found = table["id"].tobytes(), []
    numbers = zip(*(table[name].tolist() for name in _SCALARS), strict=True)
    names = (
        "index",
        "id_type",
        "classification",
        "valid",
        "riskiest_corner",
        "alarm",
        "invalid_reason",
        "flags",
    )
    lists = ("corner_probability", "side_probability", "riskiest_corner_position")
    rest = zip(*(table[name].tolist() for name in (*names, *lists)), strict=True)
    for k, (scalars, values) in enumerate(zip(numbers, rest, strict=True)):
        index, id_type, label, valid, corner, alarm, reason, flags, corners, sides, position = values
        if not valid:
            corners = sides = [None] * 4
        found.append(
            {
                "id": id_text(raw[16 * k : 16 * k + 16], id_type) if ids is None else ids[index],
                "class": CLASS_NAMES[label],
                "valid": bool(valid),
                **{
                    name: value if value == value else None
                    for name, value in zip(_SCALARS, scalars, strict=True)
                },
                "riskiest_corner": corner_name(corner),
                "riskiest_corner_position": position[:2] if position[0] == position[0] else None,
                "corner_probability": dict(zip(CORNERS, corners, strict=True)),
                "side_probability": dict(zip(SIDES, sides, strict=True)),
                "alarm": bool(alarm),
                "invalid_reason": Reason(reason).name.lower() if reason else None,
                "flags": flag_names(Flag, flags),
            }
        )
    return found


def result_fields(risks: RiskArray, ids: Sequence[str] | None = None) -> dict[str, Any]:
    """What a scenario's line and a frame's have in common."""
    return {
        "status": risks.status.name.lower(),
        "detail": risks.detail,
        "horizon": risks.horizon,
        "probability": known(risks.probability),
        "warning_probability": known(risks.warning_probability),
        "objects": object_fields(risks.objects, ids),
    }


def frame_fields(risks: RiskArray) -> dict[str, Any]:
    """One frame of a replay."""
    timing = {"stamp": risks.stamp / 10**9, "age": known(risks.age), "frame_id": risks.frame}
    return {
        **timing,
        "alarm": risks.alarm,
        "flags": flag_names(FrameFlag, risks.flags),
        **result_fields(risks),
    }


def json_line(fields: dict[str, Any]) -> str:
    """Strict JSON, in ASCII."""
    return json.dumps(fields, allow_nan=False, check_circular=False) + "\n"


def cell(value: Any) -> Any:
    """Text that a spreadsheet would not leave alone gets a leading apostrophe."""
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def csv_rows(frame: dict[str, Any]) -> Iterator[list[Any]]:
    """One for each object of `frame_fields`. A frame without any still gets a row, for its status."""
    start = [cell(frame[name]) for name in ("stamp", "frame_id", "status", "probability", "alarm")]
    if not frame["objects"]:
        yield start + [None] * (len(CSV_COLUMNS) - len(start))
    for item in frame["objects"]:
        parts = (*item["corner_probability"].values(), *item["side_probability"].values())
        yield [*start, *(cell(item[name]) for name in _OBJECT_COLUMNS), " ".join(item["flags"]), *parts]
