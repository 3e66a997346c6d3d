"""The given paths of a scenario file: the host's plan, and the objects' predictions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collprob_ros.offline.fields import Fields
from collprob_ros.risk import Paths
from collprob_ros.risk.arrays import Vectors, vectors

_MOST_PATHS = 64  # of one object


class GivenPath(NamedTuple):
    """One path."""

    weight: float
    step: float  # s
    points: Vectors


def _path(fields: Fields) -> GivenPath:
    points = vectors(fields.array("points", (-1, 2)))[:, 0]
    if len(points) < 2:
        raise fields.error("points", "a path needs at least two")
    return GivenPath(fields.positive("weight", 1.0), fields.positive("step"), points)


def host_path(host: Fields) -> Paths | None:
    """Its `path`, if it has one."""
    if "path" not in host:
        return None
    return joined([[_path(host.section("path", ("step", "points")))]])


def object_paths(item: Fields) -> list[GivenPath]:
    """Its `paths`, with weights that sum to 1."""
    if "paths" not in item:
        return []
    found = [_path(fields) for fields in item.sections("paths", ("weight", "step", "points"), _MOST_PATHS)]
    total = sum(path.weight for path in found)
    return [path._replace(weight=path.weight / total) for path in found]


def _continued(points: Vectors, count: int) -> Vectors:
    """A path runs on straight beyond its end."""
    beyond = points[-1] + (points[-1] - points[-2]) * np.arange(1, count - len(points) + 1)
    return np.concatenate([points, beyond])


def joined(of_each: Sequence[Sequence[GivenPath]]) -> Paths | None:
    """The paths of all objects, or None if there are none."""
    paths = [path for own in of_each for path in own]
    if not paths:
        return None
    longest = max(len(path.points) for path in paths)
    return Paths(
        owner=np.repeat(np.arange(len(of_each)), [len(own) for own in of_each]),
        weight=np.array([path.weight for path in paths]),
        step=np.array([path.step for path in paths]),
        points=np.array([_continued(path.points, longest) for path in paths]),
    )
