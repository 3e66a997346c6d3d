"""The commands of `collprob`. Each imports what it needs, as ROS and the offline libraries are optional."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .cli import BAD_INPUT, INCOMPLETE, complain
from .drives import DRIVES
from .monitor.settings.values import nearest
from .offline.errors import InputError, printable
from .offline.outputs import check_targets, staged
from .offline.table import table

_IMAGES = ("png", "svg", "pdf")


def _chosen(options: Namespace) -> dict[str, Any]:
    from .offline.parameters import chosen_settings

    chosen = chosen_settings(options.params, options.set)
    return {"host.prediction": "trajectory", **chosen} if getattr(options, "trajectory", None) else chosen


def demo(options: Namespace) -> int:
    """Run the node on a built-in encounter, or write that as a bag."""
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
        from .offline.bags.recorder import record_drive

        check_targets([options.output], [], force=options.force)
        record_drive(DRIVES[options.name], options.output)
        return 0
    from .node.main import NO_ROS

    try:
        from .node.demo import DemoError, run

        run(options.name)
    except ImportError as error:
        raise InputError(
            f"{NO_ROS} ({error}); without ROS, try demo --output BAG and then replay BAG"
        ) from error
    except DemoError as error:
        raise InputError(f"demo: {error}") from error
    return 0


def assess(options: Namespace) -> int:
    """Assess scenario files. A bad one does not stop the others."""
    from .offline.assess import assess_scenario, describe
    from .offline.lines import json_line
    from .offline.scenario import read_scenario

    chosen, status, kind = _chosen(options), 0, options.plot and options.plot.suffix[1:].lower()
    if options.plot and (len(options.files) > 1 or kind not in _IMAGES):
        raise InputError(
            f"--plot {options.plot}: draws one scenario, into a file that ends in {', '.join(_IMAGES)}"
        )
    check_targets([options.plot], options.files, force=options.force)
    for path in options.files:
        try:
            scenario = read_scenario(path, chosen)
        except InputError as error:
            complain(error)
            status = BAD_INPUT
            continue
        fields, risks = assess_scenario(scenario, options.monte_carlo, options.seed)
        print(
            json_line({"file": str(path), **fields})
            if options.json
            else f"{printable(path)}: {describe(fields)}\n",
            end="",
        )
        if options.plot:
            from .offline.plot import plot_scenario

            with staged(options.plot) as image:
                plot_scenario(scenario, risks, image, kind)
    return status


def replay(options: Namespace) -> int:
    """Assess every frame of a bag."""
    from .offline import replay as shell
    from .offline.bags.choice import Wishes

    wishes = Wishes(options.objects, options.odometry, options.trajectory)
    targets = shell.Targets(options.jsonl, options.csv, options.output, options.report)
    damage = shell.replay(
        options.bag, wishes, _chosen(options), targets, force=options.force, others=options.params
    )
    for text in damage:
        complain(f"warning: {options.bag}: {text}; the results cover only what could be read")
    return INCOMPLETE if damage else 0


def scan(options: Namespace) -> int:
    """Rank the encounters of many bags."""
    from .offline import scan as shell
    from .offline.bags.choice import Wishes
    from .offline.workers import cores

    wishes = Wishes(options.objects, options.odometry, options.trajectory)
    how = shell.ScanOptions(
        options.results, options.csv, options.top, options.jobs or cores(), options.scheduler, options.force
    )
    entries = shell.scan(options.folders, wishes, _chosen(options), how)
    return INCOMPLETE if any(entry["error"] or entry["damage"] for entry in entries) else 0


def study(options: Namespace) -> int:
    """Redraw the paper's numerical study."""
    from .offline.study.run import run_study

    print(run_study(options.folder, options.paths, options.seed, force=options.force))
    return 0


def settings(_: Namespace) -> int:
    """List all settings."""
    from .offline.reference import settings_reference

    print(settings_reference(), end="")
    return 0
