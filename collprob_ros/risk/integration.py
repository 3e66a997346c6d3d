"""The integral over time: screening, then one of the samplers on whatever may be a threat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import repeats, sampler
from .arrays import Bools, Floats, Ints, Vectors
from .contact import Crossings, Entries, crossings, first_entries
from .heading import HeadingNodes
from .inputs import Objects, Options
from .intensity import METHODS
from .minkowski import Boundary, nodes_for
from .moments import PP
from .outline import outlines
from .prediction import Prediction, Relative
from .screening import CLEAR, Clearance, Reach, clearance, reach
from .stepwise import stepwise_entries

# Hypotheses at a time: enough to hide NumPy's overhead, few enough to bound the memory.
_SCOUT_BATCH = 512
_BATCH = 50
_SLIGHT = 4.2  # deviations of clearance, from which the probability is below 1e-4


class Found(NamedTuple):
    """The entries of some hypotheses."""

    hypothesis: Ints  # into the prediction
    entries: Entries
    samples: Ints  # (h,) at how many times each was predicted


class Integration:
    """Integrates the entry intensities of one prediction."""

    def __init__(self, prediction: Prediction, objects: Objects, points: Vectors, options: Options) -> None:
        self._prediction, self._objects, self._points, self._options = prediction, objects, points, options
        self._host = prediction.host.host
        self.scout_times = sampler.even_times(options.horizon, options.warning_time, sampler.SCOUT_STEP)
        # Each hypothesis in the host's frame: at its nearest pass, and at time 0. Iterating fills them.
        self.position, self.forward = np.zeros((2, 2, len(prediction.owner)), dtype=complex)
        self.failed = np.zeros(len(prediction.owner), dtype=bool)  # its prediction is not finite

    def __iter__(self) -> Iterator[Found]:
        sizes = reach(self._objects, self._points).take(self._prediction.owner, axis=1)[:, :, None]
        for begin in range(0, len(self._prediction.owner), _SCOUT_BATCH):
            batch = slice(begin, begin + _SCOUT_BATCH)
            state = self._prediction.relative(batch, self.scout_times)
            scout = clearance(state, self.scout_times, Reach(*sizes[:, batch]), self._host)
            least, firsts = scout.between.min(axis=1), np.arange(0, state.position.size, self.scout_times.size)
            poses = np.array([firsts + np.abs(state.position).argmin(axis=1), firsts])
            self.position[:, batch], self.forward[:, batch] = state.position.take(poses), state.forward.take(poses)
            self.failed[batch] = np.isnan(least)
            threats = (least < CLEAR).nonzero()[0]
            count = -(-len(threats) // self._batch_size())
            for chosen in (threats[k::count] for k in range(count)):
                seen, closest = Clearance(scout.samples.take(chosen, axis=1), scout.between.take(chosen, axis=0)), least[chosen]
                peak = sampler.first_peak(seen, self.scout_times)
                # The heading's nodes are chosen for the state midway through the span of the first peak.
                ends, index = firsts[chosen] + peak.span + [[0], [1]], chosen + begin
                heading, moments = state.heading.take(ends), state.moments[:, PP].reshape(2, -1).take(ends, axis=1)
                middle = 0.5 * (heading[0] + heading[1]), 0.5 * (moments[:, 0] + moments[:, 1])
                nodes = nodes_for(self._objects, self._prediction.owner[index], *middle, closest < _SLIGHT)
                yield from self._sample(index, closest, self._first_times(seen, peak), nodes)

    def _batch_size(self) -> int:
        options = self._options
        if options.sampler == "stepwise":
            return 1
        samples = options.horizon / options.time_step if options.sampler == "uniform" else self.scout_times.size + 9
        return max(1, min(_BATCH, int(_BATCH * 100 / (samples * (1 + self._points.shape[1])))))

    def _first_times(self, scout: Clearance, peak: sampler.Peak) -> Floats:
        options = self._options
        if options.sampler != "uniform":
            return sampler.first_samples(scout, peak, self.scout_times)
        step = min(options.time_step, sampler.SCOUT_STEP)
        return sampler.even_times(options.horizon, options.warning_time, step).repeat(len(peak.time), axis=0)

    def _parts(self, index: Ints) -> list[Vectors]:
        """The outlines of one hypothesis's body and of its points."""
        owner = self._prediction.owner[index]
        return [outlines(self._objects, owner).start, *self._points[owner].T]

    def _sample(self, index: Ints, closest: Floats, times: Floats, nodes: HeadingNodes) -> Iterator[Found]:
        options, flux = self._options, METHODS[self._options.intensity]
        # What lies this many deviations off is a negligible share of the probability.
        clear = np.minimum(np.hypot(np.maximum(closest, 0.0) + 1.0, 3.9), CLEAR)
        for round_ in range(1, sampler.MOST_ROUNDS + 1):
            boundary = Boundary(self._host, self._objects, self._prediction.owner[index], self._points, nodes)
            if options.sampler == "stepwise":
                entries, count = stepwise_entries(self._prediction, index, boundary, self._parts(index), options)
                yield Found(index, entries, np.array([count]))
                return
            state = self._prediction.relative(index, times)
            crossed = crossings(boundary, state, times, clear, flux)
            weighted = crossed.entries * boundary.weight.take(crossed.row)
            cell = boundary.slot.take(crossed.row) * crossed.error.shape[1] + crossed.span
            expected = np.bincount(cell, weighted, crossed.error.size * boundary.parts).reshape(len(index), boundary.parts, -1)
            again = crossed.error.sum(axis=1) > np.minimum(options.tolerance, 0.1 * expected[:, 0].sum(axis=1) + 2e-5)
            unfinished = np.count_nonzero(again) if options.sampler == "adaptive" and round_ < sampler.MOST_ROUNDS else 0
            if unfinished < len(index):
                done = ~again if unfinished else np.ones(len(index), dtype=bool)
                first = self._first_share(index, times, state, boundary, crossed, expected, done)
                entries = first_entries(boundary, state, times, crossed, first)
                used = 1 + (times[:, 1:] > times[:, :-1]).sum(axis=1)
                if not unfinished:
                    yield Found(index, entries, used)
                    return
                yield Found(index[done], Entries(*(field[done] for field in entries)), used[done])
            index, clear, nodes = index[again], clear[again], nodes.take(again)
            times = sampler.refined_samples(times[again], crossed.error[again])

    def _first_share(
        self, index: Ints, times: Floats, state: Relative, boundary: Boundary, crossed: Crossings, expected: Floats, wanted: Bools
    ) -> Floats | None:
        suspects = (wanted & (repeats.expected_repeats(boundary, crossed) > repeats.WORTH_COUNTING)).nonzero()[0]
        if not len(suspects):
            return None
        shares, samples = np.ones(expected.shape), times.shape[1]
        for k in suspects:
            own, std = state.take(k * samples + np.arange(samples)), self._objects.heading_std[self._prediction.owner[index[k]]]
            shares[k] = repeats.first_share(self._prediction, index[k], times[k], own, std, self._parts(index[k : k + 1]), expected[k])
        return shares
