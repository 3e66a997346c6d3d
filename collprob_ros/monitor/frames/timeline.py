"""The recent samples of one signal, in order of their stamps."""

from __future__ import annotations

import bisect
from typing import Generic, TypeVar

SECOND = 1_000_000_000  # stamps are in nanoseconds
KEPT = 5 * SECOND
JUMP = SECOND // 2  # a stamp this far behind the newest is a restart, not a late arrival
JITTER = 0.005  # s that a wait may lack, so that the stamps' jitter does not cost it a frame

_MOST_SAMPLES = 5_000

Sample = TypeVar("Sample")


class Timeline(Generic[Sample]):
    """Keeps a few seconds."""

    def __init__(self) -> None:
        self.stamps: list[int] = []
        self.samples: list[Sample] = []

    def add(self, stamp: int, sample: Sample) -> None:
        """A sample replaces one with the same stamp."""
        stamps, samples = self.stamps, self.samples
        place = bisect.bisect_left(stamps, stamp)
        if place < len(stamps) and stamps[place] == stamp:
            samples[place] = sample
            return
        stamps.insert(place, stamp)
        samples.insert(place, sample)
        while stamps[0] < stamps[-1] - KEPT or len(stamps) > _MOST_SAMPLES:
            del stamps[0], samples[0]

    @property
    def period(self) -> float:
        """The mean time (s) between the samples; 0 for a single one."""
        return (self.stamps[-1] - self.stamps[0]) / max(len(self.stamps) - 1, 1) / SECOND

    def jumps_back(self, stamp: int) -> bool:
        return bool(self.stamps) and stamp < self.stamps[-1] - JUMP

    def around(self, stamp: int, widest: float) -> list[Sample]:
        """The two samples around the stamp, if they are at most `widest` s apart; else the nearest one."""
        stamps = self.stamps
        after = bisect.bisect_left(stamps, stamp)
        if (
            0 < after < len(stamps)
            and stamps[after] != stamp
            and stamps[after] - stamps[after - 1] <= widest * SECOND
        ):
            return self.samples[after - 1 : after + 1]
        candidates = range(max(after - 1, 0), min(after + 1, len(stamps)))
        return [self.samples[min(candidates, key=lambda k: abs(stamps[k] - stamp))]]
