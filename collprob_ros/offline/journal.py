"""The results of a scan: a file of JSON lines, one for each recording, that is only ever appended to."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from .errors import InputError, cause
from .lines import json_line
from .outputs import writing
from .summary.alarm import Alarm
from .summary.encounters import Encounter

FORMAT = 2

_START = b'{"collprob_scan": '
_NEEDED = ("bag", "fingerprint", "error", "damage", "frames", "assessed", "notes", "encounters")
_SINCE_FORMAT_2 = ("alarms", "duration", "distance")

Entry = dict[str, Any]


class Journal:
    """Of several entries for one bag, the last counts. A line torn by an interruption is passed over."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries: dict[str, Entry] = {}
        self._torn = False
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a+b") as file:
                file.seek(0)
                for line in file:
                    self._take(line)
        except OSError as error:
            raise InputError(f"{path}: {cause(error)}; name another file with --results") from error

    def _take(self, line: bytes) -> None:
        start = line.removeprefix(b"\xef\xbb\xbf").strip()[: len(_START)]
        if not _START.startswith(start):
            raise InputError(f"{self.path}: is not a file of scan results; name another with --results")
        self._torn = not line.endswith(b"\n")
        try:
            entry = json.loads(line)
            if entry["collprob_scan"] > FORMAT:
                raise InputError(
                    f"{self.path}: was written by a later release, in format {entry['collprob_scan']}"
                )
            if all(name in entry for name in _NEEDED):
                for fields in entry["encounters"]:
                    Encounter.from_fields(fields)
                for fields in entry.get("alarms", []):
                    Alarm.from_fields(fields)
                self.entries[entry["bag"]] = entry
        except (ValueError, TypeError, AttributeError):
            pass

    def holds(self, bag: str, fingerprint: str) -> bool:
        """Whether the recording need not be read again. An entry in format 1 does not tell its alarms."""
        entry = self.entries.get(bag)
        if entry is None or entry["error"] or entry["fingerprint"] != fingerprint:
            return False
        return all(name in entry for name in _SINCE_FORMAT_2)

    def add(self, entry: Entry) -> None:
        """On disk before it returns."""
        self.entries[entry["bag"]] = entry
        with writing(self.path), self.path.open("a", encoding="ascii", newline="") as file:
            if self._torn:
                file.write("\n")
            file.write(json_line({"collprob_scan": FORMAT, **entry}))
            file.flush()
            os.fsync(file.fileno())
        self._torn = False
