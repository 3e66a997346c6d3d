"""What a storage file offers, whatever its format."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol


class Topic(NamedTuple):
    """Two connections with the same values are the same topic."""

    name: str
    type: str  # package/msg/Name
    encoding: str = "cdr"  # or "ros1"
    definition: str = ""  # in the .msg or the IDL syntax; Humble records none


Record = tuple[Topic, int, bytes]  # and the time of recording, in ns


class Storage(Protocol):
    """One file."""

    counts: dict[Topic, int]

    def messages(self, wanted: Collection[Topic]) -> Iterator[Record]:
        """In the order of recording. Any exception means that the rest cannot be read."""
