"""Chooses the command, and turns what goes wrong into an exit status."""

from __future__ import annotations

import argparse
import contextlib
import errno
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

# Where pip needs more than the module's name. lz4 and zstd come with rosbags.
_REQUIREMENTS = {"yaml": "pyyaml", **dict.fromkeys(("rosbags", "lz4", "backports"), "rosbags>=0.11.9,<0.12")}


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


def _advice(module: str) -> str:
    """How to install what is missing. Left alone, pip may replace the NumPy that ROS was built with."""
    import importlib.metadata

    package = module.partition(".")[0]
    command = f"pip install '{_REQUIREMENTS.get(package, package)}'"
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        command += f" numpy=={importlib.metadata.version('numpy')}"
    return f"this needs the Python package {package}: {command}"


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
        complain("interrupted; the same command resumes" if options.command == "scan" else "interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except OSError as error:
        # Every file that a command writes is named in its errors, which leaves `print`.
        name = error.filename or ("the standard output" if error.errno == errno.ENOSPC else "")
        complain(f"{name}: {cause(error)}" if name else cause(error))
        return BAD_INPUT
    except ModuleNotFoundError as error:
        complain(_advice(error.name or ""))
        return BAD_INPUT
    return status
