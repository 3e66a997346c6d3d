"""Finds the host itself in a list that holds every vehicle, as CARLA's `/carla/objects` does."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.monitor.frames.placement import host_then
from collprob_ros.monitor.frames.viewpoint import Viewpoint
from collprob_ros.risk import Objects
from collprob_ros.risk.arrays import vectors

# The ego's entry and its odometry are the same numbers, so the match can be far tighter than any
# real overlap. Once its id is known, the entry only has to stay near.
_DISTANCE, _TURN, _SPEED = 0.25, 0.1, 1.0  # m, rad, m/s
_KNOWN_DISTANCE = 2.0  # m


class EgoFinder:
    """Remembers the ego's id. At most one object of a frame is ever taken for it."""

    def __init__(self) -> None:
        self._id: bytes | None = None

    def find(self, listed: ObjectList, objects: Objects, view: Viewpoint) -> int | None:
        """The ego's index, if it is listed."""
        if not listed.may_hold_ego or view.then is None or not len(listed):
            return None
        (origin, forward), state = host_then(view), vectors(objects.state)
        distance = np.where(listed.reason == 0, np.abs(state[:, 0] - origin), np.inf)
        near = (distance < _KNOWN_DISTANCE).nonzero()[0]
        for k in near:
            if listed.ids[k].tobytes() == self._id:
                return int(k)
        mismatch = np.array(
            [
                distance[near] / _DISTANCE,
                np.abs(np.exp(1j * objects.heading[near]) - forward) / _TURN,
                np.abs(state[near, 1] - forward * view.then.velocity) / _SPEED,
            ]
        ).max(axis=0)
        if not (mismatch < 1).any():
            return None
        found = int(near[mismatch.argmin()])
        self._id = listed.ids[found].tobytes()
        return found
