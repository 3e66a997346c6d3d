"""The command line, `collprob`: its arguments and its exit status."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from . import __version__
from .offline.errors import InputError, cause, printable
from .threads import use_one_thread

BAD_INPUT, BAD_USAGE, INCOMPLETE, INTERRUPTED = 1, 2, 3, 130

_EXIT = "exit status: 0 done; 1 bad input; 2 bad usage; 3 a bag was cut off or unreadable; 130 interrupted"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


def _count(low: int, high: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        try:
            if low <= (number := float(text)) <= high and number.is_integer():
                return int(number)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected a whole number from {low} to {high}, not {text!r}")

    return convert


def _parser() -> argparse.ArgumentParser:
    settings, topics, force, seed = (_Parser(add_help=False) for _ in range(4))
    settings.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting")
    settings.add_argument(
        "--params", action="append", default=[], type=Path, metavar="FILE", help="a parameter file"
    )
    for role in ("objects", "odometry", "trajectory"):
        topics.add_argument(f"--{role}", metavar="TOPIC", help=f"take the {role} from this topic")
    force.add_argument("--force", action="store_true", help="overwrite output files")
    seed.add_argument("--seed", type=_count(0, 2**32), default=0, help="of the simulation (default 0)")

    parser = _Parser(prog="collprob", description="Collision probability for tracked objects.", epilog=_EXIT)
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, *parents: _Parser) -> Callable[..., object]:
        return commands.add_parser(
            name, help=text, description=text, parents=parents, epilog=_EXIT, allow_abbrev=False
        ).add_argument

    add = command("demo", "run the node on a built-in encounter", force)
    add(
        "name", nargs="?", default="braking_75", metavar="NAME", help="of the encounter (default %(default)s)"
    )
    add("--list", action="store_true", help="list the encounters")
    add("--output", type=Path, metavar="BAG", help="write the encounter as a bag instead; needs no ROS")

    add = command("assess", "assess scenario files", settings, force, seed)
    add("files", nargs="+", type=Path, metavar="FILE", help="YAML or JSON")
    add("--json", action="store_true", help="print one JSON line for each file")
    add(
        "--monte-carlo",
        type=_count(1, 10**7),
        default=0,
        metavar="N",
        help="also simulate N paths of each object",
    )
    add("--plot", type=Path, metavar="IMAGE", help="draw the scenario, as .png, .svg or .pdf")

    add = command("replay", "assess every frame of a bag", settings, topics, force)
    add("bag", type=Path, metavar="BAG", help="a folder, or an .mcap, .db3 or .bag file")
    add("--jsonl", type=Path, metavar="OUT", help="one JSON line for each frame; - is the standard output")
    add("--csv", type=Path, metavar="OUT", help="one row for each object in each frame")
    add(
        "--output",
        type=Path,
        metavar="BAG",
        help="a bag with the risks and markers: a folder, or an .mcap file",
    )
    add("--report", type=Path, metavar="HTML", help="one page that works offline")

    add = command("scan", "rank the encounters of many bags", settings, topics, force)
    add("folders", nargs="+", type=Path, metavar="DIR", help="searched with all below it")
    add(
        "--results",
        type=Path,
        default="collprob-scan.jsonl",
        metavar="FILE",
        help="kept up to date, and resumed from (default %(default)s)",
    )
    add("--csv", type=Path, metavar="OUT", help="the whole ranking")
    add("--top", type=_count(1, 10**6), default=20, metavar="N", help="rows to print (default 20)")
    add("--jobs", type=_count(1, 1024), metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")

    add = command("study", "redraw the paper's numerical study", force, seed)
    add("folder", type=Path, metavar="OUT_DIR", help="for the figures and tables")
    add(
        "--paths",
        type=_count(100, 10**7),
        default=100_000,
        metavar="N",
        help="of each simulation (default 100000)",
    )

    command("settings", "list all settings, with defaults and ranges")
    return parser


def complain(text: object) -> None:
    """One line on the standard error."""
    print(f"collprob: {printable(text)}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    options = _parser().parse_args(arguments)
    use_one_thread()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished files are removed
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from . import commands

        status: int = getattr(commands, options.command)(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        complain("interrupted" + "; the same command resumes" * (options.command == "scan"))
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except OSError as error:
        complain(f"{error.filename}: {cause(error)}" if error.filename else cause(error))
        return BAD_INPUT
    except ModuleNotFoundError as error:
        complain(f"this needs the Python package {error.name}: pip install rosbags pyyaml matplotlib tqdm")
        return BAD_INPUT
    return status
