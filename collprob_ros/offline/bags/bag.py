"""A recording of any supported kind, as one stream of CDR messages."""

from __future__ import annotations

import collections
import contextlib
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

import apsw

from collprob_ros.offline.errors import InputError, cause

from . import salvage, zstandard
from .definitions import ros1_converter
from .files import bag_files
from .intact import Intact
from .topics import Record, Storage, Topic

_KINDS = {b"\x89MCAP": "mcap", b"SQLite format 3": "sqlite", b"#ROSBAG V2": "ros1", zstandard.MAGIC: "zstd"}
_SALVAGE = {"mcap": salvage.read_mcap, "sqlite": salvage.read_sqlite, "ros1": salvage.read_ros1}


def _kind(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(16)
    return next((kind for magic, kind in _KINDS.items() if start.startswith(magic)), None)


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
                    storage = self._open(file, Path(self._scratch.name, str(number)))
                except (OSError, ValueError, apsw.Error) as error:
                    self.damage.append(f"{file.name}: {cause(error)}" if file != self.path else cause(error))
                    continue
                self._storages.append((file, storage))
                for topic, count in storage.counts.items():
                    self.counts[topic] += count
            if self.damage and not any(self.counts.values()):
                raise InputError(f"{self.path}: no message can be read: {self.damage[-1]}")
            stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def _open(self, file: Path, copy: Path) -> Storage:
        path, whole = file, True
        if (kind := _kind(path)) == "zstd":
            whole = zstandard.unpack_file(file, copy)
            path, kind = copy, _kind(copy)
        if kind not in _SALVAGE:
            raise ValueError(
                "not an MCAP, SQLite or ROS 1 bag" if path.stat().st_size else "the file is empty"
            )
        if kind == "sqlite":
            path, whole = self._prepare_database(path, copy, whole=whole)
        problem = "is cut off"
        if whole:
            try:
                return Intact(path, kind)
            except Exception as error:  # on damage, rosbags lets through whatever its parsers raise
                problem = f"is cut off or damaged ({cause(error).rstrip('.')})"
        self.damage.append(f"{file.name} {problem}")
        return salvage.Salvaged(path, _SALVAGE[kind])

    def _prepare_database(self, path: Path, copy: Path, *, whole: bool) -> tuple[Path, bool]:
        """The path to open, and whether the database is whole."""
        _, pages, claimed = salvage.sqlite_pages(path)
        log = path.with_name(path.name + "-wal")
        if log.exists() and log.stat().st_size:
            # A recorder that was killed leaves its last messages in the log, which rosbags does not read.
            self.damage.append(f"{path.name} was not closed by its recorder")
            shutil.copyfile(path, copy)
            shutil.copyfile(log, f"{copy}-wal")
            with contextlib.closing(apsw.Connection(str(copy))) as database:
                database.execute("PRAGMA journal_mode=DELETE").fetchall()
            return copy, True
        if pages < claimed or not whole:
            if path != copy:
                shutil.copyfile(path, copy)
            salvage.trim_sqlite(copy)
            return copy, False
        if set(str(path)) & set("?#%"):  # rosbags puts the path into a URI as it is
            copy.symlink_to(path.resolve())
            return copy, True
        return path, True

    def records(self, wanted: Collection[Topic]) -> Iterator[Record]:
        """As they are stored. Where a file turns out to be damaged, `damage` says so and the next follows."""
        for file, storage in self._storages:
            try:
                yield from storage.messages(wanted)
            except Exception as error:  # as above
                self.damage.append(f"{file.name} is damaged ({cause(error).rstrip('.')})")

    def decode(self, topic: Topic, data: bytes) -> bytes:
        """A record's message in CDR. What is damaged comes out empty."""
        if topic.encoding == "ros1":
            return ros1_converter(topic)(bytes(data))
        return zstandard.unpack_message(bytes(data))

    def messages(self, wanted: Collection[Topic]) -> Iterator[Record]:
        """The records, decoded."""
        return ((topic, time, self.decode(topic, data)) for topic, time, data in self.records(wanted))
