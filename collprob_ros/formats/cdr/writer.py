"""Dictionaries to CDR bytes, by a type description."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from .description import PRIMITIVES, Field, FormatError, Types, fields_of, struct_code

LITTLE_ENDIAN_CDR = b"\0\1\0\0"

_PACK = {kind: struct.Struct("<" + struct_code(np.dtype(code))) for kind, code in PRIMITIVES.items()}


def header(stamp: int, frame: str) -> dict[str, Any]:
    """A `std_msgs/Header`, from a stamp in nanoseconds."""
    return {"stamp": duration(stamp), "frame_id": frame}


def duration(nanoseconds: int) -> dict[str, int]:
    """A Time or a Duration, of at most what that can hold."""
    seconds, fraction = divmod(min(nanoseconds, 2**31 * 10**9 - 1), 10**9)
    return {"sec": seconds, "nanosec": fraction}


def serialize(types: Types, name: str, values: Mapping[str, Any]) -> bytes:
    """Fields that are left out are zero or empty.

    A nested type may be given as a tuple of its fields. A sequence of points, or of any type whose
    fields are all of one primitive, may be an (items, fields) array.
    """
    out = bytearray()
    _write_struct(out, types, name, values)
    return LITTLE_ENDIAN_CDR + out


def write_text(out: bytearray, text: str) -> None:
    """Add a string to a payload. A zero within it would end it for some readers."""
    raw = text.encode("utf-8", "replace").replace(b"\0", b"?") + b"\0"
    length = _PACK["uint32"]
    _align(out, length.size)
    out += length.pack(len(raw)) + raw


def _align(out: bytearray, size: int) -> None:
    out += bytes(-len(out) % size)


def _write_struct(out: bytearray, types: Types, name: str, values: Any) -> None:
    fields = fields_of(types, name)
    if not isinstance(values, Mapping):
        values = dict(zip((field.name for field in fields), values, strict=True))
    used = 0
    for field in fields:
        value = values.get(field.name)
        used += field.name in values
        if field.sequence or field.length:
            _write_list(out, types, field, value)
        else:
            _write_one(out, types, field.type, value)
    if used != len(values):
        raise FormatError(f"{name} has no field {', '.join(set(values) - {field.name for field in fields})}")


def _write_one(out: bytearray, types: Types, kind: str, value: Any) -> None:
    if kind in _PACK:
        _align(out, _PACK[kind].size)
        out += _PACK[kind].pack(0 if value is None else value)
    elif kind == "string":
        write_text(out, value or "")
    else:
        _write_struct(out, types, kind, {} if value is None else value)


def _write_list(out: bytearray, types: Types, field: Field, items: Any) -> None:
    kind = field.type
    if items is None:
        items = [] if field.sequence else [0 if kind in PRIMITIVES else None] * field.length
    if field.sequence:
        _write_one(out, types, "uint32", len(items))
    elif len(items) != field.length:
        raise FormatError(f"{field.name} takes {field.length} values, not {len(items)}")
    if isinstance(items, np.ndarray) and kind in types:
        kind = types[kind][0].type
    if kind not in PRIMITIVES:
        for item in items:
            _write_one(out, types, kind, item)
    elif len(items):
        _align(out, _PACK[kind].size)
        out += items if isinstance(items, bytes) else np.asarray(items, "<" + PRIMITIVES[kind]).tobytes()
