"""`collprob replay`: one recording to its alarms, and to files.

What only one output needs is imported when that is asked for, as it would slow the start of every replay.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.monitor.settings.values import Settings

from . import lines
from .errors import printable
from .outputs import check_targets, files_among, terminal_beside, text_output
from .playback import Played, Recording, Wishes
from .recordings import open_recording
from .summary.listing import alarm_listing, encounter_listing, results
from .summary.summary import Summary

_OTHERS_SHOWN = 10

Sink = Callable[[Played], None]


class Targets(NamedTuple):
    """The files to write."""

    jsonl: Path | None = None
    csv: Path | None = None
    output: Path | None = None
    report: Path | None = None
    alarms: Path | None = None

    @property
    def texts(self) -> list[Path | None]:
        return [self.jsonl, self.csv, self.report, self.alarms]


def _frame_sinks(stack: contextlib.ExitStack, targets: Targets) -> list[Sink]:
    """The outputs that are written frame by frame."""
    sinks: list[Sink] = []
    if targets.jsonl:
        write_line = stack.enter_context(text_output(targets.jsonl))
        sinks.append(lambda played: write_line(lines.frame_line(played)))
    if targets.csv:
        write_rows = stack.enter_context(text_output(targets.csv))
        write_rows(lines.csv_line(lines.CSV_COLUMNS))
        sinks.append(lambda played: write_rows(lines.frame_rows(played)))
    if targets.output:
        from .bags.results import result_bag

        sinks.append(stack.enter_context(result_bag(targets.output)))
    return sinks


def _with_progress(source: Recording) -> Iterable[Played]:
    """A bar is drawn only in a terminal."""
    if not sys.stderr.isatty():
        return source
    from tqdm import tqdm

    return tqdm(source, total=source.frames, unit=" frames", leave=False)


def _flags(wishes: Wishes) -> list[str]:
    """Those that name topics and columns."""
    named = [(role, getattr(wishes, role)) for role in ("objects", "odometry", "trajectory")]
    named += [("column", column) for column in wishes.columns]
    return [word for flag, value in named if value for word in (f"--{flag}", value)]


def _results(summary: Summary) -> str:
    if not summary.assessed:
        return summary.headline()
    return results(
        f"{summary.headline()}\n{summary.assessed} of {summary.frames} frames assessed.",
        alarm_listing(summary.alarms()),
        encounter_listing(summary.other_encounters()[:_OTHERS_SHOWN]),
    )


def replay(
    path: Path,
    wishes: Wishes,
    chosen: Mapping[str, Any],
    targets: Targets,
    *,
    force: bool,
    others: Sequence[Path] = (),
) -> list[str]:
    """Returns why the results are incomplete, if they are. `others` are further inputs."""
    terminal = terminal_beside(targets.texts)
    summary = Summary(Settings(chosen))
    with (
        open_recording(path, wishes, chosen) as source,
        contextlib.ExitStack() as stack,
        np.errstate(all="ignore"),
    ):
        check_targets([*files_among(targets.texts), targets.output], [*source.files, *others], force=force)
        print(*map(printable, source.notes), sep="\n", file=terminal, flush=True)
        write_page = targets.report and stack.enter_context(text_output(targets.report))
        write_alarms = targets.alarms and stack.enter_context(text_output(targets.alarms))
        sinks = _frame_sinks(stack, targets)
        if write_page:
            from .report.collector import Collector
            from .report.page import Origin, render

            collector = Collector(summary)
        for played in _with_progress(source):
            peaks = summary.add(played)
            for sink in sinks:
                sink(played)
            if write_page:
                collector.add(played, peaks)
        summary.end_run()
        if write_alarms:
            write_alarms("".join(lines.json_line(alarm.fields()) for alarm in summary.alarms()))
        if write_page:
            origin = Origin(path.resolve().name, source.notes, source.damage, _flags(wishes))
            write_page(render(origin, collector))
    for note in summary.caveats.notes():
        print(f"note: {printable(note)}", file=terminal)
    print(f"\n{_results(summary)}", file=terminal)
    problems = [f"{text}; the results cover only what could be read" for text in source.damage]
    if not summary.assessed:
        problems.append("no frame could be assessed")
    return problems
