"""The plain time to collision: when two bodies that keep their velocity and heading would touch."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.monitor.result import Scene
from collprob_ros.risk.arrays import Floats, Ints, Vectors, vectors
from collprob_ros.risk.outline import outline_of

_LONGEST = 60.0  # s; a later contact counts as none
_UNIT_BOX = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2


def _previous(vertices: Vectors) -> Vectors:
    """For each, the one before it. `np.roll` takes several times as long."""
    return vertices[np.arange(-1, len(vertices) - 1)]


def first_touch(fixed: Vectors, moving: Vectors, velocity: complex) -> float:
    """When two convex polygons first touch, in s: 0 if they do now, and infinite if they never do.

    They touch while their shadows overlap on the normal of every side (the separating axis theorem).
    """
    sides = np.concatenate([fixed - _previous(fixed), moving - _previous(moving)])
    onto_normals = np.conj(1j * sides[sides != 0])[:, None]
    fixed_shadow = (onto_normals * fixed).real
    moving_shadow = (onto_normals * moving).real
    # The shadows overlap while the moving one has shifted by between these two.
    least = fixed_shadow.min(axis=1) - moving_shadow.max(axis=1)
    most = fixed_shadow.max(axis=1) - moving_shadow.min(axis=1)
    rate = (onto_normals[:, 0] * velocity).real
    still = rate == 0
    if ((least > 0) | (most < 0))[still].any():
        return math.inf
    ends = np.array([least[~still], most[~still]]) / rate[~still]
    enters = ends.min(axis=0).max(initial=0.0)
    leaves = ends.max(axis=0).min(initial=math.inf)
    return float(enters) if enters <= leaves else math.inf


def _plain_time(scene: Scene, row: int) -> float:
    host, objects = scene.host, scene.objects
    box = host.length * _UNIT_BOX.real + 1j * host.width * _UNIT_BOX.imag + host.center_offset
    position, velocity, _ = vectors(objects.state[row])
    outline, concave = outline_of(objects, row)
    placed = position + scene.age * velocity + np.exp(1j * objects.heading[row]) * outline
    # The host can be within the hull of a concave outline, so that counts side by side.
    pieces = np.column_stack([placed, _previous(placed)]) if concave else [placed]
    relative = velocity - complex(host.speed, host.lateral_speed)
    return min(first_touch(box, piece, relative) for piece in pieces)


def plain_times(scene: Scene, rows: Ints) -> Floats:
    """(rows,) s for these objects of the scene; NaN for those that would pass."""
    times = np.array([_plain_time(scene, row) for row in rows.tolist()])
    return np.where(times <= _LONGEST, times, np.nan)
