"""The steps of a walk through a message, which plan.py lays out and walker.pyx takes."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import NamedTuple

from .description import FormatError

MOST_ITEMS = 10_000  # in a sequence at the top of a message: objects, transforms or points
NO_LIST = -1

Place = tuple[int, int, int, int, int]  # the arguments of `Walk.field`


class TooManyItemsError(FormatError):
    """A list at the top of the message is longer than `MOST_ITEMS`."""


class Kind(enum.IntEnum):
    """Of a step."""

    BLOCK = 0  # bytes whose layout is fixed once their start is aligned
    TEXT = 1
    RUN = 2  # a sequence of such blocks, evenly spaced
    LIST = 3  # any other sequence or array, whose items take the next `inner` steps


@dataclass
class Step:
    """The walk fills numbered lists, and a step names those that it adds to."""

    kind: Kind
    starts: int = NO_LIST  # the list of its offsets
    counts: int = NO_LIST  # the list of its numbers of items
    alignment: int = 1
    size: int = 0  # bytes of one block
    length: int = 0  # of an array, or the bound of a sequence
    is_sequence: bool = False
    inner: int = 0

    def place(self, offset: int, width: int) -> Place:
        """Of so many bytes of its block."""
        return self.starts, self.counts, self.size, offset, width


class Leaf(NamedTuple):
    """Where a primitive field is."""

    block: Step
    offset: int
    code: str
    length: int  # of a fixed array, else 0
