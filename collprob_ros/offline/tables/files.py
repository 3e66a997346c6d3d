"""Which files are track tables."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from collprob_ros.offline.errors import InputError

from .datasets import companions
from .layouts import mapped_sources, recognise
from .text import TableError

_SEARCHED = re.compile(r"[^.].*\.[ct]sv(\.gz)?", re.IGNORECASE | re.DOTALL)
_NAMED = re.compile(r".*\.([ct]sv|txt)(\.gz)?", re.IGNORECASE | re.DOTALL)


def is_table(path: Path) -> bool:
    """Whether a path that the user named is to be read as one."""
    return bool(_NAMED.fullmatch(path.name)) and not path.is_dir()


def table_files(path: Path) -> list[Path]:
    """The table, and the files beside it that belong to it."""
    return [path, *companions(path)]


def _holds_tracks(path: Path, columns: Sequence[str]) -> bool:
    """By the user's names or without them. A file that cannot be opened may, so its error is reported."""
    try:
        recognise(path, columns)
    except TableError as error:
        return error.__cause__ is not None or (bool(columns) and _holds_tracks(path, ()))
    return True


def find_tables(root: Path, columns: Sequence[str]) -> Iterator[Path]:
    """Every file below a folder whose header is that of a track table, and that belongs to no other."""
    try:
        mapped_sources(columns)
    except TableError as error:
        raise InputError(str(error)) from error
    for folder, children, names in os.walk(root):
        children[:] = sorted(name for name in children if not name.startswith("."))
        paths = [Path(folder, name) for name in sorted(names) if _SEARCHED.fullmatch(name)]
        tables = [path for path in paths if path.is_file() and _holds_tracks(path, columns)]
        attached = {other for table in tables for other in companions(table)}
        yield from (table for table in tables if table not in attached)
