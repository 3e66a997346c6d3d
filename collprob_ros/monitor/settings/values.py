"""Checked values for the declared settings."""

from __future__ import annotations

import difflib
import functools
import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.cdr.description import full_name
from collprob_ros.formats.codes import Class
from collprob_ros.risk import SIDES, Options, Reaction
from collprob_ros.risk.arrays import Bools, Floats

from .classes import GROUP_OF, VULNERABLE, Defaults
from .declaration import DECLARED
from .setting import Setting, Value

_MOTORWAY_SPEED = 33.0  # m/s
_LONGEST_STOP = 10.0  # s
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class SettingError(ValueError):
    """A setting has an unknown name or a bad value. The text starts with the name."""


class HostBox(NamedTuple):
    """In metres."""

    length: float
    width: float
    height: float
    center_offset: complex

    def __str__(self) -> str:
        return f"{self.length:.4g} x {self.width:.4g} m, centre offset {self.center_offset.real:.4g} m"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A hint to append to an error: the known word that is most alike, if any is."""
    names = list(known)
    ending = [name for name in names if name.endswith("." + word)]
    found = ending or difflib.get_close_matches(word.lower()[:100], names, n=1, cutoff=cutoff)
    return f"; did you mean {found[0]}?" if found else ""


def to_number(value: object) -> float:
    """A finite number from `5`, `5.0` or `"5e0"`. Raises ValueError with the cause."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"expected a finite number, not {reprlib.repr(value)}")
    return number


def to_truth(value: object) -> bool:
    """From a boolean or its name. Raises ValueError with the cause."""
    if (truth := _TRUTH.get(str(value).strip().lower())) is None:
        raise ValueError(f"expected true or false, not {reprlib.repr(value)}")
    return truth


def to_choice(value: object, choices: Iterable[str]) -> str:
    """One of the choices, whatever its case. Raises ValueError with the cause."""
    known = {choice.lower(): choice for choice in choices}
    if (word := str(value).strip().lower()) not in known:
        raise ValueError(f"expected one of {', '.join(known.values())}, not {reprlib.repr(value)}")
    return known[word]


def _convert(setting: Setting, value: object) -> Value:
    if isinstance(setting.default, bool):
        return to_truth(value)
    if setting.limits is not None:
        number = to_number(value)
        low, high = setting.limits
        if not low <= number <= high:
            allowed = f"from {low:g} to {high:g} {setting.unit}".strip()
            raise ValueError(f"must be {allowed}, not {number:g}")
        if isinstance(setting.default, int) and not number.is_integer():
            raise ValueError(f"expected a whole number, not {number:g}")
        return int(number) if isinstance(setting.default, int) else number
    if isinstance(value, bool) and {"on", "off"} <= set(setting.choices):
        return "on" if value else "off"  # YAML reads these words as booleans
    if not isinstance(value, str):
        raise ValueError(f"expected text, not {reprlib.repr(value)}")
    if setting.choices:
        return to_choice(full_name(value) if "/" in value else value, setting.choices)
    return value.strip()


class Settings(Mapping[str, Any]):
    """The value of every setting, by name. Immutable."""

    def __init__(self, changes: Mapping[str, object] | None = None) -> None:
        self._values = {name: setting.default for name, setting in DECLARED.items()}
        for name, value in (changes or {}).items():
            if name not in DECLARED:
                raise SettingError(f"{name}: no such setting{nearest(name, DECLARED)}")
            try:
                self._values[name] = _convert(DECLARED[name], value)
            except ValueError as error:
                raise SettingError(f"{name}: {error}") from error

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def changed(self, changes: Mapping[str, object]) -> Settings:
        """A copy with these values."""
        return Settings({**self._values, **changes})

    def changes(self) -> dict[str, Value]:
        """The values that are not the defaults."""
        return {name: value for name, value in self._values.items() if value != DECLARED[name].default}

    def describe_host(self) -> str:
        """Its box in words, and where that comes from."""
        source = ", by vehicle_info" if self["wheel_base"] or self["wheel_tread"] else ""
        return f"the host is {self.host_box}, height {self.host_box.height:.4g} m{source}"

    @functools.cached_property
    def options(self) -> Options:
        """Those that the mathematics takes."""
        same = ("horizon", "intensity", "sampler", "tolerance", "time_step", "corner_threshold")
        return Options(
            **{name: self[name] for name in same},
            warning_time=min(self["alarm.warning_time"], self["horizon"]),
            yaw_rate_time=self["traffic.yaw_rate_time"],
            acceleration_time=self["traffic.acceleration_time"],
        )

    @functools.cached_property
    def reaction(self) -> Reaction:
        """How those involved brake."""
        return Reaction(
            time=self["reaction.time"],
            deceleration=self["reaction.deceleration"],
            margin=self["reaction.margin"],
            brake_time=self["brake.time"],
            brake_deceleration=self["brake.deceleration"],
        )

    @functools.cached_property
    def foresight(self) -> float:
        """For how long (s) paths and plans are needed: the horizon, or a stop from motorway speed."""
        stop = self["reaction.time"] + _MOTORWAY_SPEED / self["reaction.deceleration"]
        return max(self["horizon"], min(stop, _LONGEST_STOP))

    @functools.cached_property
    def host_box(self) -> HostBox:
        """From Autoware's `vehicle_info` as far as that is given, else from `host.*`."""
        length, width = self["host.length"], self["host.width"]
        ahead, left = self["host.center_offset"], 0.0
        if self["wheel_base"]:
            length = self["rear_overhang"] + self["wheel_base"] + self["front_overhang"]
            ahead = length / 2 - self["rear_overhang"]
        if self["wheel_tread"]:
            width = self["left_overhang"] + self["wheel_tread"] + self["right_overhang"]
            left = (self["left_overhang"] - self["right_overhang"]) / 2
        return HostBox(length, width, self["vehicle_height"] or self["host.height"], complex(ahead, left))

    @functools.cached_property
    def alarm_sides(self) -> Bools:
        """(4,) whether the alarm is for each of `SIDES`."""
        return np.array([self[f"alarm.{side}"] for side in SIDES])

    @functools.cached_property
    def proving_times(self) -> Floats:
        """(2, classes) s until a track is believed: of any, and of one that has driven the host's way.

        Clutter is not taken for a person or a rider, and they cannot wait to be proven.
        """
        trusted = np.array([VULNERABLE, np.ones_like(VULNERABLE)])
        times = np.where(trusted, self["belief.time"], self["belief.clutter_time"])
        times[:, Class.UNKNOWN] = np.maximum(times[:, Class.UNKNOWN], self["belief.unclassified_time"])
        return times

    @functools.cached_property
    def class_table(self) -> Floats:
        """(classes, 6) the fields of `Defaults`."""
        return np.array(
            [[self[f"classes.{group}.{name}"] for name in Defaults._fields] for group in GROUP_OF]
        )
