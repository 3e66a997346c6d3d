"""Finds and opens recordings of any kind."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .bags.bag import Bag
from .bags.files import bag_files, find_bags
from .bags.player import BagPlayer
from .playback import Recording, Wishes


@contextlib.contextmanager
def open_recording(path: Path, wishes: Wishes, chosen: Mapping[str, Any]) -> Iterator[Recording]:
    """`chosen` are the settings that the user gave. Raises InputError."""
    with Bag(path) as bag:
        yield BagPlayer(bag, wishes, chosen)


def find_recordings(root: Path, wishes: Wishes) -> Iterator[Path]:
    """Every recording below a folder, or the file itself."""
    return find_bags(root)


def recording_files(path: Path) -> list[Path]:
    """The files whose contents make up a recording, without opening it. Raises InputError."""
    return bag_files(path)[0]
