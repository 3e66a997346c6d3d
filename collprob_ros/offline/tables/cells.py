"""The numbers and the names in a table's cells."""

from __future__ import annotations

import math
import re
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints

_MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")  # as in 1,234.5
_WHOLE = re.compile(r"(\d+)[.,]0+")
_SURROGATE = re.compile("[\udc80-\udcff]")


class CellError(ValueError):
    """One of several cells cannot be read."""

    def __init__(self, place: int, cell: str, problem: str) -> None:
        super().__init__(f"{reprlib.repr(cell)} {problem}")
        self.place = place


class Numbers:
    """Reads the numbers of one file, which has decimal points or decimal commas throughout."""

    def __init__(self) -> None:
        self._mark: str | None = None

    def learn(self, columns: Iterable[Sequence[str]]) -> None:
        """From the first cells that show it. `1,234` has thousands only beside points or `1,234,567`."""
        if self._mark is not None:
            return
        cells = [cell.strip() for column in columns for cell in column]
        with_comma = [cell for cell in cells if "," in cell]
        if not all(map(_GROUPED.fullmatch, with_comma)):
            points = sum("." in cell for cell in cells)
            self._mark = "," if len(with_comma) >= points else "."
        elif any("." in cell or cell.count(",") > 1 for cell in cells):
            self._mark = "."
        elif with_comma:
            self._mark = ","

    def read(self, cells: Sequence[str]) -> Floats:
        """NaN for a cell that is empty, or says that it has no value. Raises CellError."""
        try:
            if self._mark != ",":
                values = np.fromiter(map(float, cells), float, len(cells))
                if not np.isinf(values).any():
                    return values
        except ValueError:
            pass
        return np.array([self._number(place, cell) for place, cell in enumerate(cells)])

    def _number(self, place: int, cell: str) -> float:
        text = cell.strip().replace("\N{MINUS SIGN}", "-")
        if text.lower() in _MISSING:
            return math.nan
        if self._mark == ",":
            if "." in text:
                raise CellError(place, cell, "has a point, where other numbers have a decimal comma")
            text = text.replace(",", ".")
        elif _GROUPED.fullmatch(text):
            text = text.replace(",", "")
        try:
            number = float(text)
        except ValueError:
            raise CellError(place, cell, "is not a number") from None
        if math.isinf(number):
            raise CellError(place, cell, "is not finite")
        return number


class Names:
    """Numbers the distinct texts of a column, in the order in which they appear."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}  # by name
        self._spellings: dict[str, int] = {}  # by cell

    @property
    def names(self) -> list[str]:
        return list(self._codes)

    def read(self, cells: Sequence[str]) -> Ints:
        """Each cell's place in `names`, where `12.0` is `12`. Raises CellError."""
        for cell in dict.fromkeys(cells):
            if cell not in self._spellings:
                if _SURROGATE.search(cell):
                    shown = _SURROGATE.sub("?", cell)
                    raise CellError(cells.index(cell), shown, "is not UTF-8; save the table as CSV UTF-8")
                name = unicodedata.normalize("NFC", cell.strip())
                if whole := _WHOLE.fullmatch(name):
                    name = whole[1]
                self._spellings[cell] = self._codes.setdefault(name, len(self._codes))
        return np.fromiter(map(self._spellings.__getitem__, cells), int, len(cells))
