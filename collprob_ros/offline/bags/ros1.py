"""ROS 1 bags: through rosbags where that can open them, and otherwise record by record from the front."""

from __future__ import annotations

import collections
import contextlib
import functools
import io
import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from collprob_ros.offline.errors import cause

from .compression import MOST_CHUNK, unpack_chunk
from .topics import Record, Storage, Topic, type_name

MAGIC = b"#ROSBAG V"

_VERSION = b"2.0"
# The values of a record's field `op`.
_MESSAGE, _CHUNK, _CONNECTION = b"\2", b"\5", b"\7"


def _take(file: BinaryIO, size: int) -> bytes:
    if size > MOST_CHUNK or len(data := file.read(size)) < size:
        raise EOFError("a record is incomplete")
    return data


def _size(file: BinaryIO) -> int:
    return int.from_bytes(_take(file, 4), "little")


def _fields(raw: bytes) -> dict[bytes, bytes]:
    file = io.BytesIO(raw)
    fields = {}
    while file.tell() < len(raw):
        name, _, value = _take(file, _size(file)).partition(b"=")
        fields[name] = value
    return fields


def _topic(name: bytes, about: dict[bytes, bytes]) -> Topic:
    texts = (name, about.get(b"type", b""), about.get(b"message_definition", b""))
    topic, kind, definition = (text.decode("utf-8", "replace") for text in texts)
    return Topic(topic, type_name(kind), "ros1", definition)


def _records(file: BinaryIO, topics: dict[bytes, Topic]) -> Iterator[Record]:
    while head := file.read(4):
        fields = _fields(_take(file, int.from_bytes(head, "little")))
        size = _size(file)
        if fields[b"op"] == _CHUNK:
            # The records of an uncompressed chunk simply follow. One that was never closed has the size 0.
            if (compression := fields[b"compression"].decode()) != "none":
                packed = file.read(min(size or MOST_CHUNK, MOST_CHUNK))
                yield from _records(io.BytesIO(unpack_chunk(packed, compression)), topics)
            continue
        data = _take(file, size)
        if fields[b"op"] == _CONNECTION:
            topics[fields[b"conn"]] = _topic(fields[b"topic"], _fields(data))
        elif fields[b"op"] == _MESSAGE:
            seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
            yield topics[fields[b"conn"]], seconds * 10**9 + nanoseconds, data


class _Scanned:
    """A `Storage` that needs no index, and ends where a record cannot be read."""

    def __init__(self, path: Path, index_place: int) -> None:
        self._path = path
        self.damage: list[str] = []
        if not index_place:
            self.damage.append("was not closed by its recorder")
        elif index_place > path.stat().st_size:
            self.damage.append("is cut off")
        self._index_place = index_place
        self.counts: dict[Topic, int] = collections.Counter(record[0] for record in self._all())

    def _all(self) -> Iterator[Record]:
        with self._path.open("rb") as file:
            file.readline()
            try:
                yield from _records(file, {})
            except (EOFError, KeyError, ValueError, struct.error) as error:
                if not self.damage and file.tell() <= self._index_place:  # the index holds no messages
                    self.damage.append(f"is damaged ({cause(error)})")

    def messages(self, wanted: Collection[Topic], start: int, stop: int) -> Iterator[Record]:
        return (record for record in self._all() if record[0] in wanted and start <= record[1] < stop)


def _connection_topic(connection: Any) -> Topic:
    return Topic(connection.topic, connection.msgtype, "ros1", connection.msgdef.data)


class _Indexed:
    """A `Storage`. The file is open only while it is read, so a bag may have any number of them."""

    def __init__(self, path: Path) -> None:
        from rosbags.rosbag1 import Reader  # here, as it would slow the start for every other kind of bag

        self._open = functools.partial(Reader, path)
        self.damage: list[str] = []
        self.counts: dict[Topic, int] = collections.Counter()
        with self._open() as reader:
            for connection in reader.connections:
                self.counts[_connection_topic(connection)] += connection.msgcount

    def messages(self, wanted: Collection[Topic], start: int, stop: int) -> Iterator[Record]:
        with self._open() as reader:
            topics = {connection.id: _connection_topic(connection) for connection in reader.connections}
            if connections := [one for one in reader.connections if topics[one.id] in wanted]:
                for connection, time, data in reader.messages(connections, start, stop):
                    yield topics[connection.id], time, data


def open_ros1(path: Path) -> Storage:
    """Raises ValueError."""
    with path.open("rb") as file:
        if (version := file.readline(len(MAGIC) + 8).removeprefix(MAGIC).strip()) != _VERSION:
            name = version.decode("ascii", "replace")
            raise ValueError(f"version {name} of the ROS 1 bag format is not read; rosbag fix updates it")
        try:
            header = _fields(_take(file, _size(file)))
        except EOFError as error:
            raise ValueError("the file is cut off") from error
    if header.get(b"encryptor", b"") not in (b"", b"rosbag/NoEncryptor"):
        raise ValueError("the bag is encrypted; rosbag decrypt opens it")
    with contextlib.suppress(Exception):  # rosbags lets through whatever its parsers raise
        return _Indexed(path)
    return _Scanned(path, int.from_bytes(header.get(b"index_pos", b""), "little"))
