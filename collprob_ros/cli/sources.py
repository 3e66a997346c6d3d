"""The arguments that say what to read from a recording."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collprob_ros.offline.bags.choice import Wishes


def add_sources(parser: ArgumentParser) -> None:
    """The topics of a bag."""
    for role in ("objects", "odometry", "trajectory"):
        parser.add_argument(f"--{role}", metavar="TOPIC", help=f"take the {role} from this topic")


def wishes_of(options: Namespace) -> Wishes:
    """What the user named."""
    from collprob_ros.offline.bags.choice import Wishes

    return Wishes(options.objects, options.odometry, options.trajectory)
