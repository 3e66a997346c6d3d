"""`collprob scan`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from . import arguments
from .sources import add_sources, wishes_of
from .status import INCOMPLETE

SUMMARY = "list the alarms of many bags or track tables"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_settings(parser)
    add_sources(parser)
    arguments.add_force(parser)
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="searched with all below it")
    parser.add_argument(
        "--results",
        type=Path,
        default="collprob-scan.jsonl",
        metavar="FILE",
        help="kept up to date, and resumed from (default %(default)s)",
    )
    parser.add_argument("--alarms", type=Path, metavar="OUT", help="one JSON line for each alarm")
    parser.add_argument("--csv", type=Path, metavar="OUT", help="the ranking of the encounters")
    parser.add_argument(
        "--top",
        type=arguments.whole_number(1, 10**6),
        default=20,
        metavar="N",
        help="encounters without an alarm to print (default 20); alarms are all printed",
    )
    parser.add_argument(
        "--jobs",
        type=arguments.whole_number(1, 1024),
        metavar="N",
        help="local processes (default: one for each core)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def run(options: Namespace) -> int:
    """List the alarms of many recordings."""
    from collprob_ros.offline import scan as shell
    from collprob_ros.offline.workers import cores

    wishes = wishes_of(options)
    how = shell.ScanOptions(
        options.results,
        options.csv,
        options.alarms,
        options.top,
        options.jobs or cores(),
        options.scheduler,
        options.force,
    )
    entries = shell.scan(options.folders, wishes, arguments.chosen(options), how, options.params)
    return INCOMPLETE if any(entry["error"] or entry["damage"] for entry in entries) else 0
