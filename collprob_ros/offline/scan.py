"""`collprob scan`: the encounters of many bags in one table."""

from __future__ import annotations

import contextlib
import csv
import functools
import hashlib
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from collprob_ros import __version__
from collprob_ros.monitor.settings.values import Settings

from .errors import InputError, cause, printable
from .journal import Entry, Journal
from .lines import cell
from .outputs import check_targets, staged
from .playback import Wishes
from .recordings import find_recordings, open_recording, recording_files
from .summary.encounters import HEAD, LEAST_PROBABILITY, Encounter, Summary
from .table import table
from .workers import run_locally, run_on_cluster

_CSV_COLUMNS = (
    "time",
    "stamp",
    "id",
    "class",
    "probability",
    "time_to_collision",
    "corner",
    "alarm",
    "begin",
    "end",
)


class ScanOptions(NamedTuple):
    """How to run, and what to write."""

    results: Path
    csv: Path | None
    top: int
    jobs: int
    scheduler: str | None
    force: bool


def _failed(path: str, error: BaseException) -> Entry:
    text = str(error).removeprefix(f"{path}: ") if isinstance(error, InputError) else cause(error)
    return {
        "bag": path,
        "error": text,
        "damage": [],
        "frames": 0,
        "assessed": 0,
        "notes": [],
        "encounters": [],
    }


def scan_bag(path: str, wishes: Wishes, chosen: Mapping[str, Any]) -> Entry:
    """One bag's entry. It reports a failure, and does not raise it."""
    summary = Summary()
    try:
        with open_recording(Path(path), wishes, chosen) as source:
            for played in source:
                summary.add(played)
    except Exception as error:
        return _failed(path, error)
    return {
        "bag": path,
        "error": None
        if summary.assessed
        else f"no frame could be assessed: {'; '.join(summary.caveats()[:1])}",
        "damage": source.damage,
        "topics": source.topics,
        "frames": sum(summary.statuses.values()),
        "assessed": summary.assessed,
        "notes": summary.caveats(),
        "encounters": [encounter.fields() for encounter in summary.encounters()],
    }


def _fingerprint(path: str, wishes: Wishes, chosen: Mapping[str, Any]) -> str:
    """Changes with the bag's files, the settings and the release."""
    files = []
    with contextlib.suppress(InputError, OSError):
        files = [
            (file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in recording_files(Path(path))
        ]
    return hashlib.sha256(ascii((__version__, files, wishes, dict(Settings(chosen)))).encode()).hexdigest()[
        :16
    ]


def _shortened(path: str) -> str:
    return path.removeprefix(f"{Path.cwd()}{os.sep}")


def _report(entries: list[Entry], options: ScanOptions) -> None:
    found = [
        (_shortened(entry["bag"]), Encounter.from_fields(fields))
        for entry in entries
        for fields in entry["encounters"]
    ]
    found.sort(key=lambda pair: pair[1].severity, reverse=True)
    if options.csv:
        with (
            staged(options.csv) as path,
            path.open("w", encoding="utf-8", errors="replace", newline="") as file,
        ):
            rows = ([name, *map(encounter.fields().get, _CSV_COLUMNS)] for name, encounter in found)
            csv.writer(file).writerows([("bag", *_CSV_COLUMNS), *(map(cell, row) for row in rows)])
    for entry in entries:
        unknown = entry["frames"] - entry["assessed"]
        gaps = [f"{unknown} of {entry['frames']} frames have no numbers"] * (unknown > 0)
        for text in [entry["error"]] if entry["error"] else entry["damage"] + gaps:
            print(printable(f"collprob: {_shortened(entry['bag'])}: {text}"), file=sys.stderr)
    print(f"\n{sum(not entry['error'] for entry in entries)} of {len(entries)} bags assessed", end="; ")
    if found:
        print(
            "the riskiest encounters:\n"
            + table(("bag", *HEAD), [[name, *e.row()] for name, e in found[: options.top]])
        )
    else:
        print(f"in those, no object reached a probability of {LEAST_PROBABILITY}.")


def scan(
    roots: Sequence[Path], wishes: Wishes, chosen: Mapping[str, Any], options: ScanOptions
) -> list[Entry]:
    """Returns the entry of every bag. Those in the results already are not read again, unless they failed."""
    for root in roots:
        if not root.exists():
            raise InputError(f"{root}: no such file or folder")
    bags = list(dict.fromkeys(str(bag.resolve()) for root in roots for bag in find_recordings(root, wishes)))
    if not bags:
        raise InputError(f"{', '.join(map(str, roots))}: no bag found")
    check_targets(
        [options.csv],
        [options.results, *(Path(bag) for bag in bags if Path(bag).is_file())],
        force=options.force,
    )
    journal, prints = Journal(options.results), {bag: _fingerprint(bag, wishes, chosen) for bag in bags}
    done = {
        bag
        for bag, entry in journal.entries.items()
        if entry["fingerprint"] == prints.get(bag) and not entry["error"]
    }
    pending, job = (
        [bag for bag in bags if bag not in done],
        functools.partial(scan_bag, wishes=wishes, chosen=chosen),
    )
    print(f"host: {Settings(chosen).host_box}")
    print(printable(f"{len(bags)} bags, {len(done)} of them in {options.results} already"), flush=True)
    outcomes = (
        run_on_cluster(job, pending, options.scheduler)
        if options.scheduler
        else run_locally(job, pending, options.jobs)
    )
    with contextlib.closing(outcomes):  # type: ignore[type-var]
        for bag, result in tqdm(
            outcomes, total=len(bags), initial=len(done), unit=" bags", leave=False, disable=None
        ):
            entry = _failed(bag, result) if isinstance(result, BaseException) else result
            journal.add({**entry, "fingerprint": prints[bag]})
    entries = [journal.entries[bag] for bag in bags]
    _report(entries, options)
    return entries
