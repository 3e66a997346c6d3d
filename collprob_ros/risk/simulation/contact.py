"""What the simulated paths of two bodies do to each other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors
from collprob_ros.risk.inputs import SIDE_NORMALS, Host, Objects
from collprob_ros.risk.outline import corners, outline_of

from .poses import Draws, Poses
from .sweep import entering_share, inward_normals, separations

Placed = tuple[
    Vectors, Vectors
]  # the position in the frame of the host's box, and the heading as a unit vector


@dataclass(frozen=True)
class Simulation:
    """What the simulated paths of one object did."""

    first_time: Floats  # (paths,) s of the first contact; infinite without one
    first_side: Ints  # (paths,) the host's side at that contact; -1 without one
    entries: Ints  # (paths, 4) through each side, repeats included; overlap at time 0 counts as one
    corner_time: Floats  # (paths, 4) s at which each corner first enters

    @property
    def probability(self) -> float:
        return float(np.isfinite(self.first_time).mean())

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.probability * (1 - self.probability) / len(self.first_time)))

    @property
    def repeat_probability(self) -> float:
        """That a path enters more than once."""
        return float((self.entries.sum(axis=1) > 1).mean())

    @property
    def side_probability(self) -> Floats:
        return (self.first_side[:, None] == np.arange(4)).mean(axis=0)

    @property
    def corner_probability(self) -> Floats:
        return np.isfinite(self.corner_time).mean(axis=0)

    @property
    def time_to_collision(self) -> float:
        """The median, given contact."""
        times = self.first_time[np.isfinite(self.first_time)]
        return float(np.median(times)) if len(times) else float("nan")


def follow(host: Host, one: Objects, poses: Poses, host_poses: Poses, draws: Draws) -> Simulation:
    """Contact is found by separating axes along the straight line between two steps."""
    outline, concave = outline_of(one, 0)
    touching = 0.5 * np.hypot(host.length, host.width) + np.abs(outline).max()
    parts = [(outline, concave), *((corner, False) for corner in corners(one)[0, :, None])]
    first = np.full((len(parts), draws.count), np.inf)
    first_side = np.full(draws.count, -1)
    entries = np.zeros((draws.count, 4), dtype=int)
    now = None
    for k, ((place, angle), (host_place, host_angle)) in enumerate(zip(poses, host_poses, strict=True)):
        position = (place - host_place) * np.exp(-1j * host_angle) - host.center_offset
        forward = np.exp(1j * (angle - host_angle))
        before = now or (position, forward)
        now = position, forward
        near = (np.abs(position) <= touching + np.abs(position - before[0])).nonzero()[0]
        if not len(near):
            continue
        start = (before[0][near], before[1][near]) if k else None
        for part, (shape, dented) in enumerate(parts):
            entering = _concave_entry if dented else _convex_entry
            share, side = entering(host, shape, start, (position[near], forward[near]))
            entered = np.isfinite(share)
            path = near[entered]
            side = side[entered]
            when = draws.times[k] + (share[entered] - 1) * draws.times[1]
            first[part, path] = np.minimum(first[part, path], when)
            if part == 0:
                entries[path, side] += 1
                first_side[path] = np.where(first_side[path] < 0, side, first_side[path])
    return Simulation(first[0], first_side, entries, first[1:].T)


def _convex_entry(host: Host, outline: Vectors, before: Placed | None, now: Placed) -> tuple[Floats, Ints]:
    """The share of the step at which each path enters, infinite if it does not, and the host's side.

    Without a pose before, an overlap is an entry, on the side where it is least deep.
    """
    gaps = separations(host, *now, outline)
    if before is None:
        return np.where((gaps <= 0).all(axis=0), 1.0, np.inf), gaps[:4].argmax(axis=0)
    enters, shares = entering_share(separations(host, *before, outline), gaps)
    share = np.full(len(enters), np.inf)
    side = np.zeros(len(enters), dtype=int)
    if enters.any():
        axis = shares[:, enters].argmax(axis=0)
        normals = np.append(SIDE_NORMALS, inward_normals(outline)[0])[axis] * np.where(
            axis < 4, 1, now[1][enters]
        )
        share[enters] = shares[:, enters].max(axis=0)
        side[enters] = (normals[:, None] * SIDE_NORMALS.conj()).real.argmax(axis=1)
    return share, side


def _concave_entry(host: Host, outline: Vectors, before: Placed | None, now: Placed) -> tuple[Floats, Ints]:
    """The same, by the first of its sides to enter."""
    if before is None:
        side = separations(host, *now, outline)[:4].argmax(axis=0)
        return np.where(_overlaps(host, outline, now), 1.0, np.inf), side
    shares, sides = map(
        np.array, zip(*(_convex_entry(host, rod, before, now) for rod in _rods(outline)), strict=True)
    )
    first = shares.argmin(axis=0)
    each = np.arange(shares.shape[1])
    return np.where(_overlaps(host, outline, before), np.inf, shares[first, each]), sides[first, each]


def _rods(outline: Vectors) -> Vectors:
    return np.column_stack([outline, np.roll(outline, -1)])


def _overlaps(host: Host, outline: Vectors, at: Placed) -> Bools:
    """A side cuts the host's box, or the outline winds round the middle of the box."""
    cuts = [(separations(host, *at, rod) <= 0).all(axis=0) for rod in _rods(outline)]
    vertices = at[0] + at[1] * outline[:, None]
    winding = np.angle(np.roll(vertices, -1, axis=0) * vertices.conj()).sum(axis=0)
    return np.any(cuts, axis=0) | (np.abs(winding) > np.pi)
