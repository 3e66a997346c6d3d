"""The distribution of the time of first contact."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, clip
from .contact import Entries

_LEAST_MASS = 1e-12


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
    def collect(cls, shape: tuple[int, int], found: list[tuple[Ints, Floats, Entries]]) -> ContactTimes:
        """From batches of (owners, weights, entries)."""
        pieces = []
        for owner, weight, entries in found:
            at = (entries.mass > _LEAST_MASS).nonzero()
            hypothesis, part, span = at
            mass = entries.mass[at]
            mean = entries.when[at] / mass
            # A piece that fills its span gets its mean from the tilt. A narrower one is centred on it.
            width = np.minimum(
                3.8 * np.sqrt(np.abs(entries.when_squared[at] / mass - mean * mean)),
                3 * np.minimum(mean, 1 - mean),
            )
            width = clip(width, 1e-9, 1.0)
            first = clip(mean - 0.5 * width, 0.0, 1 - width)
            start = entries.times[hypothesis, span]
            step = entries.times[hypothesis, span + 1] - start
            slot, tilt, begin = (
                owner[hypothesis] * shape[1] + part,
                clip(6 * (mean - first) / width - 3, -1.0, 1.0),
                start + step * first,
            )
            pieces.append(np.array([slot, mass * weight[hypothesis], begin, begin + step * width, tilt]))
            hypothesis, part = (entries.overlap > _LEAST_MASS).nonzero()
            if len(part):
                mass, now = entries.overlap[hypothesis, part] * weight[hypothesis], np.zeros(len(part))
                pieces.append(np.array([owner[hypothesis] * shape[1] + part, mass, now, now, now]))
        table = np.concatenate(pieces or [np.zeros((5, 0))], axis=1)
        if len(pieces) > 1 or (found and found[0][1].min() < 1):
            table = table.take(
                (table[0] + 0.4 * (table[2] + table[3]) / (table[3].max(initial=0.0) + 1)).argsort(
                    kind="stable"
                ),
                axis=1,
            )
        return cls(shape, table[0].astype(int), *table[1:])

    def take(self, index: Ints) -> ContactTimes:
        """Those of the objects at `index`, which must rise."""
        place = np.full(self.shape[0], -1)
        place[index] = np.arange(len(index))
        owner, part = np.divmod(self.slot, self.shape[1])
        kept = place[owner] >= 0
        values = (array[kept] for array in (self.mass, self.begin, self.end, self.tilt))
        return ContactTimes((len(index), self.shape[1]), (place[owner] * self.shape[1] + part)[kept], *values)

    def _sum(self, values: Floats) -> Floats:
        return np.bincount(self.slot, values, self.shape[0] * self.shape[1]).reshape(self.shape) + 0.0

    def probability(self, time: float | None = None) -> Floats:
        """(objects, parts) of contact by `time`, or within the horizon."""
        mass = self.mass
        if time == 0:
            mass = mass * (self.end == 0)
        elif time is not None:
            share = clip((time - self.begin) / (self.end - self.begin + 1e-300), 0.0, 1.0)
            mass = mass * share * (1 + self.tilt * (share - 1))
        return np.minimum(self._sum(mass), 1.0)

    def passes(self, threshold: float | Floats) -> Floats:
        """(objects, parts) s: when the probability passes `threshold`; NaN if it does not."""
        total = self._sum(self.mass)
        spare, times = (total - threshold).ravel(), np.full(total.size, np.nan)
        passing = ((spare >= 0) & (total.ravel() > 0)).nonzero()[0]
        reached, last = self.mass.cumsum(), self.slot.searchsorted(passing, "right") - 1
        wanted = reached[last] - spare[passing]
        piece = clip(reached.searchsorted(wanted), self.slot.searchsorted(passing), last)
        part, tilt = clip(1 - (reached[piece] - wanted) / self.mass[piece], 1e-12, 1.0), self.tilt[piece]
        share = 2 * part / (1 - tilt + np.sqrt(np.abs(np.square(1 - tilt) + 4 * tilt * part)))
        times[passing] = self.begin[piece] + share * (self.end - self.begin)[piece]
        return times.reshape(self.shape)

    def median(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        return self.passes(0.5 * self._sum(self.mass))

    def mean(self) -> Floats:
        """(objects, parts) s, given contact; NaN without any."""
        total, means = self._sum(self.mass), self.begin + (self.end - self.begin) * (0.5 + self.tilt / 6)
        return self._sum(self.mass * means) / np.where(total > 0, total, np.nan)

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
