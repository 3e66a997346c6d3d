"""From the edges of a boundary to entries: at an instant, between samples, and summed by part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .arrays import Floats, Ints, clip
from .culling import live_pairs
from .edge import entry_intensity, project, wedge_probability
from .intensity import Flux
from .minkowski import Boundary, Gaps
from .motion.moments import DIRECTIONAL, PP
from .motion.prediction import Relative
from .span import Piece, normal_piece, span_entries

_OUTWARD, _BESIDE = np.array([[1], [1], [-1], [-1]]), [1, 0, 0, 1]  # by the host's side
_APART = 4.8  # deviations, from which an overlap has a probability below 1e-6
_POINT_ERROR_WEIGHT = 0.25  # four corners together count as much as the body
# The estimate adds up the sizes of errors that mostly cancel. This is the share that remains.
_ERROR_SHARE = 0.3


class Crossings(NamedTuple):
    """All entries, first or not, for the pairs of edge and span that can have any."""

    gaps: Gaps
    row: Ints  # (pairs,)
    span: Ints
    side: Ints
    piece: Piece
    entries: Floats  # their expected number
    expected: Floats  # (h, parts, spans) their sum, over the heading's nodes too
    error: Floats  # (h, spans) estimate
    repeats: Floats  # (h,) a rough figure for how many of the body's entries are not a path's first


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
    return np.bincount(
        (boundary.slot[row] * 4 + side) * samples + sample, intensity, int(np.prod(shape))
    ).reshape(shape)


def overlap(boundary: Boundary, state: Relative, gaps: Gaps) -> tuple[Floats, Floats, Floats]:
    """The probability of being inside at the first sample: by row, (h, parts), and the body's (h, 4).

    The side of an overlap is the one that is least deep.
    """
    distance, rows, size = gaps.distance[:, :1], boundary.rows, boundary.size
    near = boundary.farthest(distance - _APART * gaps.std[:, :1])[:, 0] <= 0
    if not np.count_nonzero(near):
        return np.zeros(rows), np.zeros((size, boundary.parts)), np.zeros((size, 4))
    edge = near[boundary.row].nonzero()[0]
    row = boundary.row[edge]
    local = state.take(boundary.owner[row] * state.position.shape[1])
    edges, _ = boundary.placed(edge, local)
    inside = clip(
        np.bincount(row, wedge_probability(project(local, edges), edges.half_length), rows), 0.0, 1.0
    )
    weighted, bodies = inside * boundary.weight, slice(boundary.bodies)
    gap, std = (values[: 4 * rows, 0].reshape(4, rows)[:, bodies] for values in gaps)
    # Each side competes with the one opposite, and with the nearer of the two beside it.
    beside, toward = np.maximum(gap, gap[::-1])[_BESIDE], (np.sign(gap - gap[::-1]) * _OUTWARD)[_BESIDE]
    covariance = state.moments[DIRECTIONAL, PP, boundary.owner[bodies], 0].imag * _OUTWARD * toward
    apart = np.sqrt(np.abs(std[0] ** 2 + std[1] ** 2 - 2 * covariance)) + 1e-9
    shares = ndtr(np.minimum((gap - beside) / apart, (gap - gap[::-1]) / (2 * std + 1e-9)))
    shares /= shares.sum(axis=0)
    by_part = np.bincount(boundary.slot, weighted, size * boundary.parts)
    by_side = np.add.reduceat(shares * weighted[bodies], boundary.first_rows, axis=1).T
    return inside, by_part.reshape(size, -1), by_side


def crossings(boundary: Boundary, state: Relative, times: Floats, flux: Flux) -> Crossings:
    """Entries between (h, k + 1) samples."""
    gaps, steps = boundary.gaps(state), times[:, 1:] - times[:, :-1]
    spans, live = steps.shape[1], live_pairs(boundary, state, gaps, steps)
    edge = live.start // (spans + 1)
    span, row, ends = (
        live.start - edge * (spans + 1),
        boundary.row.take(edge),
        np.array([live.start, live.start + 1]),
    )
    piece = normal_piece(gaps.distance.take(ends), gaps.std.take(ends))

    hypothesis = boundary.owner.take(row)
    cell = hypothesis * spans + span
    step = steps.take(cell)
    local, curve = state.between(cell + hypothesis, step, piece.when, piece.blend)
    edges, side = boundary.placed(edge, local)
    entries, error = span_entries(
        piece, project(local, edges), curve * edges.to_edge, step, edges.half_length, flux
    )
    weight, body = boundary.weight.take(row), row < boundary.bodies
    weighted, shape = entries * weight, (boundary.size, boundary.parts, spans)
    expected = np.bincount(
        boundary.slot.take(row) * spans + span, weighted, steps.size * boundary.parts
    ).reshape(shape)
    error = np.bincount(cell, error * weight * np.maximum(body, _POINT_ERROR_WEIGHT), steps.size).reshape(
        steps.shape
    )
    # A path that enters again has flowed out over that edge's line before, next to the body.
    repeats = np.bincount(hypothesis, weighted * body * live.outflow, boundary.size)
    return Crossings(gaps, row, span, side, piece, entries, expected, _ERROR_SHARE * error, repeats)


def first_entries(
    boundary: Boundary, state: Relative, times: Floats, crossed: Crossings, first: Floats | None
) -> Entries:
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
    sides = np.bincount(
        boundary.owner.take(row) * 4 + crossed.side, mass * (row < boundary.bodies), boundary.size * 4
    )
    return Entries(times, inside_by_part, sums[0], sums[1], sums[2], inside_by_side + sides.reshape(-1, 4))
