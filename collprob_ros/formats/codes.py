"""The constants of the package's messages. `msg/` says what each means."""

from __future__ import annotations

import enum
from collections.abc import Callable


class Status(enum.IntEnum):
    """Of a frame."""

    OK = 0
    DEGRADED = 1
    OBJECTS_MISSING = 2
    OBJECTS_LATE = 3
    ODOMETRY_MISSING = 4
    ODOMETRY_LATE = 5
    TRANSFORM_MISSING = 6
    TRANSFORM_LATE = 7
    MALFORMED = 8
    TOO_MANY_OBJECTS = 9
    INTERNAL_ERROR = 10
    MOTION_UNKNOWN = 11
    STAMPS_STUCK = 12


class FrameFlag(enum.IntEnum):
    """Bits of a frame's flags."""

    RELATIVE = 1
    TRAJECTORY_FALLBACK = 2
    TIME_RESET = 4
    HOST_RATES_REPLACED = 8


class Flag(enum.IntEnum):
    """Bits of an object's flags."""

    COVARIANCE_DEFAULTED = 1
    COVARIANCE_REPAIRED = 2
    YAW_VARIANCE_REPAIRED = 4
    QUATERNION_REPAIRED = 8
    CLASS_MISSING = 16
    SHAPE_REPAIRED = 32
    EXISTENCE_REPAIRED = 64
    VELOCITY_UNKNOWN = 128
    PATH_DROPPED = 256
    RATES_REPLACED = 512
    HEADING_UNKNOWN = 1024
    OTHER_LEVEL = 2048
    REMEMBERED = 4096
    PASSABLE = 8192


REPAIRS = 1023  # the bits of `Flag` that are repairs
NO_CORNER = 255
NO_DIRECTION = 255


class Reason(enum.IntEnum):
    """Why an object is invalid."""

    NONE = 0
    STATE = 1
    ORIENTATION = 2
    COVARIANCE = 3
    SHAPE = 4
    MODEL = 5
    NUMERICAL = 6


class IdType(enum.IntEnum):
    """What an object's 16 bytes of id hold."""

    UUID = 0
    NUMBER = 1
    INDEX = 2
    TEXT = 3


class Class(enum.IntEnum):
    """Of an object."""

    UNKNOWN = 0
    CAR = 1
    TRUCK = 2
    BUS = 3
    TRAILER = 4
    MOTORCYCLE = 5
    BICYCLE = 6
    PEDESTRIAN = 7
    ANIMAL = 8


def flag_names(kind: type[enum.IntEnum], bits: int) -> list[str]:
    """The set bits, in lower case."""
    return [flag.name.lower() for flag in kind if bits & flag.value] if bits else []


def id_writer(id_type: int) -> Callable[[bytes], str]:
    """It gives 32 hex digits for a UUID, decimal for a number, and a text as it is."""
    if id_type == IdType.TEXT:
        return lambda raw: raw.rstrip(b"\0").decode("ascii", "replace")
    if id_type == IdType.UUID:
        return bytes.hex
    return lambda raw: str(int.from_bytes(raw, "big"))


def id_text(raw: bytes, id_type: int) -> str:
    """One id, by `id_writer`."""
    return id_writer(id_type)(raw)
