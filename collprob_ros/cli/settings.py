"""`collprob settings`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

SUMMARY = "list all settings, with defaults and ranges"


def add_arguments(parser: ArgumentParser) -> None:
    """Those of this command."""


def run(_: Namespace) -> int:
    """List all settings."""
    from collprob_ros.offline.reference import settings_reference

    print(settings_reference(), end="")
    return 0
