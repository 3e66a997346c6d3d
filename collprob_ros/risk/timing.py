"""The distribution of the time of first contact."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .inputs import RiskError, arguments
from .kernel import engine
from .kernel.scene import Entries, Scene


@dataclass(frozen=True)
class ContactTimes:
    """For every object and part, pieces of probability, each with a density that is linear in time.

    Part 0 is the body, parts 1 to 4 are the corners, and further salient points follow.
    The pieces are in order of object, part and time.
    """

    shape: tuple[int, int]  # objects, parts
    slot: Ints  # object * parts + part
    mass: Floats
    begin: Floats
    end: Floats
    tilt: Floats  # from -1 to 1: the density runs from 1 - tilt to 1 + tilt of its mean

    @classmethod
    def collect(cls, scene: Scene, entries: Entries) -> ContactTimes:
        """From the kernel's entries, whose pieces are in order where each object has one course."""
        pieces = entries.pieces
        if len(scene.owner) > scene.outlines.objects:
            slot, _, begin, end, _ = pieces
            # Complex numbers sort by their real part first, and a stable sort uses the order that is there.
            pieces = pieces.take((slot + 1j * (begin + end)).argsort(kind="stable"), axis=1)
        return cls((len(entries.sides), scene.outlines.parts), pieces[0].astype(int), *pieces[1:])

    def take(self, index: Ints) -> ContactTimes:
        """Those of the objects at `index`, which must rise."""
        index = arguments.indices("index", index, self.shape[0])
        if (index[1:] <= index[:-1]).any():
            raise RiskError("index: must rise")
        place = np.full(self.shape[0], -1)
        place[index] = np.arange(len(index))
        owner, part = np.divmod(self.slot, self.shape[1])
        kept = place[owner] >= 0
        values = (array[kept] for array in (self.mass, self.begin, self.end, self.tilt))
        return ContactTimes((len(index), self.shape[1]), (place[owner] * self.shape[1] + part)[kept], *values)

    def _sum(self, values: Floats) -> Floats:
        return np.bincount(self.slot, values, self.shape[0] * self.shape[1]).reshape(self.shape) + 0.0

    def probability(self, time: Floats | float | None = None) -> Floats:
        """(objects, parts) of contact by `time`, which may be one for each object, or within the horizon."""
        times = (
            math.inf if time is None else arguments.each("time", time, self.shape[0], finite=False)[:, None]
        )
        return engine.Timing(self).probabilities(times)

    def passes(self, threshold: float | Floats) -> Floats:
        """(objects, parts) s: when the probability passes `threshold`; NaN if it does not."""
        try:
            thresholds = np.add(threshold, 0.0, out=np.empty(self.shape))
        except (TypeError, ValueError):
            raise arguments.refusal("threshold", f"one number, or shape {self.shape}", threshold) from None
        return engine.Timing(self).passing_times(thresholds)

    def median(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        return self.passes(0.5 * self._sum(self.mass))

    def mean(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        total = self._sum(self.mass)
        means = self.begin + (self.end - self.begin) * (0.5 + self.tilt / 6)
        return self._sum(self.mass * means) / np.where(total > 0, total, np.nan)

    def mode(self) -> Floats:
        """(objects, parts) s: the middle of the densest piece."""
        return engine.Timing(self).modes()

    def intensity(self, edges: Floats) -> Floats:
        """(objects, parts, len(edges) - 1) 1/s: the mean rate of first contact between the edges."""
        edges = arguments.times("edges", edges)
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise RiskError("edges: expected two or more times that rise")
        return np.diff(reached_by(self, edges), axis=-1) / np.diff(edges)


def reached_by(times: ContactTimes, edges: Floats) -> Floats:
    """(objects, parts, len(edges)) the probability of contact by each of these times."""
    return engine.Timing(times).reached_by(edges)
