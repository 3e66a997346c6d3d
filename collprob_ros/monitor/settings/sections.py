"""The sections of a ROS parameter file, and the nodes that they are for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

NODE_NAME = "collprob"

_KEY = "ros__parameters"
_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}


class Section(NamedTuple):
    """What stands below one `ros__parameters`."""

    nodes: str  # a node's full name, in which * stands for one part and ** for any number
    values: dict[str, Any]  # by dotted name

    def is_for(self, node: str) -> bool:
        """`node` is a full name, such as /front/collprob."""
        parts = (_WILDCARDS.get(part, "/" + re.escape(part)) for part in self.nodes.split("/")[1:])
        return re.fullmatch("".join(parts), node) is not None


def full_node_name(*parts: str) -> str:
    """With one slash before each part."""
    return "".join("/" + part for part in "/".join(parts).split("/") if part)


def flat(tree: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested values, by dotted name."""
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def sections(tree: dict[Any, Any], nodes: str = "") -> Iterator[Section]:
    """In the file's order, in which a later one wins. Raises ValueError."""
    for key, value in tree.items():
        if key == _KEY:
            if not isinstance(value or {}, dict):
                raise ValueError(f"{_KEY}: expected names with values")
            yield Section(nodes, dict(flat(value or {})))
        elif isinstance(value, dict):
            yield from sections(value, full_node_name(nodes, str(key)))
