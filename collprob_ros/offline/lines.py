"""Results as JSON lines and as CSV rows. Unknown is null, or an empty cell.

Objects are written from templates, as dictionaries for `json` or lists for `csv` would take longer than
assessing them does.
"""

from __future__ import annotations

import csv
import functools
import io
import json
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from collprob_ros.formats.codes import Class, Flag, FrameFlag, Reason, flag_names, id_writer
from collprob_ros.formats.objects.listing import id_names
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.risk import CORNERS, SIDES
from collprob_ros.risk.arrays import Floats

from .playback import Played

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
_PARTS = (*(f"corner_{name}" for name in CORNERS), *(f"side_{name}" for name in SIDES))
_MEASURES = ("critical_probability", "required_deceleration", "impact_speed", "gap", "speed", "belief")
_LABELS = ("classification", "valid", "riskiest_corner", "alarm", "invalid_reason", "flags")

CSV_COLUMNS = (
    *("stamp", "frame_id", "status", "frame_probability", "frame_alarm"),
    *("id", "class", "valid", *_SCALARS, "riskiest_corner", "alarm", "invalid_reason", "flags", *_PARTS),
    *(*_MEASURES, "direction", "brake"),
    *("frame_brake", "host_speed", "scene", "host"),
)
_OBJECT_COLUMNS = CSV_COLUMNS[CSV_COLUMNS.index("id") : CSV_COLUMNS.index("frame_brake")]

_JSON_NUMBERS = {
    **dict.fromkeys(_SCALARS, "%s"),
    "corner_probability": dict.fromkeys(CORNERS, "%s"),
    "side_probability": dict.fromkeys(SIDES, "%s"),
    **dict.fromkeys(_MEASURES, "%s"),
    "riskiest_corner_position": ["%s", "%s"],
}

# The kinds of number. Most of a frame's are 0 or unknown, and so are part of their object's template.
_ZERO, _SPELT, _UNKNOWN = range(3)

Pieces = Callable[[tuple[Any, ...], bytes], list[str]]

# What a spreadsheet would run as a formula, or read as a number and write back differently.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r\n]|(0\d+|\d{16,}|\d+[eE]\d+)$")


def known(value: float) -> float | None:
    """None for NaN."""
    return None if math.isnan(value) else value


def written_deceleration(required: ArrayLike) -> Floats:
    """No more than `BEYOND_BRAKING`."""
    return np.minimum(required, BEYOND_BRAKING)


def raw_ids(table: NDArray[Any]) -> list[bytes]:
    """Of `RISK` records."""
    return id_names(table["id"])


def corner_name(code: int) -> str | None:
    """None for `NO_CORNER`."""
    return CORNERS[code] if code < len(CORNERS) else None


def direction_name(code: int) -> str | None:
    """None for `NO_DIRECTION`."""
    return SIDES[code] if code < len(SIDES) else None


def json_line(fields: dict[str, Any]) -> str:
    """Strict JSON, in ASCII."""
    return json.dumps(fields, allow_nan=False) + "\n"


def cell(value: Any) -> Any:
    """Text that a spreadsheet would not leave alone gets a leading apostrophe."""
    if isinstance(value, str):
        return "'" + value if _NOT_TEXT.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def csv_line(values: Iterable[Any]) -> str:
    """One row, with its line ending."""
    text = io.StringIO()
    csv.writer(text).writerow(map(cell, values))
    return text.getvalue()


def _labels(codes: tuple[Any, ...]) -> dict[str, Any]:
    label, valid, corner, alarm, reason, flags, direction, brake = codes
    return {
        "class": CLASS_NAMES[label],
        "valid": valid,
        "riskiest_corner": corner_name(corner),
        "alarm": alarm,
        "brake": brake,
        "direction": direction_name(direction),
        "invalid_reason": Reason(reason).name.lower() if reason else None,
        "flags": flag_names(Flag, flags),
    }


def _pieces(template: str, kinds: bytes, unknown: str) -> list[str]:
    """The text around the id, which is the template's first field, and the numbers that must be spelt out."""
    texts = {_ZERO: "0.0", _SPELT: "%s", _UNKNOWN: unknown}
    filled = template % ("%s", *(texts[kind] for kind in kinds))
    return filled.replace("[null, null]", "null").split("%s")


@functools.lru_cache(maxsize=1024)
def _json_pieces(codes: tuple[Any, ...], kinds: bytes) -> list[str]:
    """Of an object with these labels, and these kinds of numbers."""
    template = '{"id": "%s", ' + json.dumps(_labels(codes) | _JSON_NUMBERS).replace('"%s"', "%s")[1:]
    return _pieces(template, kinds, "null")


@functools.lru_cache(maxsize=1024)
def _csv_pieces(codes: tuple[Any, ...], kinds: bytes) -> list[str]:
    """The same for its cells."""
    labels = _labels(codes)
    labels["flags"] = " ".join(labels["flags"])
    return _pieces(csv_line(labels.get(name, "%s") for name in _OBJECT_COLUMNS).rstrip(), kinds, "")


def _numbers(risks: RiskArray) -> Floats:
    """(n, k) in the order of `_JSON_NUMBERS`, which is also that of the CSV columns."""
    table, threats = risks.objects, risks.threats
    columns = [table[name] for name in (*_SCALARS, "corner_probability", "side_probability")]
    for name in _MEASURES:
        columns.append(
            written_deceleration(threats[name]) if name == "required_deceleration" else threats[name]
        )
    return np.column_stack([*columns, table["riskiest_corner_position"][:, :2]])


def _ids(table: NDArray[Any]) -> list[str]:
    """All objects of a frame have the same type of id."""
    return list(map(id_writer(table["id_type"].item(0)), raw_ids(table))) if len(table) else []


def _objects(risks: RiskArray, ids: list[str], numbers: Floats, pieces: Pieces, between: str) -> str:
    """The text of all objects, with that `between` them."""
    table, threats = risks.objects, risks.threats
    labels = [table[name] for name in _LABELS] + [threats["direction"], threats["brake"]]
    codes = zip(*(column.tolist() for column in labels), strict=True)
    kinds = np.ascontiguousarray(np.where(np.isfinite(numbers), numbers != 0, _UNKNOWN), dtype=np.uint8)
    own_kinds = kinds.view(f"V{kinds.shape[1]}")[:, 0].tolist()
    digits = map(repr, numbers[kinds == _SPELT].tolist())
    parts: list[str] = []
    for name, (opening, *middle, closing) in zip(ids, map(pieces, codes, own_kinds), strict=True):
        parts += opening, name
        for piece in middle:
            parts += piece, next(digits)
        parts += closing, between
    return "".join(parts[:-1])


def objects_json(risks: RiskArray) -> str:
    """The list of a frame's objects."""
    return f"[{_objects(risks, _ids(risks.objects), _numbers(risks), _json_pieces, ', ')}]"


def result_fields(risks: RiskArray) -> dict[str, Any]:
    """What a scenario's line and a frame's have in common, besides the objects."""
    return {
        "status": risks.status.name.lower(),
        "detail": risks.detail,
        "horizon": risks.horizon,
        "probability": known(risks.probability),
        "warning_probability": known(risks.warning_probability),
        "host_speed": known(risks.host_speed),
        "stopping_distance": known(risks.stopping_distance),
    }


def frame_line(played: Played) -> str:
    """One frame of a replay."""
    risks = played.assessment.risks
    run = {} if played.host is None else {"scene": played.scene, "host": played.host}
    fields = {
        **run,
        "stamp": risks.stamp / SECOND,
        "age": known(risks.age),
        "frame_id": risks.frame,
        "alarm": risks.alarm,
        "brake": risks.brake,
        "flags": flag_names(FrameFlag, risks.flags),
        **result_fields(risks),
    }
    opened = json_line(fields).removesuffix("}\n")
    return f'{opened}, "objects": {objects_json(risks)}}}\n'


def frame_rows(played: Played) -> str:
    """One CSV row for each object. A frame without any still gets a row, for its status."""
    risks = played.assessment.risks
    status = risks.status.name.lower()
    before = csv_line([risks.stamp / SECOND, risks.frame, status, known(risks.probability), risks.alarm])
    before = before.removesuffix("\r\n")
    after = csv_line([risks.brake, known(risks.host_speed), played.scene, played.host])
    ids = list(map(cell, _ids(risks.objects)))
    without_position = _numbers(risks)[:, :-2]
    middle = _objects(risks, ids, without_position, _csv_pieces, between=f",{after}{before},")
    empty = "," * (len(_OBJECT_COLUMNS) - 1)
    return f"{before},{middle or empty},{after}"
