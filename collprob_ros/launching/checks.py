"""What is checked before anything starts. launch_ros only warns of a missing file, and goes on."""

from __future__ import annotations

import difflib
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from collprob_ros.monitor.settings.sections import sections

_ALIKE = 0.8  # difflib's ratio from which an unknown name is taken for a slip


class LaunchError(RuntimeError):
    """The text starts with the argument's name."""


def existing(argument: str, value: str) -> Path:
    """The path. A shell leaves `~` after `:=` as it is."""
    path = Path(value).expanduser().absolute()
    if not path.exists():
        raise LaunchError(f"{argument}: {path} does not exist")
    return path


def parameters_for(node: str, argument: str, path: Path) -> dict[str, Any]:
    """What a ROS parameter file gives the node with this full name."""
    try:
        tree = yaml.safe_load(path.read_bytes())
        found = list(sections(tree)) if isinstance(tree, dict) else []
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise LaunchError(f"{argument}: {path} cannot be read: {' '.join(str(error).split())}") from error
    if not found:
        raise LaunchError(f"{argument}: {path} lacks `/**:` and `ros__parameters:` at its top")
    return {name: value for one in found if one.is_for(node) for name, value in one.values.items()}


def check_vehicle_info(node: str, path: Path, values: Collection[str]) -> None:
    """Any other file would leave the node with the preset's vehicle."""
    if not any(name in ("wheel_base", "wheel_tread") or name.startswith("host.") for name in values):
        raise LaunchError(f"vehicle_info_file: {path} has no wheel_base for the node {node}")


def remark_on_unknown(argument: str, known: Collection[str]) -> str:
    """For an argument that the launch file does not have. Raises LaunchError if a file would be lost."""
    alike = difflib.get_close_matches(argument, known, n=1, cutoff=_ALIKE)
    text = f"{argument}: no such argument" + "".join(f"; did you mean {name}?" for name in alike)
    if alike and alike[0].endswith("_file"):
        raise LaunchError(text)
    return text
