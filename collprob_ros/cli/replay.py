"""`collprob replay`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from . import arguments
from .sources import add_sources, wishes_of
from .status import INCOMPLETE, complain

SUMMARY = "assess every frame of a bag"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_settings(parser)
    add_sources(parser)
    arguments.add_force(parser)
    parser.add_argument("bag", type=Path, metavar="BAG", help="a folder, or an .mcap, .db3 or .bag file")
    parser.add_argument(
        "--jsonl", type=Path, metavar="OUT", help="one JSON line for each frame; - is the standard output"
    )
    parser.add_argument("--csv", type=Path, metavar="OUT", help="one row for each object in each frame")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="BAG",
        help="a bag with the risks and markers: a folder, or an .mcap file",
    )
    parser.add_argument("--report", type=Path, metavar="HTML", help="one page that works offline")


def run(options: Namespace) -> int:
    """Assess every frame of a bag."""
    from collprob_ros.offline import replay as shell

    wishes = wishes_of(options)
    targets = shell.Targets(options.jsonl, options.csv, options.output, options.report)
    damage = shell.replay(
        options.bag, wishes, arguments.chosen(options), targets, force=options.force, others=options.params
    )
    for text in damage:
        complain(f"warning: {options.bag}: {text}; the results cover only what could be read")
    return INCOMPLETE if damage else 0
