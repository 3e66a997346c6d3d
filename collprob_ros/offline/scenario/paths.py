"""The given paths of a scenario file: the host's plan, and the objects' predictions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collprob_ros.offline.fields import Fields
from collprob_ros.risk import Paths
from collprob_ros.risk.arrays import Vectors, vectors
from collprob_ros.risk.inputs.courses import continued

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
    """Its `paths`, if it has any."""
    if "paths" not in item:
        return []
    return [_path(fields) for fields in item.sections("paths", ("weight", "step", "points"), _MOST_PATHS)]


def joined(of_each: Sequence[Sequence[GivenPath]]) -> Paths | None:
    """The paths of all objects, or None if there are none."""
    paths = [path for own in of_each for path in own]
    if not paths:
        return None
    return Paths(
        owner=np.repeat(np.arange(len(of_each)), [len(own) for own in of_each]),
        weight=np.array([path.weight for path in paths]),
        step=np.array([path.step for path in paths]),
        points=continued([path.points[None] for path in paths]),
    )
