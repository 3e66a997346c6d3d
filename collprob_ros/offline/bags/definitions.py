"""The type definitions that a bag carries, parsed by rosbags."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from collprob_ros.formats.cdr.description import Field, FormatError, Types, built_in_types
from collprob_ros.offline.errors import cause

from .topics import Topic

_HEADER = "std_msgs/msg/Header"
_MOST_TEXT = 2**18  # characters
_IDL = re.compile(r"^\s*module\s+\w+\s*\{", re.MULTILINE)
_IDL_DIVIDER = re.compile(r"^=+\r?\nIDL: .*\n", re.MULTILINE)
_DIRECTIVE = re.compile(r"^[ \t]*#.*", re.MULTILINE)  # such as #include, whose file is among the parts


def _field(name: str, node: Any) -> Field:
    kind, details = node
    if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return _field(name, details[0])._replace(length=details[1], sequence=kind == Nodetype.SEQUENCE)
    return Field(name, details if kind == Nodetype.NAME else details[0])


def from_rosbags(definitions: Mapping[str, Any]) -> Types:
    """From constants and fields as rosbags holds them."""
    return {name: tuple(_field(*field) for field in fields) for name, (_, fields) in definitions.items()}


@functools.lru_cache(maxsize=64)
def _parse(topic: Topic) -> dict[str, Any]:
    text = topic.definition
    parsed = {}
    try:
        if len(text) > _MOST_TEXT:
            raise ValueError("it is too long")
        if _IDL.search(text):
            for part in filter(str.strip, _IDL_DIVIDER.split(_DIRECTIVE.sub("", text))):
                parsed.update(get_types_from_idl(part))
        elif text.strip():
            parsed.update(get_types_from_msg(text, topic.type))
    except Exception as error:  # the parser's errors have no common class
        raise FormatError(f"the definition of {topic.type} cannot be read: {cause(error)[:100]}") from error
    if topic.encoding == "ros1":  # conversion drops the header's sequence number
        parsed[_HEADER] = get_typestore(Stores.ROS2_HUMBLE).fielddefs[_HEADER]
    return parsed


def types_of(topic: Topic) -> Types:
    """The bag's own definitions, and the built-in ones for whatever it leaves out or garbles.

    That is safe, as every message is checked against the layout. Raises FormatError.
    """
    try:
        return {**built_in_types(), **from_rosbags(_parse(topic))}
    except FormatError:
        if topic.encoding == "ros1" or topic.type not in built_in_types():
            raise
        return built_in_types()


@functools.lru_cache(maxsize=64)
def ros1_converter(topic: Topic) -> Callable[[bytes], bytes]:
    """From ROS 1's serialization to CDR. What is damaged comes out empty."""
    store = get_typestore(Stores.EMPTY)

    def convert(data: bytes) -> bytes:
        try:
            if topic.type not in store.fielddefs:
                store.register(_parse(topic))
            return bytes(store.ros1_to_cdr(data, topic.type))
        except Exception:  # generated code, which fails in many ways
            return b""

    return convert
