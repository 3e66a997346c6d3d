"""The predicted paths that come with objects, checked and given their tracks' speeds."""

from __future__ import annotations

import math

import numpy as np

from collprob_ros.formats.codes import Flag
from collprob_ros.formats.objects.listing import ObjectList, PredictedPaths
from collprob_ros.monitor.frames.viewpoint import Viewpoint
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects, Paths
from collprob_ros.risk.arrays import Bools, Floats, Ints
from collprob_ros.risk.inputs.objects import unchecked

from .estimator import Retiming, measure_paths

_STEP = 0.5  # s between the points of a retimed path
_FULL_DURATION = 7.0  # s; Autoware's paths last for 8 to 15, so a shorter one was cut off
_FASTEST = 150.0  # m/s
_FARTHEST_START = 5.0  # m from the object
_LEAST_CONFIDENCE = 1e-9  # so that paths which all have none are equally likely


def usable_paths(
    listed: ObjectList, objects: Objects, age: Floats | None, view: Viewpoint, settings: Settings
) -> Paths | None:
    """In the host's frame, starting at their object, with weights that sum to 1.

    A path that cannot be used is dropped, and flagged on its object. An object left without any
    follows the traffic model. `age` is that of each object's track. Without tracks, the paths
    count as they come.
    """
    paths = listed.paths
    if paths is None or not len(paths.owner):
        return None
    counts = paths.poses.counts
    first = counts.cumsum() - counts
    points = view.to_host.flatten(paths.poses.points)
    way, possible = measure_paths(points, counts, _FASTEST * paths.step)
    good = possible & _sound(listed, paths, first)
    if not good.all():
        listed.flag(np.bincount(paths.owner, ~good, len(listed)) > 0, Flag.PATH_DROPPED)

    kept = good.nonzero()[0]
    rows = len(kept) + len(listed) + 1
    duration = settings.foresight + view.age
    owner = np.empty(rows, dtype=int)
    weight = np.empty(rows)
    retimed = np.empty((rows, math.ceil(duration / _STEP) + 1), dtype=complex)
    confidence = paths.confidence[kept] + _LEAST_CONFIDENCE
    early = _cut_off(paths)[kept]
    retiming = Retiming(
        points,
        way,
        first[kept],
        counts[kept],
        confidence,
        paths.step[kept],
        early,
        _STEP,
        owner,
        weight,
        retimed,
    )
    retiming.run(paths.owner[kept], objects, age, settings["traffic.acceleration_time"])
    count = retiming.kept
    if not count:
        return None
    step = np.full(count, _STEP)
    return unchecked(Paths, owner=owner[:count], weight=weight[:count], step=step, points=retimed[:count])


def _sound(listed: ObjectList, paths: PredictedPaths, first: Ints) -> Bools:
    """(paths,) with a step and a confidence, and starting at their object."""
    counts = paths.poses.counts
    good = (counts >= 2) & (paths.step > 0) & (paths.confidence >= 0) & (paths.confidence < np.inf)
    kept = good.nonzero()[0]
    start = paths.poses.points.take(first[kept], axis=0) - listed.position.take(paths.owner[kept], axis=0)
    good[kept] = np.maximum(np.abs(start[:, 0]), np.abs(start[:, 1])) < _FARTHEST_START
    return good


def _cut_off(paths: PredictedPaths) -> Bools:
    """(paths,) shorter than a full one. If several objects' paths are all as long, none is."""
    duration = (paths.poses.counts - 1) * paths.step
    if paths.owner[0] != paths.owner[-1] and duration.min() == duration.max():
        return np.zeros(len(duration), dtype=bool)
    return duration < _FULL_DURATION
