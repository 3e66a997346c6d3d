"""Alarms and encounters as words and rows, the same in the terminal and in the report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from collprob_ros.offline.lines import BEYOND_BRAKING
from collprob_ros.offline.table import chance, seconds, table

from .alarm import BRAKE, Alarm
from .encounters import LEAST_PROBABILITY, Encounter

_HOUR = 3600.0  # s
_KILOMETRE = 1000.0  # m
_UUID = re.compile("[0-9a-f]{32}")
_SHORT_ID = 8  # digits

_ALARM_HEAD = (
    "start",
    "duration",
    "object",
    "stage",
    "direction",
    "host speed",
    "its speed",
    "least gap",
    "required decel.",
    "plain TTC (least)",
)
_ENCOUNTER_HEAD = (
    "time",
    "object",
    "critical probability",
    "peak probability",
    "time to collision",
    "corner",
)

Row = list[str | None]


class Listing(NamedTuple):
    """A table. None is a cell without a value."""

    head: list[str]
    rows: list[Row]

    def __str__(self) -> str:
        return table(self.head, self.rows)

    def beside(self, name: str, column: Sequence[str | None]) -> Listing:
        """With this column in front, unless it is empty."""
        if not any(column):
            return self
        return Listing(
            [name, *self.head], [[cell, *row] for cell, row in zip(column, self.rows, strict=True)]
        )


def short_id(name: str) -> str:
    """Eight of a UUID's 32 digits. Counted ids have zeros at one end, and keep the other."""
    if not _UUID.fullmatch(name):
        return name
    if name.startswith("0" * _SHORT_ID):
        digits = name.lstrip("0")
        return name[-_SHORT_ID:] if len(digits) <= _SHORT_ID else digits[:_SHORT_ID]
    return name[:_SHORT_ID]


def with_short_ids(text: str) -> str:
    """A sentence that may name objects."""
    return _UUID.sub(lambda found: short_id(found[0]), text)


def counted(count: int, noun: str) -> str:
    """As in `1 alarm` and `2 alarms`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _rate(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def _span(duration: float) -> str:
    return f"{duration:.1f} s" if duration < _HOUR else f"{duration / _HOUR:.2f} h"


def headline(alarms: Sequence[Alarm], duration: float, distance: float | None) -> str:
    """The count of alarms, and their rates over the assessed `duration` (s) and `distance` (m)."""
    text = f"{counted(len(alarms), 'alarm')} in {_span(duration)}"
    rates = [f"{_rate(len(alarms) * _HOUR / duration)} per hour"] if duration else []
    if distance is not None:
        text += f" and {distance / _KILOMETRE:.2f} km"
    if distance is not None and distance >= 1.0:  # m; less is a standing host's noise
        rates.append(f"{_rate(len(alarms) * _KILOMETRE / distance)} per km")
    if rates:
        text += f": {', '.join(rates)}"
    if alarms:
        text += f"; {sum(alarm.stage == BRAKE for alarm in alarms) or 'none'} reached the brake stage"
    return text + "."


def amount(value: float | None, unit: str) -> str | None:
    """To one decimal."""
    return None if value is None else f"{value:.1f} {unit}"


def deceleration(value: float | None) -> str | None:
    """A required one."""
    return "cannot avoid" if value is not None and value >= BEYOND_BRAKING else amount(value, "m/s^2")


def _plain_times(alarm: Alarm) -> str | None:
    if alarm.least_plain_time_to_collision is None:
        return None
    first = amount(alarm.plain_time_to_collision, "s") or "-"
    return f"{first} ({alarm.least_plain_time_to_collision:.1f} s)"


def _alarm_row(alarm: Alarm) -> Row:
    return [
        seconds(alarm.start),
        amount(alarm.duration, "s"),
        None if alarm.id is None else f"{alarm.label} {short_id(alarm.id)}",
        alarm.stage,
        alarm.direction,
        amount(alarm.host_speed, "m/s"),
        amount(alarm.speed, "m/s"),
        "contact" if alarm.touched else amount(alarm.least_gap, "m"),
        deceleration(alarm.required_deceleration),
        _plain_times(alarm),
    ]


def _encounter_row(encounter: Encounter) -> Row:
    return [
        seconds(encounter.time),
        f"{encounter.label} {short_id(encounter.id)}",
        chance(encounter.critical_probability),
        chance(encounter.probability),
        seconds(encounter.time_to_collision),
        encounter.corner,
    ]


def _with_runs(listing: Listing, items: Sequence[Alarm | Encounter]) -> Listing:
    hosts = [item.host for item in items]
    return listing.beside("host", hosts).beside("scene", [item.scene for item in items])


def alarm_listing(alarms: Sequence[Alarm]) -> Listing:
    """Speeds, deceleration and the first plain time to collision are those when the alarm came on."""
    return _with_runs(Listing([*_ALARM_HEAD], [_alarm_row(alarm) for alarm in alarms]), alarms)


def encounter_listing(encounters: Sequence[Encounter]) -> Listing:
    """Each at its peak."""
    return _with_runs(Listing([*_ENCOUNTER_HEAD], [_encounter_row(one) for one in encounters]), encounters)


def results(heading: str, alarms: Listing, others: Listing) -> str:
    """For the terminal."""
    parts = [heading]
    if alarms.rows:
        parts.append(f"Every alarm, the most severe first:\n{alarms}")
    if others.rows:
        parts.append(f"The riskiest encounters without an alarm:\n{others}")
    elif not alarms.rows:
        parts.append(f"In the assessed frames, no object reached a probability of {LEAST_PROBABILITY}.")
    return "\n\n".join(parts)
