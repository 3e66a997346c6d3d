"""What `replay` and `scan` see of a recording, whether it is a bag or a track table."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Protocol

from collprob_ros.monitor.result import Assessment

LEAD_IN = 30.0  # s that are played unseen before a chosen start; the monitor forgets what is older


class Wishes(NamedTuple):
    """What the user asked to read. None leaves the choice open."""

    objects: str | None = None  # a bag's topic, as are the next two
    odometry: str | None = None
    trajectory: str | None = None
    start: float | None = None  # s, as `Played.time` counts
    end: float | None = None
    scene: str | None = None  # of a table
    host: str | None = None  # an id in a table
    columns: tuple[str, ...] = ()  # each NAME=COLUMN, for a table with other names

    @property
    def stretch(self) -> str:
        """In words, and empty if none is chosen."""
        ends = (("from", self.start), ("until", self.end))
        return " ".join(f"{word} {time:.10g} s" for word, time in ends if time is not None)

    def covers(self, time: float) -> bool:
        """Whether a frame lies in the chosen stretch, whose ends belong to it."""
        return (self.start is None or time >= self.start) and (self.end is None or time <= self.end)


class Played(NamedTuple):
    """The answer to one frame.

    A table is played as several runs, one for each host of each scene. A run begins wherever `scene` or
    `host` changes. It has a monitor of its own, and `time` and the stamp start again.
    """

    recorded: int  # ns, when the message was; a table's runs are laid end to end on this clock
    time: float  # s since a bag's first message that is read, or the table's own time
    assessment: Assessment
    scene: str | None = None  # None in a bag; empty in a table that has no scenes
    host: str | None = None  # the host's id in a table


class Recording(Protocol):
    """An open recording. Iterating plays it from the beginning."""

    @property
    def files(self) -> list[Path]:
        """All that is read, which no output may replace."""

    @property
    def notes(self) -> list[str]:
        """What is read and what is assumed, as lines for the user."""

    @property
    def topics(self) -> dict[str, str]:
        """The name of the topic in each role. A table has none."""

    @property
    def frames(self) -> int | None:
        """How many will be played, if that is known beforehand."""

    @property
    def damage(self) -> list[str]:
        """Why parts cannot be read. Playing may add to it."""

    def __iter__(self) -> Iterator[Played]: ...
