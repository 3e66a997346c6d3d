"""Cut-off files, which rosbags refuses: read from the front, record by record, as far as they go."""

from __future__ import annotations

import bz2
import collections
import contextlib
import io
import struct
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import apsw
import lz4.frame

from collprob_ros.formats.cdr.description import full_name

from .topics import Record, Topic
from .zstandard import zstd

_MOST_CHUNK = 2**30  # bytes, packed or not
_UNPACKERS: dict[str, Any] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


def _take(file: BinaryIO, size: int) -> bytes:
    if size > _MOST_CHUNK or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _sized(file: BinaryIO) -> bytes:
    return _take(file, int.from_bytes(_take(file, 4), "little"))


def _chunk(file: BinaryIO, size: int, compression: str) -> BinaryIO:
    """As much of a compressed chunk as is there."""
    return io.BytesIO(_UNPACKERS[compression]().decompress(file.read(min(size, _MOST_CHUNK)), _MOST_CHUNK))


def _mcap(file: BinaryIO, schemas: dict[int, tuple[str, str]], topics: dict[int, Topic]) -> Iterator[Record]:
    while head := file.read(9):
        kind, size = struct.unpack("<BQ", head)
        if kind == 6:  # a chunk. The records of an uncompressed one simply follow.
            _take(file, 28)
            compression, size = _sized(file).decode(), int.from_bytes(_take(file, 8), "little")
            if compression:
                yield from _mcap(_chunk(file, size, compression), schemas, topics)
            continue
        body = io.BytesIO(_take(file, size))
        if kind == 3:  # a schema
            (number,), name, _, text = (
                struct.unpack("<H", body.read(2)),
                _sized(body),
                _sized(body),
                _sized(body),
            )
            schemas[number] = name.decode(), text.decode()
        elif kind == 4:  # a channel
            number, schema = struct.unpack("<HH", body.read(4))
            type_name, definition = schemas.get(schema, ("", ""))
            topics[number] = Topic(_sized(body).decode(), type_name, _sized(body).decode(), definition)
        elif kind == 5:  # a message
            number, _, time, _ = struct.unpack("<HIQQ", body.read(22))
            yield topics[number], time, body.read()


def _ros1_fields(raw: bytes) -> dict[bytes, bytes]:
    file, fields = io.BytesIO(raw), {}
    while file.tell() < len(raw):
        name, _, value = _sized(file).partition(b"=")
        fields[name] = value
    return fields


def _ros1(file: BinaryIO, topics: dict[bytes, Topic]) -> Iterator[Record]:
    while head := file.read(4):
        fields = _ros1_fields(_take(file, int.from_bytes(head, "little")))
        if fields[b"op"] == b"\5":  # a chunk. One that was never closed has the size 0.
            size = int.from_bytes(_take(file, 4), "little")
            if fields[b"compression"] != b"none":
                yield from _ros1(_chunk(file, size or _MOST_CHUNK, fields[b"compression"].decode()), topics)
            continue
        data = _sized(file)
        if fields[b"op"] == b"\7":  # a connection
            about = _ros1_fields(data)
            name, kind = fields[b"topic"].decode(), full_name(about[b"type"].decode())
            topics[fields[b"conn"]] = Topic(name, kind, "ros1", about[b"message_definition"].decode())
        elif fields[b"op"] == b"\2":  # a message
            seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
            yield topics[fields[b"conn"]], seconds * 10**9 + nanoseconds, data


def read_mcap(path: Path) -> Iterator[Record]:
    """By the MCAP specification."""
    with path.open("rb") as file:
        file.seek(8)
        yield from _mcap(file, {}, {})


def read_ros1(path: Path) -> Iterator[Record]:
    """By version 2.0 of the bag format."""
    with path.open("rb") as file:
        file.readline()
        yield from _ros1(file, {})


def read_sqlite(path: Path) -> Iterator[Record]:
    """Of a database that `trim_sqlite` has been through. The table's own order needs no index."""
    with contextlib.closing(apsw.Connection(str(path), flags=apsw.SQLITE_OPEN_READONLY)) as database:
        database.execute(
            "PRAGMA writable_schema=ON"
        )  # lets SQLite pass over a table that starts beyond the cut
        definitions: dict[Any, Any] = {}
        with contextlib.suppress(apsw.Error):
            definitions = dict(
                database.execute("SELECT topic_type, encoded_message_definition FROM message_definitions")
            )
        rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
        topics = {
            number: Topic(name, kind, encoding, definitions.get(kind, ""))
            for number, name, kind, encoding in rows
        }
        for number, time, data in database.execute(
            "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
        ):
            yield topics[number], time, data


def sqlite_pages(path: Path) -> tuple[int, int, int]:
    """The size of a page, how many whole ones the file has, and how many its header claims."""
    with path.open("rb") as file:
        head = file.read(100)
    size = int.from_bytes(head[16:18], "big")
    size = 65536 if size == 1 else max(size, 512)
    return size, path.stat().st_size // size, int.from_bytes(head[28:32], "big")


def trim_sqlite(copy: Path) -> None:
    """Drop the torn last page, which SQLite would fill with zeros, and make the header agree."""
    size, whole, _ = sqlite_pages(copy)
    with copy.open("r+b") as file:
        file.truncate(size * whole)
        file.seek(28)
        file.write(whole.to_bytes(4, "big"))


class Salvaged:
    """A storage that ends where its reader fails."""

    def __init__(self, path: Path, read: Callable[[Path], Iterator[Record]]) -> None:
        self._path, self._read = path, read
        self.counts: dict[Topic, int] = collections.Counter(record[0] for record in self._records())

    def _records(self) -> Iterator[Record]:
        with contextlib.suppress(Exception):  # each decompressor has errors of its own
            yield from self._read(self._path)

    def messages(self, wanted: Collection[Topic]) -> Iterator[Record]:
        return (record for record in self._records() if record[0] in wanted)
