"""`collprob scan`: the alarms of many recordings, from a run that can be resumed."""

from __future__ import annotations

import contextlib
import functools
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from collprob_ros import __version__
from collprob_ros.monitor.settings.values import Settings

from .errors import InputError, cause, printable
from .journal import Entry, Journal
from .outputs import check_targets, files_among, terminal_beside, text_output
from .playback import Wishes
from .ranking import Ranking
from .recordings import find_recordings, open_recording, recording_files
from .summary.listing import counted
from .summary.summary import Summary
from .workers import run_locally, run_on_cluster

_FINGERPRINT_DIGITS = 16


class ScanOptions(NamedTuple):
    """How to run, and what to write."""

    results: Path
    csv: Path | None
    alarms: Path | None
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
        "duration": 0.0,
        "distance": None,
        "notes": [],
        "alarms": [],
        "encounters": [],
    }


def scan_recording(path: str, wishes: Wishes, chosen: Mapping[str, Any]) -> Entry:
    """One recording's entry. It reports a failure, and does not raise it."""
    summary = Summary(Settings(chosen))
    try:
        with open_recording(Path(path), wishes, chosen) as source, np.errstate(all="ignore"):
            for played in source:
                summary.add(played)
        summary.end_run()
    except Exception as error:
        return _failed(path, error)
    notes = summary.caveats.notes()
    return {
        "bag": path,
        "error": None if summary.assessed else ": ".join(["no frame could be assessed", *notes[:1]]),
        "damage": source.damage,
        "topics": source.topics,
        "frames": summary.frames,
        "assessed": summary.assessed,
        "duration": summary.exposure.duration,
        "distance": summary.exposure.distance,
        "notes": notes,
        "alarms": [alarm.fields() for alarm in summary.alarms()],
        "encounters": [encounter.fields() for encounter in summary.encounter_log.encounters],
    }


def _fingerprint(path: str, wishes: Wishes, chosen: Mapping[str, Any]) -> str:
    """Changes with the recording's files, the settings and the release."""
    files = []
    with contextlib.suppress(InputError, OSError):
        for file in recording_files(Path(path)):
            status = file.stat()
            files.append((file.name, status.st_size, status.st_mtime_ns))
    text = ascii((__version__, files, wishes, dict(Settings(chosen))))
    return hashlib.sha256(text.encode()).hexdigest()[:_FINGERPRINT_DIGITS]


def _find(roots: Sequence[Path], wishes: Wishes) -> list[str]:
    for root in roots:
        if not root.exists():
            raise InputError(f"{root}: no such file or folder")
    found = [str(path.resolve()) for root in roots for path in find_recordings(root, wishes)]
    if not found:
        raise InputError(f"{', '.join(map(str, roots))}: no bag or track table found")
    return list(dict.fromkeys(found))


def scan(
    roots: Sequence[Path],
    wishes: Wishes,
    chosen: Mapping[str, Any],
    options: ScanOptions,
    others: Sequence[Path] = (),
) -> list[Entry]:
    """Returns the entry of every recording. `others` are further inputs, which no output may replace."""
    paths = _find(roots, wishes)
    targets = [options.csv, options.alarms]
    files = [Path(path) for path in paths if Path(path).is_file()]
    check_targets(files_among(targets), [options.results, *files, *others], force=options.force)
    terminal = terminal_beside(targets)
    journal = Journal(options.results)
    prints = {path: _fingerprint(path, wishes, chosen) for path in paths}
    pending = [path for path in paths if not journal.holds(path, prints[path])]
    done = len(paths) - len(pending)
    print(f"host: {Settings(chosen).host_box}", file=terminal)
    progress = f"{counted(len(paths), 'recording')}, {done} of them in {options.results} already"
    print(printable(progress), file=terminal, flush=True)

    job = functools.partial(scan_recording, wishes=wishes, chosen=chosen)
    if options.scheduler:
        outcomes = run_on_cluster(job, pending, options.scheduler)
    else:
        outcomes = run_locally(job, pending, options.jobs)
    with contextlib.closing(outcomes):  # type: ignore[type-var]
        for path, result in tqdm(
            outcomes, total=len(paths), initial=done, unit=" recordings", leave=False, disable=None
        ):
            entry = _failed(path, result) if isinstance(result, BaseException) else result
            journal.add({**entry, "fingerprint": prints[path]})

    entries = [journal.entries[path] for path in paths]
    ranking = Ranking(entries)
    for target, content in ((options.csv, ranking.encounter_rows), (options.alarms, ranking.alarm_lines)):
        if target:
            with text_output(target) as write:
                write(content())
    ranking.complain()
    print(f"\n{ranking.text(options.top)}", file=terminal)
    return entries
