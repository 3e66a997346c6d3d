"""From the edges of a boundary to entries: at an instant, between samples, and summed by part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, clip
from .edge import entry_intensity, project, wedge_probability
from .intensity import Flux
from .minkowski import Boundary, Gaps
from .moments import ISOTROPIC, VV
from .prediction import Relative
from .screening import CLEAR, bend
from .span import Piece, normal_piece, span_entries

_POINT_ERROR_WEIGHT = 0.25  # four corners together count as much as the body
KNOBS = {"err": 0.4}


class Crossings(NamedTuple):
    """All entries, first or not, for the pairs of edge and span that can have any."""

    gaps: Gaps
    edge: Ints  # (pairs,)
    row: Ints
    span: Ints
    side: Ints
    piece: Piece
    entries: Floats  # their expected number
    error: Floats  # (h, spans) estimate


class Entries(NamedTuple):
    """First entries of h hypotheses in the k spans of their time samples."""

    times: Floats  # (h, k + 1)
    overlap: Floats  # (h, parts) probability of being inside at time 0
    mass: Floats  # (h, parts, k) probability of entering in a span
    when: Floats  # (h, parts, k) mass times the mean share of the span at which it happens
    when_squared: Floats  # (h, parts, k) and times its mean square
    sides: Floats  # (h, 4) the body's probability, by the host's side


def intensity_at(boundary: Boundary, state: Relative, flux: Flux) -> Floats:
    """(h, parts, 4, times) the entry intensity itself, by the host's side."""
    samples = state.position.shape[1]
    edge, sample = np.divmod(np.arange(len(boundary.row) * samples), samples)
    row = boundary.row[edge]
    local = state.take(boundary.owner[row] * samples + sample)
    edges, side = boundary.placed(edge, local)
    intensity = entry_intensity(project(local, edges), edges.half_length, flux) * boundary.weight[row]
    shape = (boundary.size, boundary.parts, 4, samples)
    return np.bincount((boundary.slot[row] * 4 + side) * samples + sample, intensity, int(np.prod(shape))).reshape(shape)


def overlap(boundary: Boundary, state: Relative, gaps: Gaps) -> tuple[Floats, Floats, Floats]:
    """The probability of being inside at the first sample: by row, (h, parts), and the body's (h, 4).

    The side of an overlap is the one that is least deep.
    """
    distance, rows, size = gaps.distance[:, :1], boundary.rows, boundary.size
    near = boundary.farthest(distance - CLEAR * gaps.std[:, :1])[:, 0] <= 0
    if not np.count_nonzero(near):
        return np.zeros(rows), np.zeros((size, boundary.parts)), np.zeros((size, 4))
    edge = near[boundary.row].nonzero()[0]
    row = boundary.row[edge]
    local = state.take(boundary.owner[row] * state.position.shape[1])
    edges, _ = boundary.placed(edge, local)
    inside = clip(np.bincount(row, wedge_probability(project(local, edges), edges.half_length), rows), 0.0, 1.0)
    weighted, bodies = inside * boundary.weight, slice(boundary.bodies)
    side = distance[: 4 * rows].reshape(4, rows)[:, bodies].argmax(axis=0)
    by_part = np.bincount(boundary.slot, weighted, size * boundary.parts)
    by_side = np.bincount(boundary.owner[bodies] * 4 + side, weighted[bodies], size * 4)
    return inside, by_part.reshape(size, -1), by_side.reshape(size, 4)


def _live_pairs(boundary: Boundary, state: Relative, gaps: Gaps, steps: Floats, clear: Floats) -> Ints:
    """Flat indices into (edges, spans): near the boundary, near this edge's line, and not surely moving out."""
    owner = boundary.owner.take(boundary.row)
    stray, wander = bend(state, steps), np.sqrt(2 * np.abs(state.moments[ISOTROPIC, VV].real))
    leaving = np.where(steps > 0, clear[:, None] * np.maximum(wander[:, 1:], wander[:, :-1]) * steps + 4 * stray, -np.inf)
    stray, margin = stray.take(owner, axis=0), gaps.std * clear.take(owner)[:, None]
    outside, inside = gaps.distance - margin, gaps.distance + margin
    live = (boundary.farthest(np.minimum(outside[:, 1:], outside[:, :-1]) - stray) <= 0).take(boundary.row, axis=0)
    live &= np.maximum(inside[:, 1:], inside[:, :-1]) + stray >= 0
    live &= gaps.distance[:, 1:] - gaps.distance[:, :-1] < leaving.take(owner, axis=0)
    return live.ravel().nonzero()[0]


def crossings(boundary: Boundary, state: Relative, times: Floats, clear: Floats, flux: Flux) -> Crossings:
    """Entries between (h, k + 1) samples. What is more than (h,) `clear` deviations off is skipped."""
    gaps, steps = boundary.gaps(state), times[:, 1:] - times[:, :-1]
    spans, pair = steps.shape[1], _live_pairs(boundary, state, gaps, steps, clear)
    edge = pair // spans
    span, row = pair - edge * spans, boundary.row.take(edge)
    ends = pair + edge + [[0], [1]]
    piece = normal_piece(gaps.distance.take(ends), gaps.std.take(ends))

    hypothesis = boundary.owner.take(row)
    cell = hypothesis * spans + span
    step = steps.take(cell)
    local, curve = state.between(cell + hypothesis, step, piece.when, piece.blend)
    edges, side = boundary.placed(edge, local)
    entries, error = span_entries(piece, project(local, edges), curve * edges.to_edge, step, edges.half_length, flux)
    weight = boundary.weight * KNOBS["err"]
    weight[boundary.bodies :] *= _POINT_ERROR_WEIGHT
    error = np.bincount(cell, error * weight.take(row), steps.size).reshape(steps.shape)
    return Crossings(gaps, edge, row, span, side, piece, entries, error)


def first_entries(boundary: Boundary, state: Relative, times: Floats, crossed: Crossings, first: Floats | None) -> Entries:
    """Sum the crossings by part. `first` is the (h, parts, k) share of them that are no repeats."""
    spans, row = times.shape[1] - 1, crossed.row
    slot, mass = boundary.slot.take(row) * spans + crossed.span, crossed.entries
    if first is not None:
        mass = mass * first.take(slot)
    inside, inside_by_part, inside_by_side = overlap(boundary, state, crossed.gaps)
    # Once a row is sure to have entered, what follows are repeats.
    cell = row * spans + crossed.span
    masses = np.bincount(cell, mass, boundary.rows * spans).reshape(-1, spans)
    room = (1 - inside[:, None]) - (masses.cumsum(axis=1) - masses)
    mass = mass * (clip(room, 0.0, masses) / np.maximum(masses, 1e-300) * boundary.weight[:, None]).take(cell)

    shape, when, spread = (boundary.size, boundary.parts, spans), crossed.piece.when, crossed.piece.spread
    powers = mass, mass * when, mass * (when * when + spread * spread)
    sums = [np.bincount(slot, power, shape[0] * shape[1] * spans).reshape(shape) for power in powers]
    sides = np.bincount(boundary.owner.take(row) * 4 + crossed.side, mass * (row < boundary.bodies), boundary.size * 4)
    return Entries(times, inside_by_part, sums[0], sums[1], sums[2], inside_by_side + sides.reshape(-1, 4))
