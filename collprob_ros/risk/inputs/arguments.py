"""Turns what a caller gives into the arrays that the mathematics takes, or refuses it by name.

A form is accepted only where it has one sensible meaning. NumPy's broadcasting alone would also accept
forms that mean something else, such as six variances for a covariance.
"""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors, vectors

STATE_SIZE = 6

_ROUNDING = 1e-5  # of a covariance's largest entry: what single precision may leave of asymmetry
_TINY = 1e-12


class RiskError(ValueError):
    """The input cannot be assessed."""


def refusal(name: str, expected: str, given: object) -> RiskError:
    """The error for an argument of the wrong form."""
    shape = getattr(given, "shape", ())
    return RiskError(f"{name}: expected {expected}, not {f'shape {shape}' if shape else reprlib.repr(given)}")


def numbers(name: str, value: Any, *, allow_complex: bool = False, finite: bool = True) -> Floats:
    """A new array of any shape."""
    try:
        is_complex = np.iscomplexobj(value)
        array = np.array(value, dtype=complex if is_complex else float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise RiskError(
            f"{name}: expected numbers in rows of one length, not {reprlib.repr(value)}"
        ) from error
    if is_complex and not allow_complex:
        raise RiskError(f"{name}: expected real numbers, not complex ones")
    if np.ma.is_masked(value) or (finite and not np.isfinite(array).all()):
        raise RiskError(f"{name}: must be finite")
    return array


def number(name: str, value: Any, *, finite: bool = True) -> float:
    """One real number, also from an array that holds only it."""
    if isinstance(value, float) and (math.isfinite(value) or not finite):
        return value
    array = numbers(name, value, finite=finite)
    if array.size != 1 or value is None:
        raise refusal(name, "one number", value)
    return array.item()


def positive(name: str, value: Any) -> float:
    """One finite number above 0."""
    found = number(name, value, finite=False)
    if not 0 < found < math.inf:
        raise RiskError(f"{name}: must be positive and finite, not {value!r}")
    return found


def whole(name: str, value: Any, least: int) -> int:
    """Also from a number such as 1e5."""
    found = value if isinstance(value, int | np.integer) else number(name, value)
    if found < least or found != int(found):
        raise refusal(name, f"a whole number of {least} or more", value)
    return int(found)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """One of the choices, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise RiskError(f"{name}: must be one of {', '.join(choices)}, not {reprlib.repr(value)}")
    return value.lower()


def not_negative(name: str, array: Floats) -> Floats:
    """The same array."""
    if (array < 0).any():
        raise RiskError(f"{name}: must be finite and not negative")
    return array


def _spread(name: str, array: Any, count: int, expected: str) -> Any:
    """From one row or `count` of them, to `count`."""
    if len(array) not in (1, count):
        raise RiskError(f"{name}: expected {expected} for all, or {count} of them, not {len(array)}")
    return array if len(array) == count else array.repeat(count, axis=0)


def _listed(name: str, array: Any, expected: str) -> Any:
    """(k,) from one value, a row or a column."""
    if array.size and array.size != max(array.shape, default=1):
        raise refusal(name, expected, array)
    return array.reshape(-1)


def each(name: str, value: Any, count: int, *, finite: bool = True) -> Floats:
    """(count,) from one number for all, or one for each."""
    array = _listed(name, numbers(name, value, finite=finite), f"one number, or {count}")
    return _spread(name, array, count, "one number")


def each_of(name: str, value: Any, count: int) -> list[Any]:
    """The same for values that are no numbers."""
    array = _listed(name, np.array(value, dtype=object), f"one value, or {count}")
    return _spread(name, array, count, "one value").tolist()


def truths(name: str, value: Any, count: int) -> Bools:
    """(count,) from one truth value for all, or one for each."""
    values = each_of(name, value, count)
    if any(one not in (True, False) for one in values):
        raise refusal(name, "True or False", value)
    return np.array(values, dtype=bool)


def indices(name: str, value: Any, count: int) -> Ints:
    """(k,) places among `count`, from one or several, or from a truth value for each."""
    try:
        return np.arange(count)[list(value) if isinstance(value, tuple) else value].reshape(-1)
    except (IndexError, TypeError, ValueError):
        raise refusal(name, f"indices below {count}, or {count} truth values", value) from None


def times(name: str, value: Any) -> Floats:
    """(k,) s from time 0."""
    return not_negative(name, _listed(name, numbers(name, value), "a list of times"))


def pairs(name: str, value: Any, count: int) -> Floats:
    """(count, 2) from one pair for all, or one for each. A single number stands for both of a pair."""
    array = numbers(name, value)
    if array.shape == (2, 1) and count == 2:
        raise RiskError(
            f"{name}: shape (2, 1) may be one pair or a number for each object; give (2,) or (2, 2)"
        )
    if array.shape in ((2,), (2, 1)):
        array = array.reshape(1, 2)
    elif array.size == 1 or array.shape == (count, 1):
        array = array.reshape(-1, 1).repeat(2, axis=1)
    if array.shape[1:] not in ((2,), (2, 1)):
        raise refusal(name, f"a pair, or shape ({count}, 2)", array)
    return _spread(name, array.reshape(-1, 2), count, "a pair")


def offsets(name: str, value: Any, count: int) -> Vectors:
    """(count,) from (x, y) or x + iy, for all or for each. A single real number is x."""
    array = numbers(name, value, allow_complex=True)
    if np.iscomplexobj(array) or array.size == 1 or (array.shape in ((count,), (count, 1)) and count != 2):
        return _spread(name, _listed(name, array.astype(complex), "(x, y)"), count, "one (x, y)")
    return vectors(pairs(name, array, count))[:, 0]


def points(name: str, value: Any) -> Vectors:
    """(..., k) from (..., k, 2) rows of x and y, or from (..., k) complex numbers. One point is (1,)."""
    array = numbers(name, value, allow_complex=True)
    if np.iscomplexobj(array) or array.shape == (0,):
        return np.atleast_1d(array).astype(complex)
    if array.shape[-1:] != (2,):
        raise refusal(name, "rows of (x, y)", array)
    return np.atleast_1d(vectors(array)[..., 0])


def states(name: str, value: Any) -> Floats:
    """(n, 6) from one state or n of them, as rows or as columns of shape (6, 1)."""
    array = numbers(name, value)
    one_state = ((STATE_SIZE,), (STATE_SIZE, 1))
    if array.shape not in (*one_state, (0,)) and array.shape[1:] not in one_state:
        raise refusal(name, "numbers of shape (6,) or (objects, 6): x, y, vx, vy, ax, ay", array)
    return array.reshape(-1, STATE_SIZE)


def covariances(name: str, value: Any, count: int) -> Floats:
    """(count, 6, 6) from a matrix or its six variances, for all or for each, or from one variance."""
    array = numbers(name, value)
    matrix = (STATE_SIZE, STATE_SIZE)
    if array.shape[-2:] == matrix and array.ndim <= 3:
        return _symmetric(name, _spread(name, array.reshape(-1, *matrix), count, "one matrix"))
    if array.size == 1:
        array = np.full(STATE_SIZE, array.item())
    try:
        variances = states(name, array)
    except RiskError:
        raise refusal(name, f"shape (6, 6) or ({count}, 6, 6), or six variances", array) from None
    return _spread(name, not_negative(name, variances), count, "six variances")[:, :, None] * np.eye(
        STATE_SIZE
    )


def _symmetric(name: str, covariance: Floats) -> Floats:
    """The covariances with their rounding errors removed; anything worse is refused."""
    allowed = _ROUNDING * np.abs(covariance).max(axis=(1, 2), initial=0.0) + _TINY
    transposed = covariance.transpose(0, 2, 1)
    if (np.abs(covariance - transposed).max(axis=(1, 2), initial=0.0) > allowed).any():
        raise RiskError(f"{name}: must be symmetric")
    covariance = 0.5 * (covariance + transposed)
    lowest = np.linalg.eigvalsh(covariance)[:, 0]
    if (lowest < -allowed).any():
        raise RiskError(f"{name}: must be positive semi-definite, but has eigenvalue {lowest.min():.3g}")
    return covariance - np.minimum(lowest, 0.0)[:, None, None] * np.eye(covariance.shape[1])


def planar_covariances(name: str, value: Any, shape: tuple[int, ...]) -> Floats:
    """(*shape, 2, 2) from matrices, from pairs of variances, or from one variance for both axes."""
    array = numbers(name, value)
    if array.shape[-2:] != (2, 2):
        variances = array if array.shape[-1:] == (2,) else array[..., None]
        array = not_negative(name, variances)[..., None] * np.eye(2)
    try:
        array = np.broadcast_to(array, (*shape, 2, 2))
    except ValueError:
        raise refusal(name, f"shape {(*shape, 2, 2)}, or its end, or variances", np.asarray(value)) from None
    return _symmetric(name, array.reshape(-1, 2, 2)).reshape(array.shape)
