"""Matplotlib figures in one style, without a screen."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

CORNER_COLORS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7")


def panels(rows: int, columns: int, size: tuple[float, float] = (4.6, 3.2)) -> tuple[Figure, list[Any]]:
    """A figure with a grid of axes, each of `size` inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), constrained_layout=True)
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for one in axes:
        one.grid(alpha=0.3)
    return figure, axes


def literal(text: str) -> str:
    """So that Matplotlib does not read a name as mathematics, nor hide it from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if text.startswith("_") else escaped


def save(figure: Figure, path: Path, kind: str = "png") -> None:
    """With no date or version in the file."""
    figure.savefig(path, format=kind, dpi=110, metadata={"Software": None} if kind == "png" else None)
