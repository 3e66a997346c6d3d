"""The arguments that several commands take."""

from __future__ import annotations

import argparse
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .status import complain


def whole_number(low: int, high: int) -> Callable[[str], int]:
    """An argument's type."""

    def convert(text: str) -> int:
        try:
            if low <= (number := float(text)) <= high and number.is_integer():
                return int(number)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected a whole number from {low} to {high}, not {text!r}")

    return convert


def seconds(text: str) -> float:
    """An argument's type. The unit may follow, as it does in the tables."""
    try:
        if math.isfinite(number := float(text.strip().removesuffix("s"))):
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a time in seconds, such as 12.5, not {text!r}")


def add_recording(parser: ArgumentParser) -> None:
    """The one bag or table to read."""
    parser.add_argument(
        "recording",
        type=Path,
        metavar="RECORDING",
        help="a bag (a folder, .mcap, .db3 or .bag) or a track table",
    )


def add_settings(parser: ArgumentParser) -> None:
    """`--set`, `--params` and `--node`."""
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting")
    parser.add_argument(
        "--params", action="append", default=[], type=Path, metavar="FILE", help="a parameter file"
    )
    parser.add_argument(
        "--node", metavar="NAME", help="the node whose sections of those files count, such as /front/collprob"
    )


def add_force(parser: ArgumentParser) -> None:
    """`--force`."""
    parser.add_argument("--force", action="store_true", help="overwrite output files")


def add_seed(parser: ArgumentParser) -> None:
    """`--seed`."""
    parser.add_argument(
        "--seed", type=whole_number(0, 2**32), default=0, help="of the simulation (default 0)"
    )


def chosen(options: Namespace) -> dict[str, Any]:
    """The settings that the user gave. Those without effect are named on the standard error."""
    from collprob_ros.monitor.settings.effects import Use
    from collprob_ros.offline.parameters import choose

    choice = choose(options.params, options.set, options.node)
    if getattr(options, "trajectory", None):
        choice.values.setdefault("host.prediction", "trajectory")
    for remark in choice.remarks(Use.SCENARIO if options.command == "assess" else Use.RECORDING):
        complain(remark)
    return choice.values
