"""Typed access to one mapping of a document, with errors that name the field."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from collprob_ros.monitor.settings.values import nearest, to_choice, to_number
from collprob_ros.risk.arrays import Floats

from .errors import InputError

Value = TypeVar("Value")

_LARGEST = 1e9


class Fields:
    """`where` is what an error starts with."""

    def __init__(self, values: Any, where: str, known: Sequence[str]) -> None:
        self.where = where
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
        return Fields(self._values.get(name, {}), f"{self.where}{name}.", known)

    def choice(self, name: str, choices: Iterable[str], default: str) -> str:
        return self.get(name, lambda value: to_choice(value, choices), default)

    def number(self, name: str, default: float | None = None, *, signed: bool = True) -> float:
        return float(self.array(name, (), default, signed=signed))

    def array(self, name: str, shape: tuple[int, ...], default: Any = None, *, signed: bool = True) -> Floats:
        """A length of -1 is any. A matrix may also be given as one flat list."""

        def nested(value: Any, lengths: tuple[int, ...]) -> Any:
            if not lengths:
                number = to_number(value)
                if abs(number) > _LARGEST or (number < 0 and not signed):
                    raise ValueError(
                        f"must be from {-_LARGEST if signed else 0:g} to {_LARGEST:g}, not {number:g}"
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
