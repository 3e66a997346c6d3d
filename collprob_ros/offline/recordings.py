"""Finds and opens recordings of any kind."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .bags.bag import Bag
from .bags.files import bag_files, find_bags
from .bags.player import BagPlayer
from .errors import InputError
from .playback import Recording, Wishes
from .tables.files import find_tables, is_table, table_files

_WORKBOOKS = (".xlsx", ".xls", ".ods", ".numbers")


@contextlib.contextmanager
def open_recording(path: Path, wishes: Wishes, chosen: Mapping[str, Any]) -> Iterator[Recording]:
    """A bag or a track table. `chosen` are the settings that the user gave. Raises InputError."""
    if path.suffix.lower() in _WORKBOOKS:
        raise InputError(f"{path}: a workbook cannot be read; save its sheet as CSV")
    if is_table(path):
        from .tables.player import TablePlayer  # here, as it would slow the start for a bag

        yield TablePlayer(path, wishes, chosen)
    else:
        with Bag(path) as bag:
            yield BagPlayer(bag, wishes, chosen)


def find_recordings(root: Path, wishes: Wishes) -> Iterator[Path]:
    """Every recording below a folder, or the file itself."""
    yield from find_bags(root)
    yield from find_tables(root, wishes.columns)


def recording_files(path: Path) -> list[Path]:
    """The files whose contents make up a recording, without opening it. Raises InputError."""
    return table_files(path) if is_table(path) else bag_files(path)[0]
