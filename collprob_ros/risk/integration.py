"""The integral over time: screening, then one of the samplers on whatever may be a threat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import sampler
from .arrays import Floats, Ints, Vectors
from .contact import Contact, Entries
from .heading import HeadingNodes, heading_nodes
from .inputs import Objects, Options, Shape
from .intensity import METHODS
from .moments import DIRECTIONAL, ISOTROPIC, PP
from .outline import outlines
from .prediction import Prediction, Relative
from .screening import CLEAR, Clearance, Reach, clearance, reach
from .stepwise import crossing_times, stepwise_samples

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
                nodes = self._heading_nodes(chosen + begin, state, (chosen, peak.span), seen)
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

    def _heading_nodes(self, index: Ints, state: Relative, at: tuple[Ints, Ints], scout: Clearance) -> HeadingNodes:
        objects, owner = self._objects, self._prediction.owner[index]
        std, offset, shape = objects.heading_std[owner], np.abs(objects.center_offset[owner]), objects.shape[owner]
        radius = 0.5 * np.hypot(objects.length[owner], objects.width[owner]) * (shape != Shape.DISC) + offset
        # The least deviation of position in any direction, midway through the span of the first peak.
        moments = 0.5 * (state.moments[:, PP, at[0], at[1]] + state.moments[:, PP, at[0], at[1] + 1])
        least = np.sqrt(np.abs(moments[ISOTROPIC].real - np.abs(moments[DIRECTIONAL])) + 1e-12)
        heading = 0.5 * (state.heading[at] + state.heading[at[0], at[1] + 1])
        to_parallel = (np.pi / 4 - heading) % (np.pi / 2) - np.pi / 4
        period = np.where((shape == Shape.BOX) & (offset == 0) & (std <= 0.3), np.pi, 2 * np.pi)
        return heading_nodes(std, radius * std / least, to_parallel, period)

    def contact(self, index: Ints, nodes: HeadingNodes) -> Contact:
        """The rows of the hypotheses at `index`."""
        owner, flux = self._prediction.owner[index], METHODS[self._options.intensity]
        outline = outlines(self._objects, owner)
        return Contact(self._host, outline, self._points[owner], self._objects.heading_std[owner], nodes, flux)

    def _sample(self, index: Ints, scout: Clearance, peak: sampler.Peak, nodes: HeadingNodes) -> Iterator[Found]:
        options = self._options
        if options.sampler == "stepwise":
            yield self._stepwise(index, self.contact(index, nodes))
            return
        if options.sampler == "uniform":
            step = min(options.time_step, sampler.SCOUT_STEP)
            times = sampler.even_times(options.horizon, options.warning_time, step).repeat(len(index), axis=0)
        else:
            times = sampler.first_samples(scout, peak, self.scout_times)
        # What lies this many deviations off is a negligible share of the probability.
        clear = np.minimum(np.hypot(np.maximum(scout.between.min(axis=1), 0.0) + 1.0, 4.4), CLEAR)
        for round_ in range(1, sampler.MOST_ROUNDS + 1):
            entries = self.contact(index, nodes).between(self._prediction.relative(index, times), times, clear)
            probability = entries.count[:, 0].sum(axis=1) + entries.overlap[:, 0]
            allowed = np.minimum(options.tolerance, 0.1 * probability + 1e-5)
            again = entries.error.sum(axis=1) > allowed
            samples = 1 + (times[:, 1:] > times[:, :-1]).sum(axis=1)
            if options.sampler == "uniform" or round_ == sampler.MOST_ROUNDS or not again.any():
                yield Found(index, entries, samples)
                return
            yield Found(index[~again], Entries(*(field[~again] for field in entries)), samples[~again])
            kept = again.repeat(nodes.count)
            nodes = HeadingNodes(nodes.count[again], nodes.offset[kept], nodes.weight[kept])
            index, clear = index[again], clear[again]
            times = sampler.refined_samples(times[again], entries.error[again])

    def _stepwise(self, index: Ints, contact: Contact) -> Found:
        """Each part gets a walk of its own, and the trapezoid rule."""
        start = self._prediction.relative(index, np.array([[0.0, 1e-3]]))
        owner, host = self._prediction.owner[index], self._host
        forward = np.exp(1j * start.heading[0, 0])
        position, velocity = start.position[0, 0], start.velocity[0, 0]
        acceleration = (start.velocity[0, 1] - velocity) / 1e-3
        lines = ((1, host.length / 2), (-1j, host.width / 2), (1j, host.width / 2))
        walks, sides = [], np.zeros(4)
        overlap, overlap_sides = contact.overlap(start)
        for part, points in enumerate([outlines(self._objects, owner)[0], *self._points[owner].T]):

            def by_side(times: Floats, part: int = part) -> Floats:
                return contact.at(self._prediction.relative(index, times[None]))[0, part]

            starts = [
                time
                for back, half in lines
                for time in crossing_times(
                    (back * (position + forward * points)).real.min() - half,
                    (back * velocity).real,
                    (back * acceleration).real,
                )
            ]
            times = stepwise_samples(lambda t: float(by_side(np.array([t])).sum()), starts, self._options.horizon)
            values = by_side(times)
            pieces = 0.5 * (values[:, 1:] + values[:, :-1]) * np.diff(times)
            reached = np.concatenate([[0.0], pieces.sum(axis=0).cumsum()])
            walks.append((times, np.minimum(reached, 1 - overlap[0, part])))
            if part == 0:
                sides = pieces.sum(axis=1) * walks[0][1][-1] / max(reached[-1], 1e-300)
        merged = np.unique(np.concatenate([times for times, _ in walks]))
        count = np.array([[np.diff(np.interp(merged, *walk)) for walk in walks]])
        unknown = np.zeros((1, len(merged) - 1))
        entries = Entries(merged[None], overlap, count, count / 2, count / 3, overlap_sides + sides, unknown)
        return Found(index, entries, np.array([len(walks[0][0])]))
