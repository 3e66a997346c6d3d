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


def _wire_sources() -> tuple[NDArray[np.intp], int]:
    """For each byte of a `Threat` on the wire, its place in a THREAT and a RISK end to end.

    The fields need no padding between them. The second value is that which leads to the next one.
    """
    both: Any = np.dtype([("threat", THREAT), ("risk", RISK)])
    places: list[int] = []
    for name in _FIELDS:
        part, start = both.fields["threat" if name in both["threat"].names else "risk"]
        field, offset = part.fields[name]
        places += range(start + offset, start + offset + field.itemsize)
    padding = -len(places) % _ALIGNMENT
    return np.array(places + places[-1:] * padding), padding


_ALIGNMENT = 8  # bytes
_SOURCES, _PADDING = _wire_sources()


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


def _records(answer: RiskArray) -> NDArray[np.uint8]:
    """(rows, bytes) as they lie on the wire."""
    rows = rows_that_matter(answer)
    both = [
        table.take(rows).view(np.uint8).reshape(len(rows), table.itemsize)
        for table in (answer.threats, answer.objects)
    ]
    return np.concatenate(both, axis=1).take(_SOURCES, axis=1)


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
