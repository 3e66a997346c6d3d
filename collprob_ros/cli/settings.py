"""`collprob settings`."""

from __future__ import annotations

import shutil
import sys
from argparse import ArgumentParser, Namespace

from . import arguments
from .status import complain

SUMMARY = "list all settings, or the values in effect for --params and --set"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""
    arguments.add_settings(parser)


def run(options: Namespace) -> int:
    """Without arguments it is the reference: for reading in a terminal, and else as Markdown."""
    from collprob_ros.monitor.settings.effects import Use
    from collprob_ros.offline import reference
    from collprob_ros.offline.parameters import choose

    if options.params or options.set:
        choice = choose(options.params, options.set, options.node)
        print(reference.values_in_effect(choice), flush=True)
        for remark in choice.remarks(Use.NODE):
            complain(remark)
    elif sys.stdout.isatty():
        print(reference.plain_reference(shutil.get_terminal_size().columns))
    else:
        print(reference.settings_reference(), end="")
    return 0
