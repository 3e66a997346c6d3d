"""The edges through which bodies, and their salient points, can enter the host's box.

Two convex bodies touch when one's reference point is in their Minkowski sum. Its edges are the
host's four sides, each met by the object's leading corner, and the object's sides, each met by the
host's leading corner. A salient point is a body with one corner and no sides.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Vectors, ranks
from .edge import Edges, EdgeState, project
from .heading import WIDE_STD, HeadingNodes, heading_nodes
from .inputs import SIDE_NORMALS, Host, Objects, Shape
from .moments import DIRECTIONAL, ISOTROPIC, PP
from .prediction import Relative

_TIE_BREAK = 1.234e-9  # rad; with parallel bodies, it makes both agree on which corner leads


class Gaps(NamedTuple):
    """The distance to every edge's line, for every row at every time."""

    forward: Vectors  # (rows, times) the heading as a unit vector
    distance: Floats  # (edges, rows, times) positive outside
    std: Floats  # (edges, rows, times)


def nodes_for(objects: Objects, owner: Ints, heading: Floats, moments: Vectors) -> HeadingNodes:
    """For bodies at these (h,) headings in the host's frame, with (2, h) moments of position."""
    std, offset, shape = (
        objects.heading_std[owner],
        np.abs(objects.center_offset[owner]),
        objects.shape[owner],
    )
    radius = 0.5 * np.hypot(objects.length[owner], objects.width[owner]) * (shape != Shape.DISC) + offset
    least = np.sqrt(np.abs(moments[ISOTROPIC].real - np.abs(moments[DIRECTIONAL])) + 1e-12)
    to_parallel = (np.pi / 4 - heading) % (np.pi / 2) - np.pi / 4
    return heading_nodes(std, radius * std / least, to_parallel)


class Boundary:
    """The edges of h hypotheses, in rows: a body at one heading node, or one salient point.

    The bodies' rows come first, and among the edges the host's four sides do. A row's part is 0
    for the body, and 1 + j for point j.
    """

    def __init__(
        self, host: Host, outline: Vectors, points: Vectors, heading_std: Floats, nodes: HeadingNodes
    ) -> None:
        """`outline` is (h, vertices), and `points` is (h, parts - 1)."""
        self.count, many = points.shape
        self.parts = 1 + many
        each = np.arange(self.count)
        body = each.repeat(nodes.count)
        self.bodies = len(body)
        # A point's heading error goes through the Jacobian, unless it is too wide for that.
        pointed, offset, weight, carried = each, np.zeros(self.count), np.ones(self.count), heading_std
        if (wide := heading_std > WIDE_STD).any():
            counts = np.where(wide, nodes.count, 1)
            pointed = each.repeat(counts)
            node = (nodes.count.cumsum() - nodes.count)[pointed] + ranks(counts)
            offset, weight = nodes.offset[node] * wide[pointed], nodes.weight[node] ** wide[pointed]
            carried = (heading_std * ~wide)[pointed]
        self.owner = np.concatenate([body, pointed.repeat(many)])
        self.slot = self.owner * self.parts  # hypothesis * parts + part
        self.slot[self.bodies :] += np.arange(len(pointed) * many) % many + 1
        self.weight = np.concatenate([nodes.weight, weight.repeat(many)])
        self._offset = np.exp(1j * (np.concatenate([nodes.offset, offset.repeat(many)]) + _TIE_BREAK))
        self._heading_std = np.concatenate([np.zeros(self.bodies), carried.repeat(many)])
        self._points, self._vertices = points[pointed].ravel(), outline[body]

        vertices = self._vertices.T
        side = np.concatenate([vertices[1:], vertices[:1]]) - vertices
        length = np.abs(side)
        shape = (4 + len(side), len(self.owner))
        self._host_half = 0.5 * host.length, 0.5 * host.width
        self._normal, self._middle = np.zeros((2, *shape), dtype=complex)
        self.half_length = np.zeros(shape)  # 0 where a row has no such edge
        self._normal[:4] = SIDE_NORMALS[:, None]
        self._middle[:4, self.bodies :] = self._points
        self.half_length[:4] = 0.5 * np.array([[host.width], [host.length], [host.length], [host.width]])
        self._normal[4:, : self.bodies] = 1j * side / np.maximum(length, 1e-300)
        self._middle[4:, : self.bodies] = vertices + 0.5 * side
        self.half_length[4:, : self.bodies] = 0.5 * length

    def gaps(self, state: Relative) -> Gaps:
        """For (h, times) states."""
        bodies, owner = self.bodies, self.owner
        forward = np.exp(1j * state.heading)[owner] * self._offset[:, None]
        position = state.position[owner]
        isotropic, directional = (
            state.moments[ISOTROPIC, PP].real[owner],
            state.moments[DIRECTIONAL, PP][owner],
        )
        distance, variance = np.zeros((2, *self._normal.shape, position.shape[1]))

        corners = forward[:bodies] * self._vertices.T[:, :, None]
        points = forward[bodies:] * self._points[:, None]
        for ahead, behind, along, place, lever, spread in (
            (0, 3, corners.real, position.real, (points.real, points.imag), isotropic + directional.real),
            (1, 2, corners.imag, position.imag, (points.imag, points.real), isotropic - directional.real),
        ):
            distance[ahead, :bodies], distance[behind, :bodies] = along.min(axis=0), along.max(axis=0)
            distance[ahead, bodies:] = distance[behind, bodies:] = lever[0]
            distance[ahead] += place - self._host_half[ahead]
            distance[behind] = -self._host_half[ahead] - distance[behind] - place
            spread[bodies:] += (lever[1] * self._heading_std[bodies:, None]) ** 2
            variance[ahead] = variance[behind] = spread

        own = self._normal[4:, :bodies].conj()
        back = forward[:bodies].conj() * own[:, :, None]
        reach = self._host_half[0] * np.abs(back.real) + self._host_half[1] * np.abs(back.imag)
        offset = (own * self._middle[4:, :bodies]).real[:, :, None]
        distance[4:, :bodies] = (back * position[:bodies]).real + offset - reach
        variance[4:, :bodies] = isotropic[:bodies] + (directional[:bodies] * back * back).real
        return Gaps(forward, distance, np.sqrt(np.abs(variance)))

    def seen_from(
        self, state: Relative, gaps: Gaps, edge: Ints, row: Ints, sample: Ints
    ) -> tuple[EdgeState, Floats, Ints]:
        """The edges' states at (ends, pairs) samples, their half lengths, and the host's sides.

        The leading corners are those at the first end. Where the host's corner is touched, the
        side is the one that faces the edge most.
        """
        samples = state.position.shape[1]
        forward = gaps.forward.take(row * samples + sample)
        slot = edge * len(self.owner) + row
        normal, point, of_object = self._normal.take(slot), self._middle.take(slot), edge >= 4
        led = ((edge < 4) & (row < self.bodies)).nonzero()[0]
        corners = self._vertices[row[led]]
        depth = (corners * (forward[0, led] * normal[led].conj())[:, None]).real
        point[led] = corners[np.arange(len(led)), depth.argmin(axis=1)]
        outward = np.where(of_object, forward[0], 1.0) * normal
        x, y = outward.real, outward.imag
        host_point = self._host_half[0] * np.sign(x) + (1j * self._host_half[1]) * np.sign(y)
        side = np.where(np.abs(x) >= np.abs(y), 3 * (x < 0), 1 + (y < 0))

        at = self.owner[row] * samples + sample
        edges = Edges(
            point, host_point, normal, of_object, self.half_length.take(slot), self._heading_std[row]
        )
        moments = state.moments.reshape(2, 3, -1).take(at, axis=2)
        position, velocity, yaw_rate = (
            state.position.take(at),
            state.velocity.take(at),
            state.yaw_rate.take(at),
        )
        return project(position, velocity, forward, yaw_rate, moments, edges), edges.half_length, side
