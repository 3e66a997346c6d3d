"""The arguments that say what to read from a recording."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .arguments import seconds

if TYPE_CHECKING:
    from collprob_ros.offline.playback import Wishes


def add_sources(parser: ArgumentParser, *, stretch: bool = True) -> None:
    """The stretch of time if one can be chosen, the topics of a bag, and the parts of a track table."""
    parser.set_defaults(start=None, end=None)
    if stretch:
        times = parser.add_argument_group("a stretch of time")
        times.add_argument(
            "--start", type=seconds, metavar="S", help="in seconds into a bag, or in a table's own time"
        )
        times.add_argument("--end", type=seconds, metavar="S", help="likewise")
    bags = parser.add_argument_group("bags")
    for role in ("objects", "odometry", "trajectory"):
        bags.add_argument(f"--{role}", metavar="TOPIC", help=f"take the {role} from this topic")
    tables = parser.add_argument_group("track tables")
    tables.add_argument("--scene", metavar="NAME", help="play only this scene")
    tables.add_argument(
        "--host", metavar="ID", help="the host (default: the table's own, or each vehicle in turn)"
    )
    tables.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=COLUMN",
        help="read NAME from a column with another name, as in time=t, or time=t:ms for another unit",
    )


def wishes_of(options: Namespace) -> Wishes:
    """What the user named. Raises InputError."""
    from collprob_ros.offline.errors import InputError
    from collprob_ros.offline.playback import Wishes

    if options.start is not None and options.end is not None and options.end < options.start:
        raise InputError(f"--end {options.end:g} is before --start {options.start:g}")
    return Wishes(
        objects=options.objects,
        odometry=options.odometry,
        trajectory=options.trajectory,
        start=options.start,
        end=options.end,
        scene=options.scene,
        host=options.host,
        columns=tuple(options.column),
    )
