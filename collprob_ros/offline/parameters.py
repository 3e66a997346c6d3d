"""Settings from parameter files and from `--set`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from collprob_ros.monitor.settings.declaration import DECLARED
from collprob_ros.monitor.settings.effects import Use, deliberate, without_effect
from collprob_ros.monitor.settings.sections import NODE_NAME, Section, flat, full_node_name, sections
from collprob_ros.monitor.settings.values import SettingError, Settings

from .documents import load
from .errors import InputError

SET = "--set"

# In files that the node takes too, but of no use offline.
_IGNORED = (
    "use_sim_time",
    "start_type_description_service",
    "wheel_radius",
    "wheel_width",
    "max_steer_angle",
)


@dataclass
class Choice:
    """The settings that the user gave."""

    values: dict[str, Any] = field(default_factory=dict)  # checked
    sources: dict[str, str] = field(default_factory=dict)  # for each, a file's name or SET
    notes: list[str] = field(default_factory=list)  # on sections that were left out

    def add(self, values: dict[str, Any], source: str) -> None:
        """They win over earlier ones. Raises InputError."""
        try:
            checked = Settings(values)
        except SettingError as error:
            raise InputError(f"{source} {error}" if source == SET else f"{source}: {error}") from error
        self.values |= {name: checked[name] for name in values}
        self.sources |= dict.fromkeys(values, source)

    def remarks(self, use: Use) -> list[str]:
        """What the user should know has no effect."""
        settings = Settings(self.values)
        meant = deliberate(settings)
        names = [name for name, source in self.sources.items() if source == SET or name in meant]
        return self.notes + without_effect(settings, names, use)


def _guess(found: Sequence[Section]) -> list[Section]:
    """The sections of one node called collprob, wherever its namespace is; or else the only section."""
    ours = [one for one in found if one.nodes.rpartition("/")[2] in ("*", "**", NODE_NAME)]
    placed = [one for one in ours if not one.nodes.startswith("/*")]
    nodes = [full_node_name(one.nodes.rpartition("/")[0].replace("*", ""), NODE_NAME) for one in placed]
    plain = full_node_name(NODE_NAME)
    node = nodes[-1] if nodes and plain not in nodes else plain
    chosen = [one for one in ours if one not in placed or one.is_for(node)]
    return chosen or (list(found) if len(found) == 1 else [])


def _read(path: Path, node: str | None, choice: Choice) -> None:
    tree = load(path)
    if not isinstance(tree, dict):
        raise InputError(f"{path}: {'is empty' if tree is None else 'expected names with values'}")
    try:
        found = list(sections(tree)) or [Section("/**", dict(flat(tree)))]
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error
    used = [one for one in found if one.is_for(full_node_name(node))] if node else _guess(found)
    if not used:
        raise InputError(
            f"{path}: no section for the node {node or NODE_NAME} or for /**; "
            f"choose with --node from {', '.join(one.nodes for one in found)}"
        )
    values = {name: value for one in used for name, value in one.values.items() if name not in _IGNORED}
    choice.add(values, str(path))

    left_out = [one.nodes for one in found if one not in used and one.values.keys() & DECLARED.keys()]
    named = any(one.nodes.rpartition("/")[2] not in ("*", "**") for one in used)
    if left_out and not (node and named):
        choice.notes.append(
            f"{path}: using the section for {' and '.join(one.nodes for one in used)}, "
            f"and not that for {' or '.join(left_out)}; choose with --node"
        )


def choose(files: Sequence[Path], assignments: Sequence[str], node: str | None = None) -> Choice:
    """A later file wins, and `--set` comes last. The sections for `node` count. Raises InputError."""
    if bad := [text for text in assignments if "=" not in text]:
        raise InputError(f"{SET} {bad[0]}: expected NAME=VALUE")
    choice = Choice()
    for path in files:
        _read(path, node, choice)
    pairs = (text.partition("=") for text in assignments)
    choice.add({name.strip().rstrip(":"): value.strip().strip("\"'") for name, _, value in pairs}, SET)
    return choice


def chosen_settings(files: Sequence[Path], assignments: Sequence[str] = ()) -> dict[str, Any]:
    """Only the values."""
    return choose(files, assignments).values
