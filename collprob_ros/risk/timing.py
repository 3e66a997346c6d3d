"""The distribution of the time of first contact."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, clip
from .contact import Entries

_LEAST_MASS = 1e-12


@dataclass(frozen=True)
class ContactTimes:
    """For every object and part, pieces of probability that are each even over [begin, end].

    Part 0 is the body, parts 1 to 4 are the corners, and further salient points follow.
    The pieces are in order of object, part and time.
    """

    shape: tuple[int, int]  # objects, parts
    slot: Ints  # object * parts + part
    mass: Floats
    begin: Floats
    end: Floats

    @classmethod
    def collect(cls, shape: tuple[int, int], found: list[tuple[Ints, Floats, Entries]]) -> ContactTimes:
        """From batches of (owners, weights, entries)."""
        pieces = [np.zeros((4, 0))]
        for owner, weight, entries in found:
            at = (entries.count > _LEAST_MASS).nonzero()
            hypothesis, part, span = at
            count = entries.count[at]
            mean = entries.when[at] / count
            half = np.sqrt(3 * np.abs(entries.when_squared[at] / count - mean * mean))
            half = np.minimum(half, np.minimum(mean, 1 - mean))
            start = entries.times[hypothesis, span]
            step = entries.times[hypothesis, span + 1] - start
            slot = owner[hypothesis] * shape[1] + part
            middle, half = start + step * mean, step * half
            pieces.append(np.array([slot, count * weight[hypothesis], middle - half, middle + half]))
            hypothesis, part = (entries.overlap > _LEAST_MASS).nonzero()
            if len(part):
                mass, now = entries.overlap[hypothesis, part] * weight[hypothesis], np.zeros(len(part))
                pieces.append(np.array([owner[hypothesis] * shape[1] + part, mass, now, now]))
        table = np.concatenate(pieces, axis=1)
        if len(pieces) > 2:
            table = table[:, np.lexsort((table[2] + table[3], table[0]))]
        return cls(shape, table[0].astype(int), *table[1:])

    def take(self, index: Ints) -> ContactTimes:
        """Those of the objects at `index`, which must rise."""
        place = np.full(self.shape[0], -1)
        place[index] = np.arange(len(index))
        owner, part = np.divmod(self.slot, self.shape[1])
        kept = place[owner] >= 0
        slot = (place[owner] * self.shape[1] + part)[kept]
        return ContactTimes(
            (len(index), self.shape[1]), slot, self.mass[kept], self.begin[kept], self.end[kept]
        )

    def _sum(self, values: Floats) -> Floats:
        return np.bincount(self.slot, values, self.shape[0] * self.shape[1]).reshape(self.shape).astype(float)

    def probability(self, time: float | None = None) -> Floats:
        """(objects, parts) of contact by `time`, or within the horizon."""
        mass = self.mass
        if time is not None:
            mass = mass * clip((time - self.begin + 1e-12) / (self.end - self.begin + 1e-12), 0.0, 1.0)
        return np.minimum(self._sum(mass), 1.0)

    def passes(self, threshold: float | Floats) -> Floats:
        """(objects, parts) s: when the probability passes `threshold`; NaN if it does not."""
        total = self._sum(self.mass)
        passing = ((total >= threshold) & (total > 0)).ravel().nonzero()[0]
        reached = self.mass.cumsum()
        wanted = (total.cumsum() - total.ravel() + (threshold + np.zeros(self.shape)).ravel())[passing]
        first, last = self.slot.searchsorted(passing), self.slot.searchsorted(passing, "right") - 1
        piece = clip(reached.searchsorted(wanted), first, last)
        left = clip((reached[piece] - wanted) / self.mass[piece], 0.0, 1.0)
        times = np.full(total.size, np.nan)
        times[passing] = self.end[piece] - left * (self.end[piece] - self.begin[piece])
        return times.reshape(self.shape)

    def median(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        return self.passes(0.5 * self._sum(self.mass))

    def mean(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        total = self._sum(self.mass)
        return self._sum(self.mass * 0.5 * (self.begin + self.end)) / np.where(total > 0, total, np.nan)

    def mode(self) -> Floats:
        """(objects, parts) s: the middle of the densest piece. Overlap counts as lasting 0.05 s."""
        width = np.where(self.end > 0, np.maximum(self.end - self.begin, 1e-6), 0.05)
        order = np.lexsort((self.mass / width, self.slot))
        densest = order[np.diff(self.slot, append=-1) != 0]
        times = np.full(self.shape, np.nan)
        times.flat[self.slot[densest]] = 0.5 * (self.begin + self.end)[densest]
        return times

    def intensity(self, edges: Floats) -> Floats:
        """(objects, parts, len(edges) - 1) 1/s: the mean rate of first contact between the edges."""
        reached = np.stack([self.probability(time) for time in edges], axis=-1)
        return np.diff(reached, axis=-1) / np.diff(edges)
