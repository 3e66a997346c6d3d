"""Typed access to one mapping of a document, with errors that name the field."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from collprob_ros.monitor.settings.sections import flat
from collprob_ros.monitor.settings.values import nearest, to_choice, to_number
from collprob_ros.risk.arrays import Floats

from .errors import InputError

Value = TypeVar("Value")

LARGEST = 1e9

_WIDEST_DEVIATION = 3.2  # rad; a little over half a turn, which leaves a heading wholly unknown


class Fields:
    """`where` is what an error starts with."""

    def __init__(self, values: Any, where: str, known: Sequence[str], hints: list[str] | None = None) -> None:
        self.where = where
        self.hints = [] if hints is None else hints  # about doubtful values, shared by a document's mappings
        if not isinstance(values, dict):
            raise InputError(
                f"{where.rstrip('.: ')}: expected a mapping, with fields such as {', '.join(known[:3])}"
            )
        for name in values:
            if name not in known:
                raise self.error(name, f"no such field{nearest(name, known)}")
            if values[name] is None:
                raise self.error(name, "has no value; give one, or leave the field out")
        self._values = values

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def error(self, name: str, problem: object) -> InputError:
        return InputError(f"{self.where}{name}: {problem}")

    def get(self, name: str, convert: Callable[[Any], Value], default: Value | None = None) -> Value:
        """Without a default, the field must be there. `convert` raises ValueError."""
        if name not in self._values:
            if default is None:
                raise self.error(name, "is missing")
            return default
        try:
            return convert(self._values[name])
        except ValueError as error:
            raise self.error(name, error) from error

    def section(self, name: str, known: Sequence[str]) -> Fields:
        """An inner mapping, which may be left out."""
        return Fields(self._values.get(name, {}), f"{self.where}{name}.", known, self.hints)

    def sections(self, name: str, known: Sequence[str], most: int) -> list[Fields]:
        """A list of mappings."""
        items = self.get(name, lambda value: value)
        if not isinstance(items, list) or len(items) > most:
            raise self.error(name, f"expected a list of at most {most} {name}")
        return [Fields(item, f"{self.where}{name}[{k}].", known, self.hints) for k, item in enumerate(items)]

    def settings(self, name: str) -> dict[str, Any]:
        """An inner mapping of any names, dotted or nested, which may be left out."""
        tree = self._values.get(name, {})
        if not isinstance(tree, dict):
            raise self.error(name, "expected names with values")
        return dict(flat(tree))

    def text(self, name: str, default: str) -> str:
        value = self._values.get(name, default)
        if not isinstance(value, str):
            raise self.error(name, "expected text or a number")
        return value

    def choice(self, name: str, choices: Iterable[str], default: str) -> str:
        return self.get(name, lambda value: to_choice(value, choices), default)

    def number(self, name: str, default: float | None = None, *, signed: bool = True) -> float:
        return float(self.array(name, (), default, signed=signed))

    def positive(self, name: str, default: float | None = None) -> float:
        if (number := self.number(name, default)) <= 0:
            raise self.error(name, f"must be above 0, not {number:g}")
        return number

    def angle(self, name: str, default: float | None = None, *, signed: bool = True) -> float:
        """In radians, or radians a second. One without a sign is a deviation."""
        number = self.number(name, default, signed=signed)
        if abs(number) > (math.tau if signed else _WIDEST_DEVIATION):
            meant = f"if you mean {number:g} degrees, write {math.radians(number):.4g}"
            self.hints.append(f"{self.where}{name}: {number:g} is taken as radians; {meant}")
        return number

    def array(self, name: str, shape: tuple[int, ...], default: Any = None, *, signed: bool = True) -> Floats:
        """A length of -1 is any. A matrix may also be given as one flat list."""

        def nested(value: Any, lengths: tuple[int, ...]) -> Any:
            if not lengths:
                number = to_number(value)
                if abs(number) > LARGEST or (number < 0 and not signed):
                    raise ValueError(
                        f"must be from {-LARGEST if signed else 0:g} to {LARGEST:g}, not {number:g}"
                    )
                return number
            if not isinstance(value, list) or not value or lengths[0] not in (-1, len(value)):
                wanted = " x ".join(str(length) if length > 0 else "n" for length in shape)
                raise ValueError(f"expected a list of {wanted} numbers")
            return [nested(item, lengths[1:]) for item in value]

        def convert(value: Any) -> Floats:
            if len(shape) == 2 and isinstance(value, list) and len(value) == shape[0] * shape[1]:
                return np.reshape(nested(value, (len(value),)), shape)
            return np.array(nested(value, shape))

        return self.get(name, convert, None if default is None else np.array(default, dtype=float))
