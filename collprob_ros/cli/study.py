"""`collprob study`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from . import arguments

SUMMARY = "redraw the paper's numerical study"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_force(parser)
    arguments.add_seed(parser)
    parser.add_argument("folder", type=Path, metavar="OUT_DIR", help="for the figures and tables")
    parser.add_argument(
        "--paths",
        type=arguments.whole_number(100, 10**7),
        default=100_000,
        metavar="N",
        help="of each simulation (default 100000)",
    )


def run(options: Namespace) -> int:
    """Redraw the paper's numerical study."""
    from collprob_ros.offline.study.run import run_study

    print(run_study(options.folder, options.paths, options.seed, force=options.force))
    return 0
