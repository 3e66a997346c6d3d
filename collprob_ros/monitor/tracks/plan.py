"""The host's course along a planned trajectory."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.risk import Paths
from collprob_ros.risk.arrays import Floats, Vectors, clip

_STEP = 0.2  # s
_FARTHEST = 3.0  # m; a plan that passes further off is not the host's
_JOINING_TIME = 1.0  # s; time constant with which the host closes its distance to the plan
# A plan may ask for any speed, but a vehicle reaches it no faster than this.
_BRAKING, _SPEEDING_UP = 8.0, 3.0  # m/s^2


def follow(points: Vectors, speed: Floats, velocity: complex, horizon: float) -> Paths | None:
    """The path of a host at the origin, or None if the plan does not pass there in its direction."""
    distinct = np.append(True, np.abs(np.diff(points)) > 1e-3)
    points, speed = points[distinct], speed[distinct]
    if len(points) < 2:
        return None
    chords = np.diff(points)
    lengths = np.abs(chords)
    along, way = chords / lengths, np.append(0.0, lengths.cumsum())
    into = clip((-points[:-1] * along.conj()).real, 0.0, lengths)
    off = np.abs(points[:-1] + into * along)
    start_speed = (velocity * along.conj()).real
    k = int(np.where(start_speed > -0.5, off, np.inf).argmin())
    if off[k] > _FARTHEST or start_speed[k] <= -0.5:
        return None

    # Squares of speed are linear in the way where the acceleration is constant.
    squares, current, reached = speed * speed, max(float(start_speed[k]), 0.0), [float(way[k] + into[k])]
    for _ in range(math.ceil(horizon / _STEP) + 2):
        wanted = math.sqrt(np.interp(reached[-1] + max(current * _STEP, 0.05), way, squares))
        following = min(max(wanted, current - _BRAKING * _STEP), current + _SPEEDING_UP * _STEP)
        reached.append(reached[-1] + 0.5 * (current + following) * _STEP)
        current = following
    ways = np.array(reached)
    path = np.interp(ways, way, points) + np.maximum(ways - way[-1], 0.0) * along[-1]
    # It closes the distance as it drives, and not while it stands.
    path -= path[0] * np.exp((ways[0] - ways) / (_JOINING_TIME * max(abs(velocity), 5.0)))
    return Paths(np.zeros(1, dtype=int), np.ones(1), np.array([_STEP]), path[None])
