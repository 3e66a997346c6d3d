"""The units that a column may name."""

from __future__ import annotations

import math
import unicodedata

from .text import TableError

FOOT = 0.3048  # m
DEGREE = math.pi / 180

_TIME = {
    "s": 1.0,
    "sec": 1.0,
    "seconds": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "\N{GREEK SMALL LETTER MU}s": 1e-6,
    "ns": 1e-9,
}
_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": FOOT, "feet": FOOT}
_SPEED = {"m/s": 1.0, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 5280 * FOOT / 3600, "ft/s": FOOT}
_ACCELERATION = {"m/s2": 1.0, "ft/s2": FOOT, "g": 9.80665}
_ANGLE = {"rad": 1.0, "deg": DEGREE, "degrees": DEGREE, "°": DEGREE}
_TURNING = {f"{name}/s": size for name, size in _ANGLE.items()}

# Every numeric column of our own layout, with its units. The first is the one that it has by default.
UNITS = {
    "time": _TIME,
    **dict.fromkeys(("x", "y", "length", "width"), _LENGTH),
    **dict.fromkeys(("vx", "vy", "speed"), _SPEED),
    **dict.fromkeys(("ax", "ay"), _ACCELERATION),
    "heading": _ANGLE,
    "yaw_rate": _TURNING,
    **{name: {"m2": 1.0} for name in ("var_x", "cov_xy", "var_y")},
    **{name: {"m2/s2": 1.0} for name in ("var_vx", "cov_vxvy", "var_vy")},
    "var_heading": {"rad2": 1.0},
}


def size_of(unit: str, name: str) -> float | None:
    """A unit of the column `name` in SI units, if it is one."""
    spelling = unicodedata.normalize("NFKC", unit).lower().strip("[]() ").replace("^", "")
    return UNITS.get(name, {}).get(spelling)


def factor_of(unit: str, name: str) -> float:
    """From a unit of the column `name`, or a plain factor, to SI units. Raises TableError."""
    if (size := size_of(unit, name)) is not None:
        return size
    try:
        if math.isfinite(factor := float(unit)) and factor != 0:
            return factor
    except ValueError:
        pass
    raise TableError(f"{unit!r} is no unit of {name}; known are {', '.join(UNITS[name])}, or give a factor")
