"""`collprob demo`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from collprob_ros.offline.errors import InputError
from collprob_ros.offline.outputs import check_targets
from collprob_ros.offline.table import table

from . import arguments

SUMMARY = "run the node on a built-in encounter"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_force(parser)
    parser.add_argument(
        "name", nargs="?", default="braking_75", metavar="NAME", help="of the encounter (default %(default)s)"
    )
    parser.add_argument("--list", action="store_true", help="list the encounters")
    how = parser.add_mutually_exclusive_group()
    how.add_argument(
        "--closed-loop", action="store_true", help="let the simulated vehicle brake on the node's topic"
    )
    how.add_argument(
        "--output", type=Path, metavar="BAG", help="write the encounter as a bag instead; needs no ROS"
    )


def run(options: Namespace) -> int:
    """Run the node on a built-in encounter, or write that as a bag."""
    from collprob_ros.drives import DRIVES
    from collprob_ros.monitor.settings.values import nearest

    if options.list:
        print(
            table(
                ("name", "contact", ""),
                [(k, "yes" if d.collides else "no", d.description) for k, d in DRIVES.items()],
            )
        )
        return 0
    if options.name not in DRIVES:
        raise InputError(f"{options.name}: no such encounter (see --list){nearest(options.name, DRIVES)}")
    if options.output:
        from collprob_ros.offline.bags.recorder import record_drive

        check_targets([options.output], [], force=options.force)
        record_drive(DRIVES[options.name], options.output)
        return 0
    from collprob_ros.node.demo import processes
    from collprob_ros.node.main import NO_ROS

    try:
        processes.run(options.name, closed_loop=options.closed_loop)
    except ImportError as error:
        raise InputError(
            f"{NO_ROS} ({error}); without ROS, try demo --output BAG and then replay BAG"
        ) from error
    except processes.DemoError as error:
        raise InputError(f"demo: {error}") from error
    return 0
