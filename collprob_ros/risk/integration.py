"""The integral over time: screening, then one of the samplers on whatever may be a threat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import repeats, sampler
from .arrays import Bools, Floats, Ints, Vectors
from .contact import Crossings, Entries, crossings, first_entries
from .heading import MOST_GAUSS_NODES, HeadingNodes
from .inputs import Objects, Options
from .intensity import METHODS
from .minkowski import Boundary, nodes_for
from .motion.prediction import Prediction, Relative
from .outline import outlines
from .paper.stepwise import stepwise_entries
from .screening import CLEAR, Clearance, Reach, clearance, reach

# At a time: enough to hide NumPy's overhead, few enough to bound the memory.
_SCOUT_BATCH = 512  # hypotheses
_BATCH = 13_000  # rows of the boundary times samples
_SLIGHT = 4.1  # deviations of clearance, from which the probability is below 1e-4


class Found(NamedTuple):
    """The entries of some hypotheses."""

    hypothesis: Ints  # into the prediction
    entries: Entries
    samples: Ints  # (h,) at how many times each was predicted


class _Work(NamedTuple):
    """Hypotheses that are yet to be integrated."""

    hypothesis: Ints  # (h,)
    times: Floats  # (h, k)
    nodes: HeadingNodes

    def batches(self, points: int, most: int) -> Iterator[_Work]:
        """Of about equal size, and of one hypothesis at least."""
        sizes = self.nodes.sizes
        rows = (sizes + points * np.where(sizes > MOST_GAUSS_NODES, sizes, 1)).sum()
        count = min(len(sizes), -(-rows * self.times.shape[1] // most))
        if count == 1:
            yield self
            return
        for k in range(count):
            kept = np.arange(len(self.times)) % count == k
            yield _Work(self.hypothesis[kept], self.times[kept], self.nodes.take(kept))

    @classmethod
    def join(cls, parts: list[_Work]) -> _Work:
        hypotheses, times, nodes = zip(*parts, strict=True)
        return cls(
            np.concatenate(hypotheses),
            np.concatenate(times),
            HeadingNodes(*map(np.concatenate, zip(*nodes, strict=True))),
        )


class Integration:
    """Integrates the entry intensities of one prediction."""

    def __init__(self, prediction: Prediction, objects: Objects, points: Vectors, options: Options) -> None:
        self._prediction, self._objects, self._points, self._options = prediction, objects, points, options
        self._host = prediction.host.host
        self.scout_times = sampler.even_times(options.horizon, options.warning_time, sampler.SCOUT_STEP)
        # Each hypothesis in the host's frame: at its nearest pass, and at time 0. Iterating fills them.
        self.position, self.forward = np.zeros((2, 2, len(prediction.owner)), dtype=complex)
        self._unused = np.zeros(len(prediction.owner), dtype=int)  # scout samples that are not taken up again
        self.failed = np.zeros(len(prediction.owner), dtype=bool)  # its prediction is not finite

    def __iter__(self) -> Iterator[Found]:
        sizes = reach(self._objects, self._points).take(self._prediction.owner, axis=1)[:, :, None]
        for begin in range(0, len(self._prediction.owner), _SCOUT_BATCH):
            work = self._scout(slice(begin, begin + _SCOUT_BATCH), sizes)
            rounds = sampler.MOST_ROUNDS if self._options.sampler == "adaptive" else 1
            while work is not None:
                rounds, unfinished = rounds - 1, []
                for batch in work.batches(
                    self._points.shape[1], 1 if self._options.sampler == "stepwise" else _BATCH
                ):
                    found, rest = self._sample(batch, last=not rounds)
                    yield from found
                    unfinished += rest
                work = _Work.join(unfinished) if unfinished else None

    def _scout(self, batch: slice, sizes: Floats) -> _Work | None:
        """Screen some hypotheses, and choose the first samples of those that remain."""
        options, times = self._options, self.scout_times
        state = self._prediction.relative(batch, times)
        scout = clearance(state, times, Reach(*sizes[:, batch]), self._host)
        least, firsts = scout.between.min(axis=1), np.arange(0, state.position.size, times.size)
        poses = np.array([firsts + np.abs(state.position).argmin(axis=1), firsts])
        self.position[:, batch], self.forward[:, batch] = (
            state.position.take(poses),
            state.forward.take(poses),
        )
        self.failed[batch] = np.isnan(least)
        if not len(threats := (least < CLEAR).nonzero()[0]):
            return None
        scout, index = (
            Clearance(scout.samples.take(threats, axis=1), scout.between.take(threats, axis=0)),
            threats + batch.start,
        )
        peak = sampler.first_peak(scout, times)
        at_peak, _ = state.between(firsts[threats] + peak.span, peak.step, peak.share, peak.share)
        nodes = nodes_for(self._objects, self._prediction.owner[index], at_peak, least[threats] < _SLIGHT)
        if options.sampler != "uniform":
            first, self._unused[index] = sampler.first_samples(scout, peak, times)
            return _Work(index, first, nodes)
        even = sampler.even_times(
            options.horizon, options.warning_time, min(options.time_step, sampler.SCOUT_STEP)
        )
        return _Work(index, even.repeat(len(index), axis=0), nodes)

    def _parts(self, hypothesis: int) -> list[Vectors]:
        """The outlines of its body and of its points."""
        owner = self._prediction.owner[hypothesis : hypothesis + 1]
        return [outlines(self._objects, owner).start, *self._points[owner].T]

    def _sample(self, work: _Work, *, last: bool) -> tuple[list[Found], list[_Work]]:
        """What is within the tolerance, and the rest with more samples."""
        options, (index, times, nodes) = self._options, work
        boundary = Boundary(self._host, self._objects, self._prediction.owner[index], self._points, nodes)
        if options.sampler == "stepwise":
            entries, count = stepwise_entries(
                self._prediction, index, boundary, self._parts(index[0]), options
            )
            return [Found(index, entries, np.array([count]))], []
        state = self._prediction.relative(index, times)
        crossed = crossings(boundary, state, times, METHODS[options.intensity])
        # A small probability must be right in proportion too.
        allowed = np.minimum(options.tolerance, 0.02 * crossed.expected.sum(axis=2).max(axis=1) + 5e-6)
        done = ~(crossed.error.sum(axis=1) > allowed) | last
        found, rest, finished = [], [], np.count_nonzero(done)
        if finished:
            entries = first_entries(
                boundary, state, times, crossed, self._first_share(work, state, crossed, done)
            )
            used = 1 + self._unused[index] + (times[:, 1:] > times[:, :-1]).sum(axis=1)
            if finished == len(index):
                return [Found(index, entries, used)], []
            found.append(Found(index[done], Entries(*(field[done] for field in entries)), used[done]))
        again = ~done
        rest.append(
            _Work(
                index[again], sampler.refined_samples(times[again], crossed.error[again]), nodes.take(again)
            )
        )
        return found, rest

    def _first_share(self, work: _Work, state: Relative, crossed: Crossings, wanted: Bools) -> Floats | None:
        suspects = (wanted & (crossed.repeats > repeats.WORTH_COUNTING)).nonzero()[0]
        if not len(suspects):
            return None
        shares, samples = np.ones(crossed.expected.shape), work.times.shape[1]
        for k, hypothesis in zip(suspects, work.hypothesis[suspects], strict=True):
            own, std = (
                state.take(k * samples + np.arange(samples)),
                self._objects.heading_std[self._prediction.owner[hypothesis]],
            )
            shares[k] = repeats.first_share(
                self._prediction,
                hypothesis,
                work.times[k],
                own,
                std,
                self._parts(hypothesis),
                crossed.expected[k],
            )
        return shares
