"""A scene of a track table, and its frames as one host sees them."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints

from .rates import Rows
from .units import UNITS

# SI units, and the box's centre in a right-handed frame on the ground. NaN is unknown.
ROW = np.dtype([("body", "i4"), ("class", "i4"), *((name, "f8") for name in UNITS)])

_SKIPPED = 1.5  # a step of the host that is this many times its usual one has left out a frame


class Frame(NamedTuple):
    """One moment of a host."""

    time: float  # s, as the table has it
    host: np.void  # one `ROW`
    others: Rows  # (n,) `ROW`, in the order of their ids


@dataclass(frozen=True)
class Scene:
    """Bodies that share a place and a clock."""

    name: str  # empty if the table has no scenes
    ids: list[str]  # by a row's `body`
    hosts: list[int]  # the bodies that take a turn as the host
    rows: Rows  # (n,) `ROW`, by time and then by body
    tracks: list[Ints]  # for each body, the places of its rows

    def frames(self, host: int, start: float = -math.inf, end: float = math.inf) -> Iterator[Frame]:
        """One for each row of the host, from `start` to `end`.

        Where bodies are not sampled together, each one's newest row since the host's last is moved on to
        the host's time.
        """
        own = self.rows[self.tracks[host]]
        steps = np.diff(own["time"])
        usual = float(np.median(steps)) if len(steps) else 0.0
        before = np.append(-math.inf, own["time"][:-1])
        since = np.where(own["time"] - before > _SKIPPED * usual, own["time"] - usual / _SKIPPED, before)
        since = np.minimum(since, np.nextafter(own["time"], -math.inf))
        firsts = self._count_until(since)
        lasts = self._count_until(own["time"])
        for k in np.flatnonzero((own["time"] >= start) & (own["time"] <= end)).tolist():
            time = float(own["time"][k])
            rows = self.rows[firsts[k] : lasts[k]]
            others = rows[rows["body"] != host]
            if self.times[firsts[k]] != time:
                others = _moved_to(time, others)
            yield Frame(time, own[k], others)

    def _count_until(self, moments: Floats) -> list[int]:
        return np.searchsorted(self.times, moments, side="right").tolist()

    @functools.cached_property
    def times(self) -> Floats:
        """(n,) of the rows, packed so that a search need not copy them."""
        return np.ascontiguousarray(self.rows["time"])


def _moved_to(time: float, rows: Rows) -> Rows:
    _, newest = np.unique(rows["body"][::-1], return_index=True)
    moved = rows[::-1][newest]
    for position, rate in (("x", "vx"), ("y", "vy"), ("heading", "yaw_rate")):
        moved[position] += np.nan_to_num(moved[rate]) * (time - moved["time"])
    moved["time"] = time
    return moved
