"""A bag of any supported kind, as one stream of messages."""

from __future__ import annotations

import collections
import contextlib
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

import apsw

from collprob_ros.offline.errors import InputError, cause

from . import compression, mcap_records, ros1, sqlite
from .definitions import ros1_converter
from .files import bag_files
from .mcap import Mcap
from .topics import FOREVER, Record, Storage, Topic

_LONGEST_MAGIC = 16  # bytes


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_LONGEST_MAGIC)


def _open_storage(path: Path, copy: Path) -> Storage:
    """By its first bytes, whatever its name. `copy` is a place for one that must be unpacked or mended."""
    whole = True
    if _start_of(path).startswith(compression.ZSTANDARD):
        whole = compression.unpack_file(path, copy)
        path = copy
    start = _start_of(path)
    storage: Storage
    if start.startswith(mcap_records.MAGIC):
        storage = Mcap(path)
    elif start.startswith(sqlite.MAGIC):
        storage = sqlite.Sqlite(path, copy)
    elif start.startswith(ros1.MAGIC):
        storage = ros1.open_ros1(path)
    elif not whole:
        raise ValueError("the file is cut off")
    elif start:
        raise ValueError("not an MCAP, SQLite or ROS 1 bag; a track table's name ends in .csv")
    else:
        raise ValueError("the file is empty")
    if not whole and not storage.damage:
        storage.damage.append("is cut off")
    return storage


class Bag:
    """Use it in a `with` block. It never writes to the recording. Raises InputError."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files, missing = bag_files(path)
        self.damage = [f"{name} is missing" for name in missing]  # why some of it cannot be read
        self.counts: dict[Topic, int] = collections.Counter()
        self._storages: list[tuple[Path, Storage]] = []
        self._scratch = tempfile.TemporaryDirectory(prefix="collprob-")

    def __enter__(self) -> Bag:
        with contextlib.ExitStack() as stack:
            stack.callback(self._scratch.cleanup)
            for number, file in enumerate(self.files):
                try:
                    storage = _open_storage(file, Path(self._scratch.name, str(number)))
                except (OSError, ValueError, apsw.Error) as error:
                    self.damage.append(f"{file.name}: {cause(error)}" if file != self.path else cause(error))
                    continue
                self._storages.append((file, storage))
                self._note_damage(file, storage)
                for topic, count in storage.counts.items():
                    self.counts[topic] += count
            if self.damage and not any(self.counts.values()):
                raise InputError(f"{self.path}: no message can be read: {self.damage[-1]}")
            stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def _note_damage(self, file: Path, storage: Storage) -> None:
        for problem in storage.damage:
            if (text := f"{file.name} {problem}") not in self.damage:
                self.damage.append(text)

    def records(
        self, wanted: Collection[Topic], start: int = -FOREVER, stop: int = FOREVER
    ) -> Iterator[Record]:
        """Those recorded from `start` to before `stop` (ns), as they are stored.

        Where a file turns out to be damaged, `damage` says so and the next file follows.
        """
        for file, storage in self._storages:
            if not any(storage.counts.get(topic) for topic in wanted):
                continue
            try:
                yield from storage.messages(wanted, start, stop)
            except Exception as error:  # each library has errors of its own
                storage.damage.append(f"is damaged ({cause(error).rstrip('.')})")
            finally:
                self._note_damage(file, storage)

    def decode(self, topic: Topic, data: bytes) -> bytes:
        """A record's message in CDR. What is damaged comes out empty."""
        if topic.encoding == "ros1":
            return ros1_converter(topic)(bytes(data))
        return compression.unpack_message(bytes(data))

    def messages(self, wanted: Collection[Topic]) -> Iterator[Record]:
        """All their records, decoded."""
        return ((topic, time, self.decode(topic, data)) for topic, time, data in self.records(wanted))
