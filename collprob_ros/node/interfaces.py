"""Message classes by name, and their layouts as they are installed."""

from __future__ import annotations

import importlib
import re
from typing import Any

from collprob_ros.formats.cdr.description import PRIMITIVES, Field, Types, full_name

_IDL_NAMES = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}
_FIELD_TYPE = re.compile(r"(sequence<)?([\w/ ]+)(?:<\d+>)?(?:, (\d+))?>?(?:\[(\d+)\])?")


def message_class(name: str) -> Any:
    """Of `package/msg/Name`. Raises ImportError if that is not installed."""
    package, _, short = name.split("/")
    try:
        return getattr(importlib.import_module(package + ".msg"), short)
    except (ImportError, AttributeError) as error:
        raise ImportError(f"{name} is not installed: install or source the package {package}") from error


def is_installed(name: str) -> bool:
    """Whether `message_class` finds it."""
    try:
        message_class(name)
    except ImportError:
        return False
    return True


def installed_types(name: str) -> Types:
    """The type and all that it holds."""
    types: dict[str, tuple[Field, ...]] = {}
    pending = [name]
    while pending:
        current = pending.pop()
        fields = []
        for field_name, text in message_class(current).get_fields_and_field_types().items():
            match = _FIELD_TYPE.fullmatch(text)
            sequence, kind, bound, length = match.groups() if match else (None, text, None, None)
            kind = _IDL_NAMES.get(kind, kind)
            if kind not in PRIMITIVES and "/" in kind and (kind := full_name(kind)) not in types:
                pending.append(kind)
            fields.append(Field(field_name, kind, int(bound or length or 0), bool(sequence)))
        types[current] = tuple(fields)
    return types
