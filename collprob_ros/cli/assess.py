"""`collprob assess`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from collprob_ros.offline.errors import InputError, printable
from collprob_ros.offline.outputs import check_targets, staged

from . import arguments
from .status import BAD_INPUT, complain

SUMMARY = "assess scenario files"

_IMAGES = ("png", "svg", "pdf")


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_settings(parser)
    arguments.add_force(parser)
    arguments.add_seed(parser)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="YAML or JSON")
    parser.add_argument("--json", action="store_true", help="print one JSON line for each file")
    parser.add_argument(
        "--monte-carlo",
        type=arguments.whole_number(1, 10**7),
        default=0,
        metavar="N",
        help="also simulate N paths of each object",
    )
    parser.add_argument("--plot", type=Path, metavar="IMAGE", help="draw the scenario, as .png, .svg or .pdf")


def _assess(path: Path, chosen: dict[str, Any], options: Namespace) -> None:
    from collprob_ros.offline.assess import assess_scenario, describe, simulate_scenario
    from collprob_ros.offline.lines import json_line
    from collprob_ros.offline.scenario import read_scenario
    from collprob_ros.risk import RiskError

    try:
        scenario = read_scenario(path, chosen)
        simulations = (
            simulate_scenario(scenario, options.monte_carlo, options.seed) if options.monte_carlo else []
        )
        fields, risks = assess_scenario(scenario, simulations)
    except RiskError as error:
        raise InputError(f"{path}: {error}") from error
    for hint in scenario.hints:
        complain(f"warning: {hint}")
    if options.json:
        print(json_line({"file": str(path), **fields}), end="")
    else:
        print(f"{printable(path)}: {describe(fields)}")
    if options.plot:
        from collprob_ros.offline.plot import plot_scenario

        with staged(options.plot) as image:
            plot_scenario(scenario, risks, simulations, image, _kind(options.plot))


def _kind(image: Path) -> str:
    return image.suffix.removeprefix(".").lower()


def run(options: Namespace) -> int:
    """Assess scenario files. A bad one does not stop the others."""
    chosen = arguments.chosen(options)
    if options.plot and (len(options.files) > 1 or _kind(options.plot) not in _IMAGES):
        raise InputError(
            f"--plot {options.plot}: draws one scenario, into a file that ends in {', '.join(_IMAGES)}"
        )
    check_targets([options.plot], [*options.files, *options.params], force=options.force)
    status = 0
    for path in options.files:
        try:
            _assess(path, chosen, options)
        except InputError as error:
            complain(error)
            status = BAD_INPUT
    return status
