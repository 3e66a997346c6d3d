"""The integral over time: screening, then one of the samplers on whatever may be a threat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import sampler
from .arrays import Bools, Floats, Ints, Vectors
from .contact import Entries, crossings, first_entries, may_repeat
from .heading import HeadingNodes
from .inputs import Objects, Options, Shape
from .intensity import METHODS
from .minkowski import Boundary, nodes_for
from .moments import PP
from .outline import outlines
from .prediction import Prediction, Relative
from .repeats import first_share
from .screening import CLEAR, Clearance, Reach, clearance, reach
from .stepwise import stepwise_entries

# Hypotheses at a time: enough to hide NumPy's overhead, few enough to bound the memory.
_SCOUT_BATCH = 512
_BATCH = 32


class Found(NamedTuple):
    """The entries of some hypotheses."""

    index: Ints  # into the prediction
    entries: Entries
    samples: Ints  # (h,) at how many times each was predicted


class Integration:
    """Integrates the entry intensities of one prediction."""

    def __init__(self, prediction: Prediction, objects: Objects, points: Vectors, options: Options) -> None:
        self._prediction, self._objects, self._points, self._options = prediction, objects, points, options
        self._host = prediction.host.host
        self.scout_times = sampler.even_times(options.horizon, options.warning_time, sampler.SCOUT_STEP)
        # Each hypothesis in the host's frame: at its nearest pass, and at time 0. Iterating fills them.
        self.position = np.zeros((2, len(prediction.owner)), dtype=complex)
        self.heading = np.zeros((2, len(prediction.owner)))

    def __iter__(self) -> Iterator[Found]:
        sizes = reach(self._objects, self._points)[:, self._prediction.owner, None]
        for begin in range(0, len(self._prediction.owner), _SCOUT_BATCH):
            batch = slice(begin, begin + _SCOUT_BATCH)
            state = self._prediction.relative(batch, self.scout_times)
            scout = clearance(state, self.scout_times, Reach(*sizes[:, batch]), self._host)
            poses = np.arange(len(scout.between)), np.abs(state.position).argmin(axis=1) * [[1], [0]]
            self.position[:, batch], self.heading[:, batch] = state.position[poses], state.heading[poses]
            # Written so that a NaN is kept, and shows in the result.
            threats = (~(scout.between.min(axis=1) >= CLEAR)).nonzero()[0]
            for chosen in self._batches(threats, begin):
                seen = Clearance(scout.samples[:, chosen], scout.between[chosen])
                peak = sampler.first_peak(seen, self.scout_times)
                nodes = self._heading_nodes(chosen + begin, state, (chosen, peak.span))
                yield from self._sample(chosen + begin, seen, peak, nodes)

    def _batches(self, threats: Ints, begin: int) -> Iterator[Ints]:
        """Boxes come first, so that few of them are padded to another shape's many sides."""
        size = 1 if self._options.sampler == "stepwise" else _BATCH
        groups = [threats]
        if len(threats) > 8:
            boxes = self._objects.shape[self._prediction.owner[threats + begin]] == Shape.BOX
            groups = [threats[boxes], threats[~boxes]]
        for group in groups:
            count = -(-len(group) // size)
            yield from (group[k::count] for k in range(count))

    def _heading_nodes(self, index: Ints, state: Relative, at: tuple[Ints, Ints]) -> HeadingNodes:
        """For the state midway through the span of the first peak."""
        moments = 0.5 * (state.moments[:, PP, at[0], at[1]] + state.moments[:, PP, at[0], at[1] + 1])
        heading = 0.5 * (state.heading[at] + state.heading[at[0], at[1] + 1])
        return nodes_for(self._objects, self._prediction.owner[index], heading, moments)

    def _boundary(self, index: Ints, nodes: HeadingNodes) -> Boundary:
        owner = self._prediction.owner[index]
        outline = outlines(self._objects, owner)
        return Boundary(self._host, outline, self._points[owner], self._objects.heading_std[owner], nodes)

    def _sample(
        self, index: Ints, scout: Clearance, peak: sampler.Peak, nodes: HeadingNodes
    ) -> Iterator[Found]:
        options, flux = self._options, METHODS[self._options.intensity]
        if options.sampler == "stepwise":
            owner = self._prediction.owner[index]
            parts = [outlines(self._objects, owner)[0], *self._points[owner].T]
            entries, used = stepwise_entries(
                self._prediction, index, self._boundary(index, nodes), parts, options
            )
            yield Found(index, entries, np.array([used]))
            return
        if options.sampler == "uniform":
            step = min(options.time_step, sampler.SCOUT_STEP)
            times = sampler.even_times(options.horizon, options.warning_time, step).repeat(len(index), axis=0)
        else:
            times = sampler.first_samples(scout, peak, self.scout_times)
        # What lies this many deviations off is a negligible share of the probability.
        clear = np.minimum(np.hypot(np.maximum(scout.between.min(axis=1), 0.0) + 1.0, 4.4), CLEAR)
        for round_ in range(1, sampler.MOST_ROUNDS + 1):
            boundary, state = self._boundary(index, nodes), self._prediction.relative(index, times)
            crossed = crossings(boundary, state, times, clear, flux)
            again = crossed.error.sum(axis=1) > np.minimum(options.tolerance, 0.1 * crossed.count + 1e-4)
            again &= options.sampler == "adaptive" and round_ < sampler.MOST_ROUNDS
            if not again.all():
                middle_rows = nodes.count.cumsum() - (nodes.count + 1) // 2
                first = self._first_share(index, times, may_repeat(boundary, crossed, middle_rows) & ~again)
                entries = first_entries(boundary, state, times, crossed, first)
                used = 1 + (times[:, 1:] > times[:, :-1]).sum(axis=1)
                if not again.any():
                    yield Found(index, entries, used)
                    return
                yield Found(index[~again], Entries(*(field[~again] for field in entries)), used[~again])
            kept = again.repeat(nodes.count)
            nodes = HeadingNodes(nodes.count[again], nodes.offset[kept], nodes.weight[kept])
            index, clear = index[again], clear[again]
            times = sampler.refined_samples(times[again], crossed.error[again])

    def _first_share(self, index: Ints, times: Floats, suspects: Bools) -> Floats | None:
        if not suspects.any():
            return None
        shares = np.ones((len(index), 1 + self._points.shape[1], times.shape[1] - 1))
        for k in suspects.nonzero()[0]:
            owner = self._prediction.owner[index[k : k + 1]]
            parts = [outlines(self._objects, owner)[0], *self._points[owner].T]
            shares[k] = first_share(
                self._prediction, index[k], times[k], self._objects.heading_std[owner[0]], parts
            )
        return shares
