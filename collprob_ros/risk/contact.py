"""Entries of whole bodies, and of their salient points, into the host's box.

Two convex bodies touch when one's reference point is in their Minkowski sum. Its edges are the
host's four sides, each met by the object's leading corner, and the object's sides, each met by the
host's leading corner. A salient point is a body with one corner and no sides.

A row is one body at one heading node, or one salient point. Its part is 0 for the body, and 1 + j
for point j.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, Vectors, ranks
from .edge import Edges, EdgeState, entry_intensity, project, wedge_probability
from .heading import WIDE_STD, HeadingNodes
from .inputs import Host
from .intensity import Flux
from .moments import DIRECTIONAL, ISOTROPIC, PP, VV
from .prediction import Relative
from .screening import bend
from .span import span_entries

_SIDE_NORMALS = np.array([1, 1j, -1j, -1])  # in the order of inputs.SIDES
_TIE_BREAK = 1.234e-9  # rad; with parallel bodies, it makes both agree on which corner leads


class Entries(NamedTuple):
    """First entries of h hypotheses in the k spans of their time samples."""

    times: Floats  # (h, k + 1)
    overlap: Floats  # (h, parts) probability of being inside at time 0
    count: Floats  # (h, parts, k) probability of entering in a span
    when: Floats  # (h, parts, k) count times the mean share of the span at which it happens
    when_squared: Floats  # (h, parts, k) and times its mean square
    sides: Floats  # (h, 4) the body's probability, by the host's side
    error: Floats  # (h, k) estimate


class _Gaps(NamedTuple):
    """Every edge of every row at every time."""

    forward: Vectors  # (rows, times) heading
    distance: Floats  # (edges, rows, times)
    std: Floats  # (edges, rows, times)


class Contact:
    """The rows of h hypotheses."""

    def __init__(
        self, host: Host, outline: Vectors, points: Vectors, heading_std: Floats, nodes: HeadingNodes, flux: Flux
    ) -> None:
        """`outline` is (h, vertices), `points` is (h, parts - 1)."""
        self._host, self._flux = host, flux
        self._count, self._parts = len(outline), 1 + points.shape[1]
        each = np.arange(self._count)
        body = each.repeat(nodes.count)
        self._bodies = len(body)
        # A point's heading error goes through the Jacobian, unless it is too wide for that.
        pointed, offset, weight, carried = each, np.zeros(self._count), np.ones(self._count), heading_std
        if (wide := heading_std > WIDE_STD).any():
            counts = np.where(wide, nodes.count, 1)
            pointed = each.repeat(counts)
            node = (nodes.count.cumsum() - nodes.count)[pointed] + ranks(counts)
            offset, weight = nodes.offset[node] * wide[pointed], nodes.weight[node] ** wide[pointed]
            carried = (heading_std * ~wide)[pointed]
        many = self._parts - 1
        self._owner = np.concatenate([body, pointed.repeat(many)])
        self._part = np.concatenate([np.zeros_like(body), np.arange(len(pointed) * many) % many + 1])
        self._weight = np.concatenate([nodes.weight, weight.repeat(many)])
        self._offset = np.exp(1j * (np.concatenate([nodes.offset, offset.repeat(many)]) + _TIE_BREAK))
        self._heading_std = np.concatenate([np.zeros(len(body)), carried.repeat(many)])
        self._points = points[pointed].ravel()
        self._vertices = outline[body]

        # (edges, rows): the host's four sides come first.
        side = np.concatenate([self._vertices[:, 1:], self._vertices[:, :1]], axis=1).T - self._vertices.T
        length = np.abs(side)
        shape = (4 + len(side), len(self._owner))
        self._normal, self._middle = np.zeros((2, *shape), dtype=complex)
        self._half_length = np.zeros(shape)
        self._host_half = 0.5 * np.array([host.length, host.width, host.width, host.length])
        self._normal[:4] = _SIDE_NORMALS[:, None]
        self._middle[:4, self._bodies :] = self._points
        self._half_length[:4] = 0.5 * np.array([[host.width], [host.length], [host.length], [host.width]])
        self._normal[4:, : self._bodies] = 1j * side / np.maximum(length, 1e-300)
        self._middle[4:, : self._bodies] = self._vertices.T + 0.5 * side
        self._half_length[4:, : self._bodies] = 0.5 * length
        self._real: Bools = self._half_length > 0

    def _gaps(self, state: Relative) -> _Gaps:
        bodies, owner = self._bodies, self._owner
        forward = np.exp(1j * state.heading)[owner] * self._offset[:, None]
        position = state.position[owner]
        isotropic, directional = state.moments[ISOTROPIC, PP].real[owner], state.moments[DIRECTIONAL, PP][owner]
        distance, variance = np.zeros((2, *self._normal.shape, position.shape[1]))

        corners = forward[:bodies] * self._vertices.T[:, :, None]
        points = forward[bodies:] * self._points[:, None]
        for sides, axis, other in (((0, 3), np.real, np.imag), ((1, 2), np.imag, np.real)):
            ahead, behind = sides
            along = axis(corners)
            distance[ahead, :bodies], distance[behind, :bodies] = along.min(axis=0), along.max(axis=0)
            distance[ahead, bodies:] = distance[behind, bodies:] = axis(points)
            place, half = axis(position), self._host_half[ahead]
            distance[ahead] += place - half
            distance[behind] = -(distance[behind] + place + half)
            spread = isotropic + directional.real if ahead == 0 else isotropic - directional.real
            spread[bodies:] += (other(points) * self._heading_std[bodies:, None]) ** 2
            variance[ahead] = variance[behind] = spread

        own_normal = self._normal[4:, :bodies].conj()
        back = forward[:bodies].conj() * own_normal[:, :, None]
        reach = self._host_half[0] * np.abs(back.real) + self._host_half[1] * np.abs(back.imag)
        offset = (own_normal * self._middle[4:, :bodies]).real[:, :, None]
        distance[4:, :bodies] = (back * position[:bodies]).real + offset - reach
        variance[4:, :bodies] = isotropic[:bodies] + (directional[:bodies] * back * back).real
        return _Gaps(forward, distance, np.sqrt(np.abs(variance)))

    def _project(
        self, state: Relative, gaps: _Gaps, edge: Ints, row: Ints, sample: Ints
    ) -> tuple[EdgeState, Floats, Ints]:
        """The edges' states at (ends, pairs) samples, their half lengths, and the host's sides.

        The leading corners are those at the first end.
        """
        samples = state.position.shape[1]
        forward = gaps.forward.take(row * samples + sample)
        slot = edge * len(self._owner) + row
        normal, point, of_object = self._normal.take(slot), self._middle.take(slot), edge >= 4
        led = ((edge < 4) & (row < self._bodies)).nonzero()[0]
        corners = self._vertices[row[led]]
        depth = (corners * (forward[0, led] * normal[led].conj())[:, None]).real
        point[led] = corners[np.arange(len(led)), depth.argmin(axis=1)]
        outward = np.where(of_object, forward[0], 1.0) * normal
        x, y = outward.real, outward.imag
        host_point = self._host_half[0] * np.sign(x) + (1j * self._host_half[1]) * np.sign(y)
        side = np.where(np.abs(x) >= np.abs(y), 3 * (x < 0), 1 + (y < 0))

        at = self._owner[row] * samples + sample
        edges = Edges(point, host_point, normal, of_object, self._half_length.take(slot), self._heading_std[row])
        moments = state.moments.reshape(2, 3, -1).take(at, axis=2)
        seen = project(state.position.take(at), state.velocity.take(at), forward, state.yaw_rate.take(at), moments, edges)
        return seen, edges.half_length, side

    def _overlap(self, state: Relative, gaps: _Gaps, clear: float) -> tuple[Floats, Ints]:
        """Per row, the probability of being inside at the first sample, and the host's nearest side."""
        distance, rows = gaps.distance[:, :, 0], len(self._owner)
        near = (distance <= clear * gaps.std[:, :, 0]).all(axis=0)
        inside, sides = np.zeros(rows), np.zeros(rows, dtype=int)
        if near.any():
            edge, row = (self._real & near).nonzero()
            seen, half_length, _ = self._project(state, gaps, edge, row, np.zeros((1, len(row)), dtype=int))
            inside = np.bincount(row, wedge_probability(seen, half_length)[0], rows).clip(0.0, 1.0)
            sides = distance[:4].argmax(axis=0)
        return inside, sides

    def between(self, state: Relative, times: Floats, clear: Floats) -> Entries:
        """Entries between (h, k + 1) samples. Edges more than (h,) `clear` deviations off are skipped."""
        gaps, owner = self._gaps(state), self._owner
        steps = times[:, 1:] - times[:, :-1]
        spans, rows = steps.shape[1], len(owner)
        stray = bend(state, steps)[owner]
        speed_std = np.sqrt(2 * np.abs(state.moments[ISOTROPIC, VV, :, 1:].real))
        limit = clear[owner, None]
        margin = gaps.std * limit
        outside, inside = gaps.distance - margin, gaps.distance + margin
        active = (np.minimum(outside[..., 1:], outside[..., :-1]) <= stray).all(axis=0) & self._real[:, :, None]
        active &= np.maximum(inside[..., 1:], inside[..., :-1]) >= -stray
        leaving = gaps.distance[..., 1:] - gaps.distance[..., :-1]
        active &= leaving < limit * (speed_std * steps)[owner] + 4 * stray
        edge, row, span = active.nonzero()

        sample = np.array([span, span + 1])
        seen, half_length, side = self._project(state, gaps, edge, row, sample)
        distance = gaps.distance.take((edge * rows + row) * (spans + 1) + sample)
        jump = np.abs(distance[1] - seen.distance[1])
        cell = owner[row] * spans + span
        found = span_entries(seen._replace(distance=distance), jump, steps.take(cell), half_length, self._flux)
        error = found.error * self._weight[row]
        error[row >= self._bodies] *= 0.25
        total_error = np.bincount(cell, error, steps.size).reshape(steps.shape)
        return self._collect(state, gaps, times, row, span, side, found.count, found.when, found.spread, total_error)

    def at(self, state: Relative) -> Floats:
        """(h, parts, 4, k) the entry intensity itself, by the host's side."""
        gaps, samples = self._gaps(state), state.position.shape[1]
        edge, row, sample = np.broadcast_to(self._real[:, :, None], gaps.distance.shape).nonzero()
        seen, half_length, side = self._project(state, gaps, edge, row, sample[None])
        intensity = entry_intensity(seen, half_length, self._flux)[0] * self._weight[row]
        slot = ((self._owner[row] * self._parts + self._part[row]) * 4 + side) * samples + sample
        shape = (self._count, self._parts, 4, samples)
        return np.bincount(slot, intensity, int(np.prod(shape))).reshape(shape)

    def overlap(self, state: Relative) -> tuple[Floats, Floats]:
        """(h, parts) the probability of being inside at the first sample, and (h, 4) the body's by side."""
        return self._gather_overlap(*self._overlap(state, self._gaps(state), 8.0))

    def _gather_overlap(self, inside: Floats, sides: Ints) -> tuple[Floats, Floats]:
        inside, bodies = inside * self._weight, self._bodies
        by_part = np.bincount(self._owner * self._parts + self._part, inside, self._count * self._parts)
        by_side = np.bincount(self._owner[:bodies] * 4 + sides[:bodies], inside[:bodies], self._count * 4)
        return by_part.reshape(self._count, -1), by_side.reshape(self._count, 4)

    def _collect(
        self, state: Relative, gaps: _Gaps, times: Floats, row: Ints, span: Ints, side: Ints, count: Floats,
        when: Floats, spread: Floats, error: Floats,
    ) -> Entries:
        spans, rows = times.shape[1] - 1, len(self._owner)
        inside, nearest = self._overlap(state, gaps, 5.0)
        # The number of entries bounds the probability. Once a row is sure to be in, the rest are repeats.
        cell = row * spans + span
        counts = np.bincount(cell, count, rows * spans).reshape(rows, spans)
        room = (1 - inside[:, None]) - (counts.cumsum(axis=1) - counts)
        kept = np.minimum(np.maximum(room, 0.0), counts) / np.maximum(counts, 1e-300) * self._weight[:, None]
        count = count * kept.take(cell)

        slot = (self._owner * self._parts + self._part)[row] * spans + span
        shape = (self._count, self._parts, spans)
        size = shape[0] * shape[1] * spans
        sums = [np.bincount(slot, count * power, size).reshape(shape) for power in (1.0, when, when**2 + spread**2)]
        overlap, sides = self._gather_overlap(inside, nearest)
        sides = sides + np.bincount(self._owner[row] * 4 + side, count * (row < self._bodies), self._count * 4).reshape(-1, 4)
        return Entries(times, overlap, sums[0], sums[1], sums[2], sides, error)
