"""Tables for the terminal and for Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .errors import printable

_NEGLIGIBLE = 1e-6
_THREE_DECIMALS = 1e-3


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns as wide as their longest cell. None is a dash."""
    cells = [list(head), *(["-" if value is None else printable(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def chance(probability: float | None) -> str:
    """Three decimals, or two digits where those would show a real risk as 0."""
    if probability is None:
        return "unknown"
    return f"{probability:.1e}" if _NEGLIGIBLE <= probability < _THREE_DECIMALS else f"{probability:.3f}"


def seconds(time: float | None) -> str | None:
    """With the unit."""
    return None if time is None else f"{time:.2f} s"


def markdown(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """For text that is the project's own."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])
