"""Courses that a caller gives, in place of those of a motion model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors

from . import arguments
from .arguments import RiskError

_ROUNDING = 1e-6  # of the sum of an object's weights


@dataclass(frozen=True)
class Paths:
    """Given courses, as positions at equal steps of time. Beyond its end a path runs on straight.

    `points` may be given as (k, 2) rows of x and y, or as a list of those, which may differ in length. Each
    other value may be given once for all. The weights of each object are scaled to sum to 1.
    """

    owner: Ints  # (paths,) index of the object
    weight: Floats  # (paths,) those of one object sum to 1
    step: Floats  # (paths,) s
    points: Vectors  # (paths, 2 or more) m; the first is the position at time 0

    def __post_init__(self) -> None:
        fields = vars(self)  # the way to complete a frozen instance
        if not has_form(self.points, 2, complex):
            fields["points"] = _points(self.points, np.size(arguments.numbers("owner", self.owner)))
        count, length = self.points.shape
        if length < 2:
            raise arguments.refusal("points", "2 or more for each path", self.points)
        fields.update(modes(self.owner, self.weight, self.step, count))


def has_form(value: Any, dimensions: int, dtype: type) -> bool:
    """Whether it is an array that needs no conversion."""
    return type(value) is np.ndarray and value.ndim == dimensions and value.dtype == dtype


def _column(name: str, value: Any, count: int) -> Floats:
    return value if has_form(value, 1, float) and len(value) == count else arguments.each(name, value, count)


def modes(owner: Any, weight: Any, step: Any, count: int) -> dict[str, Any]:
    """The owners, weights and steps of `count` paths or forecasts, by those names."""
    if not (has_form(owner, 1, int) and len(owner) == count):
        given = arguments.each("owner", owner, count)
        owner = given.astype(int)
        if (owner != given).any():
            raise RiskError("owner: must be indices of objects")
    weight = _column("weight", weight, count)
    step = _column("step", step, count)
    if count:
        if owner.min() < 0:
            raise RiskError("owner: must be indices of objects")
        if step.min() <= 0:
            raise RiskError("step: must be positive")
        totals = np.bincount(owner, weight)[owner]
        if weight.min() < 0 or totals.min() <= 0:
            raise RiskError("weight: must not be negative, nor 0 for all courses of an object")
        if np.abs(totals - 1).max() > _ROUNDING:
            weight = weight / totals
    return {"owner": owner, "weight": weight, "step": step}


def _points(value: Any, owners: int) -> Vectors:
    """(paths, k) from one path or several."""
    if isinstance(value, list | tuple) and len({len(one) for one in value if hasattr(one, "__len__")}) > 1:
        return continued([arguments.points("points", one)[None] for one in value])
    array = arguments.numbers("points", value, allow_complex=True)
    if array.ndim == 2 and len(array) == owners and array.shape[1] != 2:
        return array.astype(complex)  # x + iy on the x axis, which is real
    points = arguments.points("points", array)
    if points.ndim > 2:
        raise arguments.refusal("points", "shape (k, 2) or (paths, k, 2)", array)
    return np.atleast_2d(points) if len(points) else np.zeros((0, 2), dtype=complex)


def continued(groups: Sequence[Vectors]) -> Vectors:
    """Groups of (paths, k) points as one, in which the shorter paths run on straight."""
    if any(group.ndim != 2 or group.shape[1] < 2 for group in groups):
        raise RiskError("points: expected 2 or more rows of (x, y) for each path")
    longest = max(group.shape[1] for group in groups)
    whole = []
    for group in groups:
        further = np.arange(1, longest - group.shape[1] + 1)
        last = group[:, -1:]
        whole.append(np.hstack([group, last + further * (last - group[:, -2:-1])]))
    return np.vstack(whole)


def joined_paths(parts: Sequence[Paths | None], counts: Sequence[int]) -> Paths | None:
    """The paths of groups of so many objects, for those groups end to end."""
    firsts = np.cumsum([0, *counts])
    given = [(paths, first) for paths, first in zip(parts, firsts, strict=False) if paths is not None]
    if not given:
        return None
    return Paths(
        owner=np.concatenate([paths.owner + first for paths, first in given]),
        weight=np.concatenate([paths.weight for paths, _ in given]),
        step=np.concatenate([paths.step for paths, _ in given]),
        points=continued([paths.points for paths, _ in given]),
    )
