"""rosbag2's SQLite files, of every schema version, whole or cut off."""

from __future__ import annotations

import collections
import contextlib
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import apsw

from collprob_ros.offline.errors import cause

from .topics import Record, Topic, type_name

MAGIC = b"SQLite format 3"

# In the file's header.
_PAGE_SIZE = slice(16, 18)
_PAGE_COUNT = slice(28, 32)
_SMALLEST_PAGE, _LARGEST_PAGE = 512, 65536  # bytes; the largest is written as 1


def _pages(path: Path) -> tuple[int, int, int]:
    """The size of a page, how many whole ones the file has, and how many its header claims."""
    with path.open("rb") as file:
        head = file.read(_PAGE_COUNT.stop)
    size = int.from_bytes(head[_PAGE_SIZE], "big")
    size = _LARGEST_PAGE if size == 1 else max(size, _SMALLEST_PAGE)
    return size, path.stat().st_size // size, int.from_bytes(head[_PAGE_COUNT], "big")


def _trim(copy: Path) -> None:
    """Drop the torn last page, which SQLite would fill with zeros, and make the header agree."""
    size, whole, _ = _pages(copy)
    with copy.open("r+b") as file:
        file.truncate(size * whole)
        file.seek(_PAGE_COUNT.start)
        file.write(whole.to_bytes(4, "big"))


def _text(value: Any) -> str:
    return bytes(value or b"").decode("utf-8", "replace")


class Sqlite:
    """A `Storage`. What must be mended is mended in `copy`, which may be the file itself."""

    def __init__(self, path: Path, copy: Path) -> None:
        self.damage: list[str] = []
        self._path = self._mended(path, copy)
        self._indexed = "is cut off" not in self.damage
        self.counts: dict[Topic, int] = collections.Counter()
        try:
            with self._open() as database:
                self._topics = self._read_topics(database)
                counts = self._count(database)
        except apsw.Error as error:
            raise ValueError(f"the database is cut off or damaged ({cause(error)})") from error
        for number, topic in self._topics.items():
            self.counts[topic] += counts[number]

    def _mended(self, path: Path, copy: Path) -> Path:
        log = path.with_name(path.name + "-wal")
        if log.exists() and log.stat().st_size:
            # A recorder that was killed leaves its last messages in the log, and opening it would write.
            self.damage.append("was not closed by its recorder")
            shutil.copyfile(path, copy)
            shutil.copyfile(log, f"{copy}-wal")
            with contextlib.closing(apsw.Connection(str(copy))) as database:
                database.execute("PRAGMA journal_mode=DELETE").fetchall()
            return copy
        _, pages, claimed = _pages(path)
        if pages >= claimed:
            return path
        self.damage.append("is cut off")
        if path != copy:
            shutil.copyfile(path, copy)
        _trim(copy)
        return copy

    def _open(self) -> contextlib.closing[apsw.Connection]:
        flags = apsw.SQLITE_OPEN_READONLY | apsw.SQLITE_OPEN_URI
        database = apsw.Connection(f"{self._path.resolve().as_uri()}?immutable=1", flags=flags)
        database.execute("PRAGMA writable_schema=ON")  # lets SQLite pass over a table beyond the cut
        return contextlib.closing(database)

    @staticmethod
    def _read_topics(database: apsw.Connection) -> dict[Any, Topic]:
        definitions: dict[Any, Any] = {}
        with contextlib.suppress(apsw.Error):  # the table came with Iron
            query = "SELECT topic_type, CAST(encoded_message_definition AS BLOB) FROM message_definitions"
            definitions = dict(database.execute(query))
        rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
        return {
            number: Topic(name, type_name(kind), encoding, _text(definitions.get(kind)))
            for number, name, kind, encoding in rows
        }

    def _count(self, database: apsw.Connection) -> collections.Counter[Any]:
        counts: collections.Counter[Any] = collections.Counter()
        try:
            counts.update(row[0] for row in database.execute("SELECT topic_id FROM messages ORDER BY id"))
        except apsw.Error as error:
            self._indexed = False
            if not self.damage:
                self.damage.append(f"is damaged ({cause(error)})")
        return counts

    def messages(self, wanted: Collection[Topic], start: int, stop: int) -> Iterator[Record]:
        """Where the index cannot be trusted, in the order of writing and up to the damage."""
        numbers = ", ".join(str(int(number)) for number, topic in self._topics.items() if topic in wanted)
        source, order = ("messages", "timestamp, id") if self._indexed else ("messages NOT INDEXED", "id")
        query = (
            f"SELECT topic_id, timestamp, data FROM {source} "
            f"WHERE topic_id IN ({numbers}) AND timestamp >= ? AND timestamp < ? ORDER BY {order}"
        )
        with self._open() as database:
            try:
                for number, time, data in database.execute(query, (start, stop)):
                    yield self._topics[number], time, data
            except apsw.Error:
                if self._indexed:
                    raise
