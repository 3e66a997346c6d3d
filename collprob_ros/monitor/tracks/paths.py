"""The predicted paths that come with objects, made ready for the mathematics."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.codes import Flag
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import FARTHEST
from collprob_ros.monitor.frames.viewpoint import Viewpoint
from collprob_ros.risk import Objects, Paths
from collprob_ros.risk.arrays import ranks, vectors

_MOST_POINTS = 400  # within the horizon
_MOST_PATHS = 32  # of one object
_FASTEST = 150.0  # m/s
_FARTHEST_START = 5.0  # m from the object


def usable_paths(listed: ObjectList, objects: Objects, view: Viewpoint, horizon: float) -> Paths | None:
    """In the host's frame, moved to start at their object, with weights that sum to 1.

    A path that cannot be used is dropped, and flagged on its object. An object left without any
    follows the traffic model.
    """
    if listed.paths is None or not len(listed.paths.owner):
        return None
    owner, confidence, step, (counts, poses) = listed.paths
    needed = np.minimum(counts, np.ceil((horizon + view.age) / np.maximum(step, 1e-6)) + 3).astype(int)
    good = (counts >= 2) & (step > 0) & (needed <= _MOST_POINTS) & (confidence >= 0) & (confidence < np.inf)
    good &= ranks(np.bincount(owner)) < _MOST_PATHS
    kept = good.nonzero()[0]
    columns = np.arange(needed[kept].max(initial=2))
    last = needed[kept, None] - 1
    taken = poses[(counts.cumsum() - counts)[kept, None] + np.minimum(columns, last)]
    sane = (np.abs(taken) < FARTHEST).all(axis=(1, 2))
    points = view.to_host.flatten(taken.reshape(-1, 3)).reshape(len(kept), len(columns))
    chords = points[:, 1:] - points[:, :-1]
    sane &= np.abs(chords).max(axis=1) < _FASTEST * step[kept]
    sane &= np.abs(taken[:, 0, :2] - listed.position[owner[kept], :2]).max(axis=1) < _FARTHEST_START
    good[kept] = sane
    listed.flag(np.bincount(owner, ~good, len(listed)) > 0, Flag.PATH_DROPPED)

    points += np.maximum(columns - last, 0) * np.take_along_axis(chords, last - 1, axis=1)
    owner, weight, step, points = owner[good], confidence[good] + 1e-9, step[good], points[sane]
    points += vectors(objects.state)[owner, :1] - points[:, :1]
    return Paths(owner, weight / np.bincount(owner, weight)[owner], step, points)
