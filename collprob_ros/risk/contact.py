"""From the edges of a boundary to entries: at an instant, between samples, and summed by part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, clip
from .edge import entry_intensity, wedge_probability
from .intensity import Flux
from .minkowski import Boundary, Gaps
from .moments import ISOTROPIC, VV
from .prediction import Relative
from .screening import CLEAR, bend
from .span import SpanEntries, span_entries

_POINT_ERROR_WEIGHT = 0.25  # four corners together count as much as the body
_REPEATS_THAT_MATTER = 0.005


class Crossings(NamedTuple):
    """All entries, first or not, for the pairs of edge and span that can have any."""

    gaps: Gaps
    edge: Ints  # (pairs,)
    row: Ints
    span: Ints
    side: Ints
    found: SpanEntries
    count: Floats  # (h,) the body's expected number of entries
    error: Floats  # (h, spans) estimate


class Entries(NamedTuple):
    """First entries of h hypotheses in the k spans of their time samples."""

    times: Floats  # (h, k + 1)
    overlap: Floats  # (h, parts) probability of being inside at time 0
    count: Floats  # (h, parts, k) probability of entering in a span
    when: Floats  # (h, parts, k) count times the mean share of the span at which it happens
    when_squared: Floats  # (h, parts, k) and times its mean square
    sides: Floats  # (h, 4) the body's probability, by the host's side


def intensity_at(boundary: Boundary, state: Relative, flux: Flux) -> Floats:
    """(h, parts, 4, times) the entry intensity itself, by the host's side."""
    gaps, samples = boundary.gaps(state), state.position.shape[1]
    edge, row, sample = np.broadcast_to(boundary.half_length[:, :, None] > 0, gaps.distance.shape).nonzero()
    seen, half_length, side = boundary.seen_from(state, gaps, edge, row, sample[None])
    intensity = entry_intensity(seen, half_length, flux)[0] * boundary.weight[row]
    shape = (boundary.count, boundary.parts, 4, samples)
    return np.bincount(
        (boundary.slot[row] * 4 + side) * samples + sample, intensity, int(np.prod(shape))
    ).reshape(shape)


def overlap(boundary: Boundary, state: Relative, gaps: Gaps) -> tuple[Floats, Floats, Floats]:
    """The probability of being inside at the first sample: by row, (h, parts), and the body's (h, 4).

    The side of an overlap is the one that is least deep.
    """
    distance, rows, count = gaps.distance[:, :, 0], len(boundary.owner), boundary.count
    near = (distance <= CLEAR * gaps.std[:, :, 0]).all(axis=0)
    if not near.any():
        return np.zeros(rows), np.zeros((count, boundary.parts)), np.zeros((count, 4))
    edge, row = ((boundary.half_length > 0) & near).nonzero()
    seen, half_length, _ = boundary.seen_from(state, gaps, edge, row, np.zeros((1, len(row)), dtype=int))
    inside = clip(np.bincount(row, wedge_probability(seen, half_length)[0], rows), 0.0, 1.0)
    weighted, bodies = inside * boundary.weight, slice(boundary.bodies)
    by_part = np.bincount(boundary.slot, weighted, count * boundary.parts)
    by_side = np.bincount(
        boundary.owner[bodies] * 4 + distance[:4, bodies].argmax(axis=0), weighted[bodies], count * 4
    )
    return inside, by_part.reshape(count, -1), by_side.reshape(count, 4)


def crossings(boundary: Boundary, state: Relative, times: Floats, clear: Floats, flux: Flux) -> Crossings:
    """Entries between (h, k + 1) samples. What is more than (h,) `clear` deviations off is skipped."""
    gaps, owner = boundary.gaps(state), boundary.owner
    steps = times[:, 1:] - times[:, :-1]
    spans, rows = steps.shape[1], len(owner)
    stray, limit = bend(state, steps)[owner], clear[owner, None]
    margin = gaps.std * limit
    outside, inside = gaps.distance - margin, gaps.distance + margin
    # Near the boundary, near this edge's line, and not surely moving out.
    active = ~(np.minimum(outside[..., 1:], outside[..., :-1]) > stray).any(axis=0)
    active = active & (boundary.half_length > 0)[:, :, None]
    active &= ~(np.maximum(inside[..., 1:], inside[..., :-1]) < -stray)
    wander = np.sqrt(2 * np.abs(state.moments[ISOTROPIC, VV].real))
    wander = (np.maximum(wander[:, 1:], wander[:, :-1]) * steps)[owner]
    active &= ~(gaps.distance[..., 1:] - gaps.distance[..., :-1] >= limit * wander + 4 * stray)
    edge, row, span = active.nonzero()

    sample = np.array([span, span + 1])
    seen, half_length, side = boundary.seen_from(state, gaps, edge, row, sample)
    distance = gaps.distance.take((edge * rows + row) * (spans + 1) + sample)
    jump = np.abs(distance[1] - seen.distance[1])
    hypothesis, weight, body = owner[row], boundary.weight[row], row < boundary.bodies
    cell = hypothesis * spans + span
    found = span_entries(seen._replace(distance=distance), jump, steps.take(cell), half_length, flux)
    error = np.bincount(cell, found.error * weight * np.maximum(body, _POINT_ERROR_WEIGHT), steps.size)
    count = np.bincount(hypothesis, found.count * weight * body, boundary.count)
    return Crossings(gaps, edge, row, span, side, found, count, error.reshape(steps.shape))


def may_repeat(boundary: Boundary, crossed: Crossings, middle_rows: Ints) -> Bools:
    """(h,) where entries follow on a net flow outwards over the same edge's line, near the body.

    A repeated entry needs that: the path was inside the line when it last touched.
    """
    z = crossed.gaps.distance[:, middle_rows] / (crossed.gaps.std[:, middle_rows] + 1e-9)
    outside = np.tanh(0.8 * z)  # about 2 Phi(z) - 1
    near = np.minimum(z[..., 1:], z[..., :-1]).max(axis=0) < 2.5
    left = (np.maximum(outside[..., 1:] - outside[..., :-1], 0.0) * near).cumsum(axis=2)
    owner = boundary.owner[crossed.row]
    after = (left[crossed.edge, owner, crossed.span] > 2 * _REPEATS_THAT_MATTER) & (
        crossed.row < boundary.bodies
    )
    late = np.bincount(owner, crossed.found.count * boundary.weight[crossed.row] * after, boundary.count)
    return late > _REPEATS_THAT_MATTER


def first_entries(
    boundary: Boundary, state: Relative, times: Floats, crossed: Crossings, first: Floats | None
) -> Entries:
    """Sum the crossings by part. `first` is the (h, parts, k) share of them that are no repeats."""
    spans, rows, row = times.shape[1] - 1, len(boundary.owner), crossed.row
    slot, count = boundary.slot[row] * spans + crossed.span, crossed.found.count
    if first is not None:
        count = count * first.take(slot)
    inside, inside_by_part, inside_by_side = overlap(boundary, state, crossed.gaps)
    # Once a row is sure to have entered, what follows are repeats.
    cell = row * spans + crossed.span
    counts = np.bincount(cell, count, rows * spans).reshape(rows, spans)
    room = (1 - inside[:, None]) - (counts.cumsum(axis=1) - counts)
    count = count * (clip(room, 0.0, counts) / np.maximum(counts, 1e-300) * boundary.weight[:, None]).take(
        cell
    )

    shape = (boundary.count, boundary.parts, spans)
    when, spread, size = crossed.found.when, crossed.found.spread, boundary.count * boundary.parts * spans
    sums = [
        np.bincount(slot, count * power, size).reshape(shape) for power in (1.0, when, when**2 + spread**2)
    ]
    sides = np.bincount(
        boundary.owner[row] * 4 + crossed.side, count * (row < boundary.bodies), boundary.count * 4
    )
    return Entries(times, inside_by_part, sums[0], sums[1], sums[2], inside_by_side + sides.reshape(-1, 4))
