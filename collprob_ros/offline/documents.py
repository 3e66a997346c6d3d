"""YAML and JSON files that people type.

Every scalar is read as text, and converted by whoever knows its type. So `1e-05`, `5` and `"5.0"`
are all numbers where a number belongs, and an id such as `007` or `no` stays as it was written.
"""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from .errors import InputError, cause

MOST_BYTES = 2 * 2**20
MOST_DEPTH = 20
MOST_VALUES = 200_000  # with every alias counted in full

_NULLS = ("", "~", "null", "Null", "NULL")
_SLIPS = {
    r"^ *\t": "indent with spaces, not tabs",
    "\u00a0": "there is a no-break space",
    "^```": "remove the ``` lines",
    r"^\s*//": "a comment starts with #",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise
        return raw.decode("cp1252")


class _Builder:
    """From parser events to lists and dictionaries, within the limits."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._count = 0
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size and height
        self._deepest = 0

    def document(self) -> Any:
        starts = (event for event in self._events if isinstance(event, yaml.NodeEvent))
        found = [value for event in starts if (value := self._node(event, 0)) is not None]
        if len(found) > 1:
            raise ValueError("the file holds several documents; keep one")
        return found[0] if found else None

    def _grow(self, event: Any, size: int, depth: int) -> None:
        self._count += size
        self._deepest = max(self._deepest, depth)
        if self._count > MOST_VALUES:
            raise ValueError(f"more than {MOST_VALUES} values, with aliases expanded")
        if depth > MOST_DEPTH:
            raise ValueError(f"line {event.start_mark.line + 1}: nested more than {MOST_DEPTH} deep")

    def _node(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise ValueError(f"line {line}: the alias *{event.anchor} has no finished anchor")
            value, size, height = self._anchors[str(event.anchor)]
            self._grow(event, size, depth + height)
            return value
        before = self._count
        deepest = self._deepest
        self._deepest = 0
        self._grow(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._node(item, depth + 1) for item in self._children()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before, self._deepest - depth
        self._deepest = max(deepest, self._deepest)
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._children():
            key = self._node(event, depth)
            if not isinstance(key, str) or key.strip() in own:
                problem = f"{key} is given twice" if isinstance(key, str) else "a key must be text"
                raise ValueError(f"line {event.start_mark.line + 1}: {problem}")
            own[key.strip()] = self._node(next(self._events), depth)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise ValueError("<< takes mappings")
            own = other | own
        return own


def _parse(text: str) -> Any:
    if text.lstrip().startswith("{"):
        # JSON is YAML, but for its tabs and its escapes of astral characters.
        try:
            text = json.dumps(json.loads(text, object_pairs_hook=_unique), ensure_ascii=False)
        except json.JSONDecodeError:
            pass
        except RecursionError:
            raise ValueError(f"nested more than {MOST_DEPTH} deep") from None
    try:
        return _Builder(iter(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))).document()
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # the parser's own limit, met as it looks ahead
            raise ValueError(f"nested more than {MOST_DEPTH} deep") from error
        line = error.problem_mark.line if error.problem_mark else 0
        near = "\n".join(text.splitlines()[max(line - 2, 0) : line + 1])
        hints = "".join(
            f"; {hint}" for pattern, hint in _SLIPS.items() if re.search(pattern, near, re.MULTILINE)
        )
        raise ValueError(f"line {line + 1}: not valid YAML or JSON: {error.problem}{hints}") from error


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key} is given twice")
        found[key] = value
    return found


def parse(raw: bytes) -> Any:
    """The content of a file. Raises ValueError if it is beyond a limit."""
    if len(raw) > MOST_BYTES:
        raise ValueError(f"larger than the limit of {MOST_BYTES // 2**20} MiB")
    return _parse(_decode(raw).rstrip("\x1a"))


def load(path: Path) -> Any:
    """Dictionaries, lists, text and None. Raises InputError."""
    try:
        with path.open("rb") as file:
            return parse(file.read(MOST_BYTES + 1))
    except (UnicodeError, yaml.YAMLError) as error:
        raise InputError(f"{path}: not a text file in UTF-8 or UTF-16") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {cause(error)}") from error
