"""The columns of `Objects`: the form that each has, and how a caller's value is brought into it."""

from __future__ import annotations

import enum
import functools
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collprob_ros.risk.arrays import Floats, Ints, Vectors

from . import arguments
from .arguments import STATE_SIZE, RiskError


class Shape(enum.IntEnum):
    """The outline of an object. A point is a box of no size."""

    BOX = 0
    DISC = 1
    POLYGON = 2


def _shape(name: str, value: Any) -> Shape:
    if isinstance(value, str):
        return Shape[arguments.choice(name, value, [shape.name.lower() for shape in Shape]).upper()]
    try:
        return Shape(value)
    except ValueError:
        raise arguments.refusal(name, "a Shape, or one of box, disc, polygon", value) from None


def _shapes(name: str, value: Any, count: int) -> Ints:
    return np.array([_shape(name, one) for one in arguments.each_of(name, value, count)], dtype=int)


def _sizes(name: str, value: Any, count: int) -> Floats:
    return arguments.not_negative(name, arguments.each(name, value, count))


def _densities(name: str, value: Any, count: int) -> Floats:
    return arguments.not_negative(name, arguments.pairs(name, value, count))


def _amplitudes(name: str, value: Any, count: int) -> Vectors:
    array = arguments.numbers(name, value, allow_complex=True)
    if array.size == 1 and array.any() and not np.iscomplexobj(array):
        raise arguments.refusal(name, "(x, y), as one number does not say which way", value)
    return arguments.offsets(name, array, count)


def _time_constants(name: str, value: Any, count: int) -> Floats:
    array = arguments.each(name, value, count, finite=False)
    if (array <= 0).any():
        raise RiskError(f"{name}: must be positive")
    return array


def _outline(name: str, value: Any) -> Vectors:
    points = arguments.points(name, value)
    if points.ndim != 1 or not len(points):
        raise arguments.refusal(name, "rows of (x, y)", np.asarray(value))
    return points


def _footprints(name: str, value: Any, count: int) -> NDArray[np.object_]:
    """One outline for all, or a list with an outline or None for each."""
    column = np.full(count, None, dtype=object)
    if value is None:
        return column
    try:
        column.fill(_outline(name, value))
    except RiskError:
        listed = isinstance(value, list | tuple) or np.ndim(value) > 0
        if not listed or len(value) != count or any(one is not None and np.isscalar(one) for one in value):
            raise
        for k, one in enumerate(value):
            column[k] = None if one is None else _outline(name, one)
    return column


class _Column(NamedTuple):
    dtype: type
    convert: Callable[[str, Any, int], Any]  # from the name, the value and the number of objects
    tail: tuple[int, ...] = ()  # of the shape, after the number of objects


_COLUMNS = {
    "state": _Column(float, lambda name, value, _: arguments.states(name, value), (STATE_SIZE,)),
    "covariance": _Column(float, arguments.covariances, (STATE_SIZE, STATE_SIZE)),
    "heading": _Column(float, arguments.each),
    "heading_std": _Column(float, _sizes),
    "length": _Column(float, _sizes),
    "width": _Column(float, _sizes),
    "shape": _Column(int, _shapes),
    "footprint": _Column(object, _footprints),
    "center_offset": _Column(complex, arguments.offsets),
    "traffic": _Column(bool, arguments.truths),
    "noise_psd": _Column(float, _densities, (2,)),
    "jerk_amplitude": _Column(complex, _amplitudes),
    "jerk_frequency": _Column(float, arguments.each),
    "yaw_rate": _Column(float, arguments.each),
    "agile": _Column(bool, arguments.truths),
}
_OPTIONAL = dict.fromkeys(("yaw_rate_time", "steering_time"), _Column(float, _time_constants))
_ALL = _COLUMNS | _OPTIONAL
_needed = operator.itemgetter(*_COLUMNS)
_form = operator.attrgetter("shape", "dtype")


@functools.lru_cache(maxsize=256)
def _forms(count: int) -> list[tuple[tuple[int, ...], np.dtype[Any]]]:
    return [((count, *column.tail), np.dtype(column.dtype)) for column in _COLUMNS.values()]


def column(name: str, value: Any, count: int) -> Any:
    """A caller's value as that column of `count` objects. Raises RiskError."""
    return None if value is None and name in _OPTIONAL else _ALL[name].convert(name, value, count)


def complete(fields: dict[str, Any]) -> None:
    """Converts, in place, the columns that do not have their form.

    The others keep their values unchecked, which keeps `join` quick.
    """
    try:
        count = len(fields["state"])
        formed = list(map(_form, _needed(fields))) == _forms(count)
    except (AttributeError, TypeError):
        formed = False
    if not formed:
        if getattr(fields["state"], "shape", ())[1:] != (STATE_SIZE,):
            fields["state"] = arguments.states("state", fields["state"])
        count = len(fields["state"])
    for name, (dtype, _, tail) in (_OPTIONAL if formed else _ALL).items():
        value = fields[name]
        if not (type(value) is np.ndarray and value.shape == (count, *tail) and value.dtype == dtype):
            fields[name] = column(name, value, count)
