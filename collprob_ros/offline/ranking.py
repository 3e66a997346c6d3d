"""The entries of a scan as one list of alarms, and one of encounters."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from .errors import printable
from .journal import Entry
from .lines import csv_line, json_line
from .summary.alarm import Alarm
from .summary.encounters import Encounter
from .summary.listing import alarm_listing, encounter_listing, headline, results

Item = TypeVar("Item", Alarm, Encounter)

_CSV_COLUMNS = (
    *("bag", "time", "stamp", "id", "class", "probability", "time_to_collision", "corner", "alarm"),
    *("begin", "end", "critical_probability", "scene", "host"),
)


def _name(entry: Entry) -> str:
    return str(entry["bag"]).removeprefix(f"{Path.cwd()}{os.sep}")


def _ranked(entries: Sequence[Entry], key: str, read: Callable[[Any], Item]) -> list[tuple[str, Item]]:
    found = [(_name(entry), read(fields)) for entry in entries for fields in entry[key]]
    return sorted(found, key=lambda pair: pair[1].severity, reverse=True)


class Ranking:
    """Of entries in today's format. Each alarm and encounter is paired with the name of its recording."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self._alarms = _ranked(entries, "alarms", Alarm.from_fields)
        self._encounters = _ranked(entries, "encounters", Encounter.from_fields)

    def alarm_lines(self) -> str:
        return "".join(json_line({"bag": name, **alarm.fields()}) for name, alarm in self._alarms)

    def encounter_rows(self) -> str:
        """CSV, with a header."""
        rows = ({"bag": name, **encounter.fields()} for name, encounter in self._encounters)
        return csv_line(_CSV_COLUMNS) + "".join(csv_line(map(row.get, _CSV_COLUMNS)) for row in rows)

    def complain(self) -> None:
        """Tell on the standard error what the results lack."""
        for entry in self._entries:
            problems = list(entry["damage"])
            if unknown := entry["frames"] - entry["assessed"]:
                problems.append(f"{unknown} of {entry['frames']} frames have no numbers")
            for text in [entry["error"]] if entry["error"] else problems:
                print(printable(f"collprob: {_name(entry)}: {text}"), file=sys.stderr)

    def text(self, most_others: int) -> str:
        """For the terminal."""
        assessed = [entry for entry in self._entries if not entry["error"]]
        coverage = f"{len(assessed)} of {len(self._entries)} recordings assessed"
        if not assessed:
            return f"{coverage}: the risk is unknown."
        duration = sum(entry["duration"] for entry in assessed)
        distances = [entry["distance"] for entry in assessed]
        distance = None if None in distances else sum(distances)
        alarms = [alarm for _, alarm in self._alarms]
        others = [pair for pair in self._encounters if not pair[1].alarm][:most_others]
        return results(
            f"{headline(alarms, duration, distance)}\n{coverage}.",
            alarm_listing(alarms).beside("recording", [name for name, _ in self._alarms]),
            encounter_listing([one for _, one in others]).beside("recording", [name for name, _ in others]),
        )
