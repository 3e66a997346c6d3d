"""What fields a message type has, whoever tells it: rclpy, a bag, or the built-in table."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.resources import shared

# The NumPy code of each primitive. Its digit is both its size and its alignment.
PRIMITIVES = {
    **dict.fromkeys(("bool", "byte", "char", "uint8"), "u1"),
    **{f"int{8 * size}": f"i{size}" for size in (1, 2, 4, 8)},
    **{f"uint{8 * size}": f"u{size}" for size in (2, 4, 8)},
    "float32": "f4",
    "float64": "f8",
}

_FIELD = re.compile(r"([\w/]+)(?:<=\d+)?(\[(<=)?(\d*)\])?\s+(\w+)")


class FormatError(ValueError):
    """Bytes or a type description cannot be read."""


class Field(NamedTuple):
    """One field of a message type."""

    name: str
    type: str  # a key of PRIMITIVES, "string", or "package/msg/Name"
    length: int = 0  # of a fixed array, or the bound of a sequence; 0 for neither
    sequence: bool = False


Types = Mapping[str, tuple[Field, ...]]  # by "package/msg/Name"


def full_name(name: str, package: str = "") -> str:
    """`package/msg/Name`, from that or from `package/Name` or `Name`."""
    parts = name.split("/")
    return f"{parts[0] if len(parts) > 1 else package}/msg/{parts[-1]}"


def parse_field(text: str, package: str) -> Field:
    """From a line of a `.msg` file."""
    match = _FIELD.match(text.strip())
    if match is None:
        raise FormatError(f"not a field: {text!r}")
    kind, brackets, bounded, length, name = match.groups()
    if kind not in PRIMITIVES and kind != "string":
        kind = full_name(kind, package)
    return Field(name, kind, int(length or 0), bool(brackets) and bool(bounded or not length))


@functools.cache
def built_in_types() -> Types:
    """The types of `layouts.txt`, and this package's own."""
    types = {}
    packages = []
    for line in Path(__file__).with_name("layouts.txt").read_text("utf-8").replace(",\n", ",").splitlines():
        if line.startswith("["):
            packages = line.strip("[]").split()
        elif line and not line.startswith("#"):
            name, fields = line.split(":")
            for package in packages:
                types[full_name(name, package)] = tuple(parse_field(f, package) for f in fields.split(","))
    for path in shared("msg").glob("*.msg"):
        lines = (line.partition("#")[0].strip() for line in path.read_text("utf-8").splitlines())
        fields_only = (line for line in lines if line and not re.match(r"\S+\s+\w+\s*=", line))
        types[f"collprob_ros/msg/{path.stem}"] = tuple(parse_field(f, "collprob_ros") for f in fields_only)
    return types


def fields_of(types: Types, name: str) -> tuple[Field, ...]:
    """The fields on the wire, where a type without any takes one byte."""
    if name not in types:
        raise FormatError(f"the layout of {name} is not known")
    return types[name] or (Field("_", "uint8"),)


def struct_code(dtype: np.dtype[Any]) -> str:
    """A primitive's letter in the module `struct`, where a long has only 4 bytes."""
    return dtype.char.replace("l", "q").replace("L", "Q")
