"""Chooses the command, and turns what goes wrong into an exit status."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from collprob_ros import __version__
from collprob_ros.offline.errors import InputError, cause, printable
from collprob_ros.threads import use_one_thread

from . import assess, demo, export, replay, scan, settings, study
from .status import BAD_INPUT, BAD_USAGE, EXPLANATION, INTERRUPTED, complain

_COMMANDS = {
    "demo": demo,
    "assess": assess,
    "replay": replay,
    "scan": scan,
    "export": export,
    "study": study,
    "settings": settings,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="collprob", description="Collision probability for tracked objects.", epilog=EXPLANATION
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        own = commands.add_parser(
            name, help=command.SUMMARY, description=command.SUMMARY, epilog=EXPLANATION, allow_abbrev=False
        )
        command.add_arguments(own)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    options = _parser().parse_args(arguments)
    use_one_thread()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished files are removed
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = _COMMANDS[options.command].run(options)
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
