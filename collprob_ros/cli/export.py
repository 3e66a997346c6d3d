"""`collprob export`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from collprob_ros.offline.outputs import STANDARD_OUTPUT

from . import arguments
from .sources import add_sources, wishes_of

SUMMARY = "write one moment of a bag or track table as a scenario file"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_recording(parser)
    parser.add_argument(
        "--at", type=arguments.seconds, required=True, metavar="S", help="the time, as replay prints it"
    )
    parser.add_argument(
        "--output", type=Path, default=STANDARD_OUTPUT, metavar="YAML", help="default: the standard output"
    )
    parser.add_argument(
        "--object", action="append", default=[], metavar="ID", help="only this object; may be repeated"
    )
    arguments.add_settings(parser)
    arguments.add_force(parser)
    add_sources(parser, stretch=False)


def run(options: Namespace) -> int:
    """Write one moment as a scenario file."""
    from collprob_ros.offline.export import Request, export

    request = Request(options.at, options.object, options.output, options.force)
    export(options.recording, wishes_of(options), arguments.chosen(options), request, options.params)
    return 0
