"""`collprob replay`: one bag to a table and to files."""

from __future__ import annotations

import contextlib
import csv
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
from tqdm import tqdm

from collprob_ros.formats.cdr.writer import serialize
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.monitor import drawing

from . import lines
from .bags.definitions import from_rosbags
from .bags.recorder import recording, typestore
from .errors import printable
from .outputs import check_targets, staged
from .playback import Played, Wishes
from .recordings import open_recording
from .report.collector import Collector
from .report.page import render
from .summary.encounters import HEAD, LEAST_PROBABILITY, Summary
from .table import table

STANDARD_OUTPUT = Path("-")
_SHOWN = 10

Sink = Callable[[Played], None]


class Targets(NamedTuple):
    """The files to write."""

    jsonl: Path | None = None
    csv: Path | None = None
    output: Path | None = None
    report: Path | None = None


def _open_text(stack: contextlib.ExitStack, target: Path, encoding: str) -> TextIO:
    if target == STANDARD_OUTPUT:
        return sys.stdout
    return stack.enter_context(
        stack.enter_context(staged(target)).open("w", encoding=encoding, errors="replace", newline="")
    )


def _text_sink(stack: contextlib.ExitStack, targets: Targets) -> Sink:
    jsonl = targets.jsonl and _open_text(stack, targets.jsonl, "utf-8")
    rows = targets.csv and csv.writer(_open_text(stack, targets.csv, "utf-8"))
    if rows:
        rows.writerow(lines.CSV_COLUMNS)

    def write(played: Played) -> None:
        line = lines.frame_line(played.assessment.risks)
        if jsonl:
            jsonl.write(line)
        if rows:
            rows.writerows(lines.csv_rows(json.loads(line)))

    return write


def _bag_sink(stack: contextlib.ExitStack, target: Path) -> Sink:
    record, types = stack.enter_context(recording(target)), from_rosbags(typestore().fielddefs)

    def write(played: Played) -> None:
        markers = serialize(types, drawing.MARKERS_TYPE, drawing.markers(played.assessment))
        record("/collprob/output/risks", RISKS_TYPE, played.recorded, played.assessment.risks.serialize())
        record("/collprob/output/markers", drawing.MARKERS_TYPE, played.recorded, markers)

    return write


def _results(summary: Summary) -> str:
    encounters, frames = summary.encounters()[:_SHOWN], sum(summary.statuses.values())
    if not summary.assessed:
        return f"None of the {frames} frames could be assessed: the risk is unknown."
    counted = f"{summary.assessed} of {frames} frames assessed"
    if not encounters:
        return f"{counted}; in those, no object reached a probability of {LEAST_PROBABILITY}."
    return f"{counted}; the riskiest encounters:\n" + table(HEAD, [one.row() for one in encounters])


def replay(
    path: Path,
    wishes: Wishes,
    chosen: Mapping[str, Any],
    targets: Targets,
    *,
    force: bool,
    others: Sequence[Path] = (),
) -> list[str]:
    """Returns why parts of the bag could not be read, if any could not. `others` are further inputs."""
    terminal = sys.stderr if STANDARD_OUTPUT in targets else sys.stdout
    with (
        open_recording(path, wishes, chosen) as source,
        contextlib.ExitStack() as stack,
        np.errstate(all="ignore"),
    ):
        inputs = [*source.files, *others]
        check_targets([target for target in targets if target != STANDARD_OUTPUT], inputs, force=force)
        summary = Summary()
        collector = Collector()
        notes = source.notes
        print(*map(printable, notes), sep="\n", file=terminal, flush=True)
        sinks = [_text_sink(stack, targets)] if targets.jsonl or targets.csv else []
        sinks += [_bag_sink(stack, targets.output)] if targets.output else []
        page = targets.report and _open_text(stack, targets.report, "utf-8")
        for played in tqdm(source, total=source.frames, unit=" frames", leave=False, disable=None):
            peaks = summary.add(played)
            for sink in sinks:
                sink(played)
            if page:
                collector.add(played, peaks)
        if page:
            page.write(
                render(path.resolve().name, notes, source.damage + summary.caveats(), summary, collector)
            )
    print(
        *(f"note: {printable(text)}" for text in summary.caveats()),
        "",
        _results(summary),
        sep="\n",
        file=terminal,
    )
    return source.damage
