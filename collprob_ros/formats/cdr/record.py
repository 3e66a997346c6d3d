"""Several fields of a message at once, for messages that are too small to be worth arrays."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .description import FormatError, struct_code
from .steps import Leaf, Place

# Primitive fields in the order in which they are wanted: each one's path, and its length if it is an array.
Wanted = tuple[tuple[str, int], ...]


class Stretch(NamedTuple):
    """Wanted fields that lie in one block, in their order."""

    place: Place
    layouts: list[struct.Struct]  # for a big-endian message, and for a little-endian one


def letters(path: str, names: str = "xyz") -> Wanted:
    """The one-letter fields of a point, vector or quaternion."""
    return tuple((f"{path}.{name}", 0) for name in names)


def stretches(leaves: Mapping[str, Leaf], wanted: Wanted) -> list[Stretch]:
    """As few as can be. Raises KeyError for a field that is missing, and FormatError for a wrong length."""
    runs: list[list[Leaf]] = []
    for path, length in wanted:
        leaf = leaves[path]
        if leaf.length != length:
            raise FormatError(f"{path} is not an array of {length}" if length else f"{path} is an array")
        if runs and runs[-1][-1].block is leaf.block and runs[-1][-1].offset < leaf.offset:
            runs[-1].append(leaf)
        else:
            runs.append([leaf])
    return [_stretch(run) for run in runs]


def _stretch(run: list[Leaf]) -> Stretch:
    layout = ""
    end = 0
    for leaf in run:
        dtype = np.dtype(leaf.code)
        count = leaf.length or 1
        layout += f"{leaf.offset - end}x{count}{struct_code(dtype)}"
        end = leaf.offset + count * dtype.itemsize
    return Stretch(run[0].block.place(0, end), [struct.Struct(order + layout) for order in "><"])
