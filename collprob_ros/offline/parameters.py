"""Settings from parameter files and from `--set`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from collprob_ros.monitor.settings.values import SettingError, Settings

from .documents import load
from .errors import InputError

# In files that the node takes too, but of no use offline.
_IGNORED = (
    "use_sim_time",
    "start_type_description_service",
    "wheel_radius",
    "wheel_width",
    "max_steer_angle",
)
_SECTION = "ros__parameters"


def _flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _sections(tree: dict[str, Any], node: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if key == _SECTION:
            yield node, value
        elif isinstance(value, dict):
            yield from _sections(value, f"{node}/{key}")


def _read(path: Path) -> dict[str, Any]:
    """Of a ROS file, the sections for all nodes and for `collprob`, or else its only one."""
    tree = load(path)
    if not isinstance(tree, dict):
        raise InputError(f"{path}: {'is empty' if tree is None else 'expected names with values'}")
    sections = list(_sections(tree)) or [("", tree)]
    ours = [values for node, values in sections if node.rpartition("/")[2] in ("*", "**", "collprob")]
    if not ours and len(sections) > 1:
        raise InputError(f"{path}: no section for the node collprob or for /**")
    found: dict[str, Any] = {}
    for values in ours or [sections[0][1]]:
        if not isinstance(values or {}, dict):
            raise InputError(f"{path}: {_SECTION}: expected names with values")
        found.update(_flat(values or {}))
    return {name: value for name, value in found.items() if name not in _IGNORED}


def chosen_settings(files: Sequence[Path], assignments: Sequence[str]) -> dict[str, Any]:
    """The checked values that the user gave. A later one wins, and `--set` comes last."""
    if bad := [text for text in assignments if "=" not in text]:
        raise InputError(f"--set {bad[0]}: expected NAME=VALUE")
    pairs = (text.partition("=") for text in assignments)
    given = {name.strip().rstrip(":"): value.strip().strip("\"'") for name, _, value in pairs}
    chosen = {}
    for source, values in [*((f"{path}:", _read(path)) for path in files), ("--set", given)]:
        try:
            checked = Settings(values)
        except SettingError as error:
            raise InputError(f"{source} {error}") from error
        chosen.update({name: checked[name] for name in values})
    return chosen
