"""`ThreatArray`, written from the answer to a frame."""

from __future__ import annotations

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    critical, alarm, brake = threats["critical_probability"], objects["alarm"], threats["brake"]
    likely = np.fmax(objects["probability"], critical) >= MATTERS
    rows = (objects["valid"] & (likely | alarm | brake)).nonzero()[0]
    keys = -critical[rows], ~alarm[rows], ~brake[rows]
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
        np.ndarray((len(rows), table.itemsize), np.uint8, table.take(rows).tobytes())
        for table in (answer.threats, answer.objects)
    ]
    return np.concatenate(both, axis=1).take(_SOURCES, axis=1)


def serialize_threats(answer: RiskArray) -> bytes:
    """The message in CDR."""
    records = _records(answer)
    numbers = answer.age, critical_probability(answer), answer.host_speed, answer.stopping_distance
    middle = struct.pack("<4d??2xI", *numbers, answer.alarm, answer.brake, len(records))
    return b"".join([answer.head(), middle, records.tobytes()[:-_PADDING]])
