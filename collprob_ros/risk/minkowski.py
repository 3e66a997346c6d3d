"""The edges through which bodies, and their salient points, can enter the host's box.

Two convex bodies touch when one's reference point is in their Minkowski sum. Its edges are the
host's four sides, each met by the object's leading corner, and the object's sides, each met by the
host's leading corner. A salient point is a body with one corner and no sides.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Vectors, ranks
from .edge import Edges
from .heading import WIDE_STD, HeadingNodes, heading_nodes
from .inputs import SIDE_NORMALS, Host, Objects, Shape
from .motion.moments import DIRECTIONAL, ISOTROPIC, PP
from .motion.prediction import Relative
from .outline import outlines

_TIE_BREAK = 1.234e-9  # rad; with parallel bodies, it makes both agree on which corner leads
_PASSING_SPEED = 1.5  # m/s
_FACING = np.array([0.5, 0.75, 0.25, 0.0])  # turns; the direction that points into each of the host's sides
_TO_SIDE = SIDE_NORMALS.conj()[:, None, None]
_ACROSS = (_TO_SIDE * _TO_SIDE).real


class Gaps(NamedTuple):
    """(edges, times) the distance to each edge's line, positive outside, and its deviation."""

    distance: Floats
    std: Floats


def nodes_for(objects: Objects, owner: Ints, state: Relative, matters: Floats | float = 1.0) -> HeadingNodes:
    """For bodies in these (h,) states.

    The kink lies where a side is parallel to the relative motion, or without any to the host's.
    """
    std, moments = objects.heading_std[owner], state.moments[:, PP]
    radius = np.hypot(objects.length[owner], objects.width[owner]) * (
        0.5 * (objects.shape[owner] != Shape.DISC.value)
    )
    least = np.sqrt(np.abs(moments[ISOTROPIC].real - np.abs(moments[DIRECTIONAL])) + 1e-12)
    swing = (radius + np.abs(objects.center_offset[owner])) * std * matters / least
    course = np.arctan2(state.velocity.imag, state.velocity.real) * (np.abs(state.velocity) > _PASSING_SPEED)
    return heading_nodes(std, swing, (np.pi / 4 + course - state.heading) % (np.pi / 2) - np.pi / 4)


class Boundary:
    """The edges of h hypotheses, in rows: a body at one heading node, or one salient point.

    The bodies' rows come first. A row's part is 0 for the body, and 1 + j for point j. Edge
    k * rows + r is the host's side k as row r meets it, and the bodies' own sides follow those.
    """

    def __init__(
        self, host: Host, objects: Objects, owner: Ints, points: Vectors, nodes: HeadingNodes
    ) -> None:
        """`owner` is each hypothesis's object, and `points` are the (n, parts - 1) salient points."""
        self.size, many, self.bodies = len(owner), points.shape[1], len(nodes.weight)
        self.parts = 1 + many
        each, std = np.arange(self.size), objects.heading_std[owner]
        body, none = each.repeat(nodes.sizes), np.zeros(self.size)
        # A point's heading error goes through the Jacobian, unless it is too wide for that.
        pointed, carried = each, np.array([none, none + 1, std])
        if np.count_nonzero(wide := std > WIDE_STD):
            sizes = np.where(wide, nodes.sizes, 1)
            pointed = each.repeat(sizes)
            node = (nodes.sizes.cumsum() - nodes.sizes)[pointed] + ranks(sizes)
            carried = np.where(
                wide[pointed], [nodes.offset[node], nodes.weight[node], none[pointed]], carried[:, pointed]
            )
        self.owner = np.concatenate([body, pointed.repeat(many)])
        self.rows = len(self.owner)
        self.slot = np.concatenate(
            [body * self.parts, (pointed[:, None] * self.parts + np.arange(1, self.parts)).ravel()]
        )
        of_bodies = nodes.offset, nodes.weight, np.zeros(self.bodies)
        offset, self.weight, self._heading_std = np.concatenate(
            [of_bodies, carried.repeat(many, axis=1)], axis=1
        )
        self._offset = offset + _TIE_BREAK
        self._turn = np.exp(1j * self._offset)

        own = outlines(objects, owner[body])
        self.own_row, self.own_starts = (
            np.arange(self.bodies).repeat(own.sizes),
            own.sizes.cumsum() - own.sizes,
        )
        self.first_rows = nodes.sizes.cumsum() - nodes.sizes  # of each hypothesis
        self._inward = -np.exp(1j * own.angle)
        self._host_half = 0.5 * host.length, 0.5 * host.width
        every_row, along, across = np.arange(self.rows), *self._host_half
        self.row = np.concatenate([every_row, every_row, every_row, every_row, self.own_row])
        self.half_length = np.concatenate(
            [np.array([across, along, along, across]).repeat(self.rows), 0.5 * np.abs(own.end - own.start)]
        )
        self._depth = np.array([along, across, across, along])[:, None, None]
        self._middle = 0.5 * (own.start + own.end)
        # For `_leading`: row r has the keys from r to r + 1, one at the angle of each side's normal.
        keys = np.concatenate(
            [self.own_row + own.angle * (0.999999999999 / (2 * np.pi)), every_row + (1 - 1e-12)]
        )
        self._keys = keys[order := keys.argsort(kind="stable")]
        self._points = points[owner[pointed]].ravel()
        self._vertices = np.concatenate([own.start, own.start[self.own_starts], self._points])[order]

    def _leading(self, row: Ints, facing: Floats, heading: Floats) -> Vectors:
        """The vertex that lies furthest in a direction of the host's frame, in the object's axes."""
        turns = facing - heading * (1 / (2 * np.pi))
        return self._vertices.take(self._keys.searchsorted(row + (turns - np.floor(turns))), mode="clip")

    def gaps(self, state: Relative) -> Gaps:
        """For (h, times) states."""
        owner, rows = self.owner, self.rows
        forward, position = (
            state.forward.take(owner, axis=0) * self._turn[:, None],
            state.position.take(owner, axis=0),
        )
        isotropic, directional = state.moments[:, PP].take(owner, axis=1)
        bodies, lever = self.bodies, np.empty((4, *forward.shape), dtype=complex)
        heading = state.heading.take(owner[:bodies], axis=0) + self._offset[:bodies, None]
        lever[:, :bodies] = (
            self._leading(np.arange(bodies)[:, None], _FACING[:, None, None], heading) * _TO_SIDE
        )
        lever[:, bodies:] = self._points[:, None] * _TO_SIDE
        lever *= forward
        distance = (position * _TO_SIDE + lever).real - self._depth
        variance = (
            isotropic.real + _ACROSS * directional.real + np.square(lever.imag * self._heading_std[:, None])
        )

        row = self.own_row
        back = (forward.take(row, axis=0) * self._inward[:, None]).conj()
        reach = self._host_half[0] * np.abs(back.real) + self._host_half[1] * np.abs(back.imag)
        own_distance = (
            (back * position.take(row, axis=0)).real
            + (self._inward.conj() * self._middle).real[:, None]
            - reach
        )
        own_variance = isotropic.real.take(row, axis=0) + (directional.take(row, axis=0) * back * back).real
        variance = np.concatenate([variance.reshape(4 * rows, -1), own_variance])
        return Gaps(np.concatenate([distance.reshape(4 * rows, -1), own_distance]), np.sqrt(np.abs(variance)))

    def farthest(self, values: Floats) -> Floats:
        """(rows, ...) the largest of (edges, ...) values in each row."""
        largest = np.maximum.reduce(values[: 4 * self.rows].reshape(4, self.rows, -1))
        largest[: self.bodies] = np.maximum(
            largest[: self.bodies], np.maximum.reduceat(values[4 * self.rows :], self.own_starts)
        )
        return largest

    def placed(self, edge: Ints, state: Relative) -> tuple[Edges, Ints]:
        """These edges, in rising order, each at its own state; and the host's side that each is on.

        Where the host's corner is touched, the side is the one that faces the edge most.
        """
        row, split = self.row.take(edge), edge.searchsorted(4 * self.rows)
        side, own = edge[:split] // self.rows, edge[split:] - 4 * self.rows
        forward, hosts = state.forward * self._turn.take(row), row[:split]
        corner = self._leading(hosts, _FACING.take(side), state.heading[:split] + self._offset.take(hosts))
        normal = np.concatenate([SIDE_NORMALS.take(side), forward[split:] * self._inward.take(own)])
        x, y = normal.real, normal.imag
        host_point = self._host_half[0] * np.sign(x) + (1j * self._host_half[1]) * np.sign(y)
        lever, of_object = forward * np.concatenate([corner, self._middle.take(own)]), np.ones(len(edge))
        of_object[:split], x, y = 0.0, x[split:], y[split:]
        side = np.concatenate([side, np.where(np.abs(x) >= np.abs(y), 3 * (x < 0), 1 + (y < 0))])
        return Edges(
            lever,
            host_point,
            normal.conj(),
            of_object,
            self.half_length.take(edge),
            self._heading_std.take(row),
        ), side
