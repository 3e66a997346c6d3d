"""`ThreatArray`, written from the answer to a frame."""

from __future__ import annotations

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cdr.writer import LITTLE_ENDIAN_CDR, duration
from .risks import RISK, THREAT, RiskArray

THREATS_TYPE = "collprob_ros/msg/ThreatArray"

MATTERS = 0.01  # the probability from which an object is listed

_FIELDS = (
    "critical_probability",
    "required_deceleration",
    "impact_speed",
    "gap",
    "speed",
    "belief",
    "probability",
    "time_to_collision",
    "id",
    "index",
    "flags",
    "id_type",
    "classification",
    "direction",
    "alarm",
    "brake",
)
_OF_THREAT = [name for name in _FIELDS if name in (THREAT.names or ())]
_OF_RISK = [name for name in _FIELDS if name not in _OF_THREAT]
_LAYOUT = [(name, THREAT[name] if name in _OF_THREAT else RISK[name]) for name in _FIELDS]
# `Threat` as it lies on the wire, with the padding that leads to the next one.
_WIRE = np.dtype(_LAYOUT, align=True)
_PADDING = _WIRE.itemsize - np.dtype(_LAYOUT).itemsize


def rows_that_matter(answer: RiskArray) -> NDArray[np.intp]:
    """Places in `answer.objects` and `answer.threats`, the most urgent first."""
    objects, threats = answer.objects, answer.threats
    likely = np.fmax(objects["probability"], threats["critical_probability"]) >= MATTERS
    rows = (objects["valid"] & (likely | objects["alarm"] | threats["brake"])).nonzero()[0]
    keys = -threats["critical_probability"][rows], ~objects["alarm"][rows], ~threats["brake"][rows]
    return rows[np.lexsort(keys)]


def critical_probability(answer: RiskArray) -> float:
    """The largest of the objects': 0 where there are none, and NaN while the risk is unknown."""
    if math.isnan(answer.probability):
        return math.nan
    return float(np.fmax.reduce(answer.threats["critical_probability"], initial=0.0))


def _records(answer: RiskArray) -> NDArray[Any]:
    rows = rows_that_matter(answer)
    records = np.zeros(len(rows), _WIRE)
    if len(rows):
        # Structured arrays are assigned field by field, in order.
        records[_OF_THREAT] = answer.threats[rows][_OF_THREAT]
        records[_OF_RISK] = answer.objects[rows][_OF_RISK]
    return records


def _append(out: bytearray, alignment: int, layout: str, *values: object) -> None:
    out += bytes(-len(out) % alignment) + struct.pack("<" + layout, *values)


def _append_text(out: bytearray, text: str) -> None:
    raw = text.encode("utf-8", "replace").replace(b"\0", b"?")
    _append(out, 4, f"I{len(raw) + 1}s", len(raw) + 1, raw)


def serialize_threats(answer: RiskArray) -> bytes:
    """The message in CDR."""
    records = _records(answer)
    out = bytearray()
    _append(out, 4, "iI", *duration(answer.stamp).values())
    _append_text(out, answer.frame)
    _append(out, 1, "B", answer.status)
    _append_text(out, answer.detail)
    _append(out, 4, "I", answer.flags)
    numbers = answer.age, critical_probability(answer), answer.host_speed, answer.stopping_distance
    _append(out, 8, "4d", *numbers)
    _append(out, 1, "??", answer.alarm, answer.brake)
    _append(out, 4, "I", len(records))  # which ends on a multiple of 8, where the records start
    return b"".join([LITTLE_ENDIAN_CDR, out, records.tobytes()[:-_PADDING]])
