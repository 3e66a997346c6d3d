"""What is declared about a setting."""

from __future__ import annotations

from typing import NamedTuple

Value = bool | int | float | str


class Setting(NamedTuple):
    """Its type is that of its default."""

    name: str
    default: Value
    description: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
