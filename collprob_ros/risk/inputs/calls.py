"""Checks the arguments that the public functions have in common."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from collprob_ros.risk.arrays import Vectors

from . import arguments
from .arguments import RiskError, refusal
from .columns import Shape
from .host import Host
from .objects import Objects
from .options import Options

_T = TypeVar("_T")
_DEFAULTS = Options()


def instance(name: str, value: Any, kind: type[_T]) -> _T:
    """The same value."""
    if not isinstance(value, kind):
        raise RiskError(f"{name}: expected {kind.__name__}, not {type(value).__name__}")
    return value


def checked_objects(objects: Any, name: str = "objects") -> Objects:
    """A list of them is joined."""
    found = Objects.join(objects) if isinstance(objects, list | tuple) else instance(name, objects, Objects)
    polygons = found.shape == Shape.POLYGON.value
    if np.count_nonzero(polygons):
        for points in found.footprint[polygons]:
            if not (isinstance(points, np.ndarray) and points.ndim == 1):
                raise RiskError("footprint: a polygon needs one, as Objects.create makes it")
    return found


def checked_scene(host: Any, objects: Any, options: Any) -> tuple[Objects, Options]:
    """The objects as one `Objects`, and the options or their defaults."""
    instance("host", host, Host)
    return checked_objects(objects), _DEFAULTS if options is None else instance("options", options, Options)


def one_object(name: str, objects: Any) -> Objects:
    """For a function whose result is that of a single object."""
    found = checked_objects(objects, name)
    if len(found) != 1:
        raise RiskError(f"{name}: expected one object, not {len(found)}")
    return found


def salient_points(value: Any, count: int) -> Vectors:
    """(count, k) from the same points for all objects, or from some for each."""
    points = np.atleast_2d(arguments.points("points", value))
    if points.ndim != 2 or len(points) not in (1, count):
        raise refusal("points", f"shape (k, 2) or ({count}, k, 2)", np.asarray(value))
    return np.broadcast_to(points, (count, points.shape[1]))
