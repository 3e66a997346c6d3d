"""What a storage file offers, whatever its format."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol

from collprob_ros.formats.cdr.description import full_name

FOREVER = 2**63 - 1  # ns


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
    damage: list[str]  # each to follow the file's name, as "is cut off" does. Reading may add to it.

    def messages(self, wanted: Collection[Topic], start: int, stop: int) -> Iterator[Record]:
        """Those recorded from `start` to before `stop`, in order. An exception loses the rest."""


def type_name(name: str) -> str:
    """ROS 1 and the first releases of ROS 2 left out the `msg` in the middle."""
    return full_name(name) if name.count("/") == 1 else name
