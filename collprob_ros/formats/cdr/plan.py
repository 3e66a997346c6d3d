"""Turns a type description into the steps that find every field in CDR bytes.

Fields at fixed distances from each other form a block. The walk goes only from block to block, by the
lengths of strings and sequences, and notes where each starts.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .description import PRIMITIVES, Field, FormatError, Types, fields_of
from .record import Stretch, Wanted, stretches
from .steps import Kind, Leaf, Place, Step

_MOST_DEPTH = 16
_MOST_FIELDS = 5_000
_WORD = 4  # bytes of a sequence's length


class Access(NamedTuple):
    """How to read some values of each occurrence of a block."""

    place: Place
    length: int  # of a row; 0 for a single value
    dtypes: list[np.dtype[Any]]  # for a big-endian message, and for a little-endian one


def _access(leaf: Leaf, length: int) -> Access:
    dtypes = [np.dtype(order + leaf.code) for order in "><"]
    width = (length or 1) * dtypes[0].itemsize
    return Access(leaf.block.place(leaf.offset, width), length, dtypes)


class Plan:
    """The compiled layout of one type. Fields are named by paths such as `objects.pose.position.x`."""

    def __init__(self, types: Types, name: str) -> None:
        self.name = name
        self.leaves: dict[str, Leaf] = {}
        self.counts: dict[str, int] = {}  # sequence -> the list of its lengths
        self.strings: dict[str, int] = {}  # string -> the list of the offsets of its length
        self.wide: list[int] = []  # the lists of lengths of sequences of 8-byte primitives
        self.lists = 0  # how many the walk fills
        self._types = types
        self._fields = 0  # how many have been visited
        self._accesses: dict[tuple[str, str], Access | None] = {}
        self._records: dict[Wanted, list[Stretch]] = {}
        self._steps: list[Step] = []
        self._block: Step | None = None  # the one that further fields may join
        self._struct(name, "", 0)
        # No message is that long, and in the walk's 64 bits this times a number of items does not overflow.
        if any(max(step.size, step.length) >= 2**31 for step in self._steps):
            raise FormatError(f"the definition of {name} is too large")
        self.steps = np.array([list(vars(step).values()) for step in self._steps], dtype=np.int64).tobytes()

    def access(self, path: str, names: str) -> Access | None:
        """To a primitive field, or to its one-letter fields if they follow each other and are of one type."""
        if (path, names) not in self._accesses:
            first, *rest = [self.leaves.get(f"{path}.{name}") for name in names] or [self.leaves.get(path)]
            found = None
            if first is not None:
                size = int(first.code[1])
                if rest == [first._replace(offset=first.offset + size * k) for k in range(1, len(names))]:
                    found = _access(first, len(names) or first.length)
            self._accesses[path, names] = found
        return self._accesses[path, names]

    def record(self, wanted: Wanted) -> list[Stretch]:
        """Raises as `stretches` does."""
        if (found := self._records.get(wanted)) is None:
            found = self._records[wanted] = stretches(self.leaves, wanted)
        return found

    def _new_list(self) -> int:
        self.lists += 1
        return self.lists - 1

    def _add(self, step: Step) -> None:
        self._steps.append(step)
        self._block = step if step.kind == Kind.BLOCK else None

    def _place(self, block: Step, path: str, field: Field) -> None:
        code = PRIMITIVES[field.type]
        size = int(code[1])
        offset = -(-block.size // size) * size
        self.leaves[path] = Leaf(block, offset, code, field.length)
        block.size = offset + size * max(field.length, 1)

    def _struct(self, name: str, prefix: str, depth: int) -> None:
        for field in fields_of(self._types, name):
            self._fields += 1
            if depth > _MOST_DEPTH or self._fields > _MOST_FIELDS:
                raise FormatError(f"the definition of {self.name} is too deep or too large")
            if field.sequence or (field.length and field.type not in PRIMITIVES):
                self._list(prefix + field.name, field, depth)
            else:
                self._single(prefix + field.name, field, depth)

    def _single(self, path: str, field: Field, depth: int) -> None:
        if field.type in PRIMITIVES:
            alignment = int(PRIMITIVES[field.type][1])
            if self._block is None or alignment > self._block.alignment:
                self._add(Step(Kind.BLOCK, self._new_list(), alignment=alignment))
            self._place(self._steps[-1], path, field)
        elif field.type == "string":
            self.strings[path] = self._new_list()
            self._add(Step(Kind.TEXT, self.strings[path]))
        else:
            self._struct(field.type, path + ".", depth + 1)

    def _flat(self, path: str, field: Field, depth: int) -> list[tuple[str, Field]] | None:
        """An item's primitives, if it has nothing of variable size."""
        self._fields += 1
        if field.sequence or field.type == "string" or depth > _MOST_DEPTH or self._fields > _MOST_FIELDS:
            return None
        if field.type in PRIMITIVES:
            return [(path, field)]
        found: list[tuple[str, Field]] = []
        for inner in fields_of(self._types, field.type):
            part = None if field.length else self._flat(f"{path}.{inner.name}", inner, depth + 1)
            if part is None:
                return None
            found += part
        return found

    def _list(self, path: str, field: Field, depth: int) -> None:
        item = Field(field.name, field.type)
        step = Step(Kind.LIST, counts=self._new_list(), length=field.length, is_sequence=field.sequence)
        self._add(step)
        self.counts[path] = step.counts
        if field.sequence and PRIMITIVES.get(field.type, "").endswith("8"):
            self.wide.append(step.counts)
        flat = self._flat(path, item, depth) if field.sequence else None
        if flat and self._even(flat, step):
            step.kind = Kind.RUN
            step.starts = self._new_list()
            return
        before = len(self._steps)
        self._single(path, item, depth)
        step.inner = len(self._steps) - before
        self._block = None

    def _even(self, flat: list[tuple[str, Field]], block: Step) -> bool:
        """Lay a sequence's items out as one block, and say whether they are evenly spaced."""
        sizes = [int(PRIMITIVES[field.type][1]) for _, field in flat]
        block.alignment = max(sizes)
        for path, field in flat:
            self._place(block, path, field)
        # The length before them leaves the first item aligned to 4.
        return block.size % block.alignment == 0 and block.alignment <= max(sizes[0], _WORD)
