"""`CollisionRiskArray`, written from one structured array."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cdr.writer import LITTLE_ENDIAN_CDR, duration, write_text
from .codes import Status

RISKS_TYPE = "collprob_ros/msg/CollisionRiskArray"

_NUMBERS = [
    *(
        (name, "<f8")
        for name in ("probability", "warning_probability", "overlap_probability", "time_to_collision")
    ),
    ("corner_probability", "<f8", (4,)),
    ("side_probability", "<f8", (4,)),
    ("riskiest_corner_position", "<f8", (3,)),
    ("riskiest_corner_time", "<f8"),
    ("existence_probability", "<f8"),
]
_BYTES = [
    *((name, "u1") for name in ("id_type", "classification", "riskiest_corner", "invalid_reason")),
    ("valid", "?"),
    ("alarm", "?"),
]
# `CollisionRisk` as it lies on the wire, with the padding that leads to the next one.
RISK = np.dtype(
    [*_NUMBERS, ("id", "u1", (16,)), ("index", "<u4"), ("flags", "<u4"), *_BYTES],
    align=True,
)
_PADDING = RISK.itemsize - np.dtype([item for item in RISK.descr if item[0]]).itemsize

# What it would take to avoid an object. `Threat.msg` gives the meanings.
THREAT = np.dtype(
    [
        ("critical_probability", "f8"),
        ("required_deceleration", "f8"),  # m/s^2; infinite where the host's braking cannot avoid contact
        ("impact_speed", "f8"),  # m/s
        ("gap", "f8"),  # m
        ("speed", "f8"),  # m/s, the object's own, over ground
        ("belief", "f8"),  # from 0 to 1, that the track is real
        ("direction", "u1"),  # place in SIDES, or NO_DIRECTION
        ("brake", "?"),
    ]
)


@dataclass
class RiskArray:
    """The answer to a frame: the fields of the message, and those of its `ThreatArray`. Unknown is NaN."""

    stamp: int  # ns
    frame: str
    status: Status
    horizon: float
    warning_time: float
    detail: str = ""
    flags: int = 0
    age: float = np.nan
    probability: float = np.nan
    warning_probability: float = np.nan
    alarm: bool = False
    objects: NDArray[Any] = field(default_factory=lambda: np.zeros(0, RISK))
    brake: bool = False
    host_speed: float = np.nan  # m/s, not negative
    stopping_distance: float = np.nan  # m that the host needs with a normal reaction
    threats: NDArray[Any] = field(default_factory=lambda: np.zeros(0, THREAT))  # row for row with `objects`

    def head(self) -> bytes:
        """What both messages begin with in CDR, up to where their first number of 8 bytes lies."""
        out = bytearray(struct.pack("<iI", *duration(self.stamp).values()))
        write_text(out, self.frame)
        out.append(self.status)
        write_text(out, self.detail)
        out += bytes(-len(out) % 4) + struct.pack("<I", self.flags)
        return LITTLE_ENDIAN_CDR + out + bytes(-len(out) % 8)

    def serialize(self) -> bytes:
        """The message in CDR."""
        numbers = self.age, self.horizon, self.probability, self.warning_time, self.warning_probability
        middle = struct.pack("<5d?3xI", *numbers, self.alarm, len(self.objects))
        return b"".join([self.head(), middle, self.objects.tobytes()[:-_PADDING]])
