"""`collprob replay`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from . import arguments
from .loading import lasting
from .sources import add_sources, wishes_of
from .status import INCOMPLETE, complain

SUMMARY = "list the alarms of a bag or track table, and write its frames or a report"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_settings(parser)
    add_sources(parser)
    arguments.add_force(parser)
    arguments.add_recording(parser)
    parser.add_argument("--alarms", type=Path, metavar="OUT", help="one JSON line for each alarm")
    parser.add_argument(
        "--jsonl", type=Path, metavar="OUT", help="one JSON line for each frame; - is the standard output"
    )
    parser.add_argument("--csv", type=Path, metavar="OUT", help="one row for each object in each frame")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="BAG",
        help="a bag with the node's outputs: a folder, or an .mcap file",
    )
    parser.add_argument("--report", type=Path, metavar="HTML", help="one page that works offline")


def run(options: Namespace) -> int:
    """Assess every frame of a recording."""
    with lasting():
        from collprob_ros.offline import replay as shell

    wishes = wishes_of(options)
    targets = shell.Targets(options.jsonl, options.csv, options.output, options.report, options.alarms)
    problems = shell.replay(
        options.recording,
        wishes,
        arguments.chosen(options),
        targets,
        force=options.force,
        others=options.params,
    )
    for text in problems:
        complain(f"warning: {options.recording}: {text}")
    return INCOMPLETE if problems else 0
