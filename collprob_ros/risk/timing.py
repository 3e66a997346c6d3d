"""The distribution of the time of first contact."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, clip
from .inputs import RiskError, arguments

_OVERLAP_TIME = 0.05  # s for which an overlap counts as lasting, where densities are compared
_LEAST_WIDTH = 1e-6  # s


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
    def collect(cls, shape: tuple[int, int], pieces: Floats) -> ContactTimes:
        """From (5, pieces) slot, mass, begin, end and tilt. Those of one course are in order of time."""
        slot, _, begin, end, _ = pieces
        middle = begin + end
        later_slot = slot[1:] - slot[:-1]
        if ((later_slot < 0) | ((later_slot == 0) & (middle[1:] < middle[:-1]))).any():
            pieces = pieces.take(np.lexsort((middle, slot)), axis=1)
        return cls(shape, pieces[0].astype(int), *pieces[1:])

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
        mass = self.mass
        if time is not None:
            if not isinstance(time, float):
                time = arguments.each("time", time, self.shape[0], finite=False)[self.slot // self.shape[1]]
            share = clip((time - self.begin) / (self.end - self.begin + 1e-300), 0.0, 1.0)
            mass = mass * np.where(time >= self.end, 1.0, share * (1 + self.tilt * (share - 1)))
        return np.minimum(self._sum(mass), 1.0)

    def passes(self, threshold: float | Floats) -> Floats:
        """(objects, parts) s: when the probability passes `threshold`; NaN if it does not."""
        total = self._sum(self.mass)
        try:
            spare = np.subtract(total, threshold, out=np.empty(self.shape)).ravel()
        except (TypeError, ValueError):
            raise arguments.refusal("threshold", f"one number, or shape {self.shape}", threshold) from None
        passing = ((spare >= 0) & (total.ravel() > 0)).nonzero()[0]
        first = self.slot.searchsorted(passing)
        last = self.slot.searchsorted(passing, "right") - 1
        reached = self.mass.cumsum()
        wanted = reached[last] - spare[passing]
        piece = clip(reached.searchsorted(wanted), first, last)
        # Solves share * (1 + tilt * (share - 1)) = part, in the form that also holds for a tilt of 0.
        part = clip(1 - (reached[piece] - wanted) / self.mass[piece], 1e-12, 1.0)
        tilt = self.tilt[piece]
        share = 2 * part / (1 - tilt + np.sqrt(np.abs(np.square(1 - tilt) + 4 * tilt * part)))
        times = np.full(total.size, np.nan)
        times[passing] = self.begin[piece] + share * (self.end[piece] - self.begin[piece])
        return times.reshape(self.shape)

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
        width = np.where(self.end > 0, np.maximum(self.end - self.begin, _LEAST_WIDTH), _OVERLAP_TIME)
        order = np.lexsort((self.mass / width, self.slot))
        densest = order[np.diff(self.slot, append=-1) != 0]
        times = np.full(self.shape, np.nan)
        times.flat[self.slot[densest]] = 0.5 * (self.begin + self.end)[densest]
        return times

    def intensity(self, edges: Floats) -> Floats:
        """(objects, parts, len(edges) - 1) 1/s: the mean rate of first contact between the edges."""
        edges = arguments.times("edges", edges)
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise RiskError("edges: expected two or more times that rise")
        reached = np.stack([self.probability(time) for time in edges], axis=-1)
        return np.diff(reached, axis=-1) / np.diff(edges)
