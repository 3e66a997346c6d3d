"""Compiles a type description into a function that finds every field in CDR bytes.

Fields at fixed distances from each other form a block. The function walks only from block to block,
by the lengths of strings and sequences, and notes where each starts. It copies nothing, so a wrong
length costs no memory. Its source holds numbers alone, never a name from the description.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .description import PRIMITIVES, Field, FormatError, Types, fields_of

MOST_ITEMS = 10_000  # in a sequence at the top of a message: objects, transforms or points

_MOST_DEPTH = 16
_MOST_FIELDS = 5_000


class TooManyItemsError(FormatError):
    """A list at the top of the message is longer than `MOST_ITEMS`."""


@dataclass
class Block:
    """Bytes whose layout is fixed once their start is aligned."""

    starts: int  # which of the walk's lists holds their offsets
    alignment: int
    size: int = 0
    repeats: int | None = None  # the list of how many such blocks follow each start


class Leaf(NamedTuple):
    """Where a primitive field is."""

    block: Block
    offset: int
    code: str
    length: int  # of a fixed array, else 0


def _check(count: int, room: int, bound: int, top: bool) -> None:
    if count > room or 0 < bound < count:
        raise FormatError(f"a list claims {count} items, more than fit")
    if top and count > MOST_ITEMS:
        raise TooManyItemsError(f"the message lists {count} items; the limit is {MOST_ITEMS}")


class Plan:
    """The compiled layout of one type. Fields are named by paths such as `objects.pose.position.x`."""

    def __init__(self, types: Types, name: str) -> None:
        self.name = name
        self.leaves: dict[str, Leaf] = {}
        self.counts: dict[str, int] = {}  # sequence -> the list of its lengths
        self.strings: dict[str, int] = {}  # string -> the list of the offsets of its length
        self.wide: list[int] = []  # the lists of lengths of sequences of 8-byte primitives
        self._types = types
        self._lists = 0  # how many the walk fills
        self._fields = 0  # how many have been visited
        self._runs: dict[tuple[str, str], Leaf | None] = {}
        self._lines: list[str] = []
        self._indent = 1
        self._block: Block | None = None
        self._struct(name, "", 0)
        self._close()
        lists = range(self._lists)
        source = [
            "def walk(words, size):",
            f" lists = [[] for _ in range({self._lists})]",
            *(f" note{k} = lists[{k}].append" for k in lists),
            " p = 0",
            *self._lines,
            " return p, lists",
        ]
        scope: dict[str, Any] = {"check": _check}
        exec("\n".join(source), scope)
        # From the payload as 32-bit words and its size, to the end of the message and the lists.
        self.walk: Callable[[Sequence[int], int], tuple[int, list[list[int]]]] = scope["walk"]

    def run(self, path: str, names: str) -> Leaf | None:
        """The first of these one-letter fields, if they follow each other and are of one type."""
        if (path, names) not in self._runs:
            first, *rest = (self.leaves.get(f"{path}.{name}") for name in names)
            size = int(first.code[1]) if first else 0
            follows = first and rest == [
                first._replace(offset=first.offset + size * k) for k in range(1, len(names))
            ]
            self._runs[path, names] = first if follows else None
        return self._runs[path, names]

    def _emit(self, line: str) -> None:
        self._lines.append(" " * self._indent + line)

    def _new_list(self) -> int:
        self._lists += 1
        return self._lists - 1

    def _close(self) -> None:
        if self._block is not None:
            self._emit(f"p += {self._block.size}")
            self._block = None

    def _align(self, alignment: int) -> None:
        self._close()
        if alignment > 1:
            self._emit(f"p = (p + {alignment - 1}) & {-alignment}")

    def _place(self, block: Block, path: str, field: Field) -> None:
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
                self._align(alignment)
                self._block = Block(self._new_list(), alignment)
                self._emit(f"note{self._block.starts}(p)")
            self._place(self._block, path, field)
        elif field.type == "string":
            self._align(4)
            self.strings[path] = self._new_list()
            self._emit(f"note{self.strings[path]}(p); p += 4 + words[p >> 2]")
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
        top = self._indent == 1
        self._align(4 if field.sequence else 1)
        self._emit("n = words[p >> 2]; p += 4" if field.sequence else f"n = {int(field.length)}")
        self.counts[path] = self._new_list()
        self._emit(f"note{self.counts[path]}(n)")
        if field.sequence and PRIMITIVES.get(field.type, "").endswith("8"):
            self.wide.append(self.counts[path])
        flat = self._flat(path, item, depth) if field.sequence else None
        even = flat is not None and self._even(flat, self.counts[path])
        if top or field.length or not even:
            self._emit(f"if n: check(n, size - p, {int(field.length)}, {top})")
        if flat is not None and even:
            block = self.leaves[flat[0][0]].block
            self._emit("if n:")
            self._emit(f" p = (p + {block.alignment - 1}) & {-block.alignment}")
            self._emit(f"note{block.starts}(p); p += n * {block.size}")
            return
        self._emit("for _ in range(n):")
        self._indent += 1
        self._single(path, item, depth)
        self._close()
        self._emit("if p > size: raise IndexError")
        self._indent -= 1

    def _even(self, flat: list[tuple[str, Field]], counts: int) -> bool:
        """Lay a sequence's items out as one block, and say whether they are evenly spaced."""
        sizes = [int(PRIMITIVES[field.type][1]) for _, field in flat]
        block = Block(self._new_list(), max(sizes), repeats=counts)
        for path, field in flat:
            self._place(block, path, field)
        # The length before them leaves the first item aligned to 4.
        return block.size % block.alignment == 0 and block.alignment <= max(sizes[0], 4)
