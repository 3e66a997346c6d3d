"""The records of an MCAP file, by its specification (https://mcap.dev/spec)."""

from __future__ import annotations

import enum
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from .compression import MOST_CHUNK, unpack_chunk
from .topics import Topic, type_name

MAGIC = b"\x89MCAP0\r\n"
HEAD = struct.Struct("<BQ")  # of every record: its kind, and the size of its body
MESSAGE = struct.Struct("<H4xQ8x")  # how a message's body begins: its channel and its time of recording
CHUNK = struct.Struct("<QQQI")  # how a chunk's does: first and last time, unpacked size and checksum
_FOOTER = struct.Struct("<BQQ12x8s")  # with the place of the summary, and the magic after it
_CHUNK_INDEX = struct.Struct("<QQQQ")  # first and last time, place and size
_COUNTS_OF_STATISTICS = 42  # bytes into the record, where the count of each channel's messages begins
_ROS_SCHEMAS = ("ros2msg", "ros2idl", "ros1msg")

MALFORMED = (ValueError, struct.error)  # what these functions raise


class Kind(enum.IntEnum):
    """The kinds of record that matter here. Others are passed over."""

    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    CHUNK_INDEX = 8
    STATISTICS = 11
    DATA_END = 15


class Piece(NamedTuple):
    """A run of records that is read at once: one chunk, or some messages that are in none."""

    first: int  # ns, the earliest message's time of recording
    last: int
    place: int  # bytes into the file
    end: int
    channels: frozenset[int] | None  # None if they are not known


class _Fields:
    """Takes a body's fields from the front."""

    def __init__(self, body: bytes, place: int = 0) -> None:
        self._body = body
        self.place = place

    def number(self, size: int) -> int:
        return int.from_bytes(self._take(size), "little")

    def sized(self) -> bytes:
        return self._take(self.number(4))

    def text(self) -> str:
        return self.sized().decode("utf-8", "replace")

    def by_channel(self) -> dict[int, int]:
        return dict(struct.iter_unpack("<HQ", self.sized()))

    def _take(self, size: int) -> bytes:
        self.place += size
        if self.place > len(self._body):
            raise ValueError("a record is too short for its fields")
        return self._body[self.place - size : self.place]


class Catalogue:
    """The schemas and channels that have been met, in any order."""

    def __init__(self) -> None:
        self._schemas = {0: ("", "")}  # type and definition; 0 stands for none
        self._channels: dict[int, tuple[int, str, str]] = {}  # schema, topic and encoding

    def take(self, kind: int, body: bytes) -> None:
        """A schema's or a channel's record."""
        fields = _Fields(body)
        number = fields.number(2)
        if kind == Kind.CHANNEL:
            self._channels[number] = fields.number(2), fields.text(), fields.text()
        elif number:
            name, encoding, definition = fields.text(), fields.text(), fields.text()
            self._schemas[number] = type_name(name), definition if encoding in _ROS_SCHEMAS else ""

    def topics(self) -> dict[int, Topic]:
        """By channel, for those whose schema is known."""
        return {
            number: Topic(name, self._schemas[schema][0], encoding, self._schemas[schema][1])
            for number, (schema, name, encoding) in self._channels.items()
            if schema in self._schemas
        }


def records(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each record's kind, and where its body begins and ends. The last may end beyond the data."""
    place = 0
    while place + HEAD.size <= len(data):
        kind, size = HEAD.unpack_from(data, place)
        if not kind:
            raise ValueError("a record is of no kind")
        begin = place + HEAD.size
        place = begin + size
        yield kind, begin, place


def chunk_records(body: bytes) -> bytes:
    """Unpacked and checked. Of a chunk that is cut off, what is there."""
    _, _, size, checksum = CHUNK.unpack_from(body)
    fields = _Fields(body, CHUNK.size)
    compression = fields.text()
    packed_size = fields.number(8)
    packed = body[fields.place : fields.place + packed_size]
    data = unpack_chunk(packed, compression, size) if compression else packed
    if len(packed) == packed_size and (len(data) != size or (checksum and zlib.crc32(data) != checksum)):
        raise ValueError("a chunk does not match its checksum")
    return data


class Summary(NamedTuple):
    """What the end of a file tells of it. A writer may leave out any part."""

    counts: dict[int, int]  # of messages, by channel
    chunks: dict[int, tuple[Piece, int]]  # by place, each with the place that follows its indexes


def read_summary(file: BinaryIO, size: int, catalogue: Catalogue) -> Summary | None:
    """None if the file has no footer. A summary that is damaged counts as empty, as nothing is lost."""
    if size < len(MAGIC) + _FOOTER.size:
        return None
    file.seek(size - _FOOTER.size)
    kind, _, place, magic = _FOOTER.unpack(file.read())
    if (kind, magic) != (Kind.FOOTER, MAGIC):
        return None
    summary = Summary({}, {})
    if not max(0, size - MOST_CHUNK) < place < size:
        return summary
    file.seek(place)
    data = file.read(size - len(MAGIC) - place)
    checksum = int.from_bytes(data[-4:], "little")
    if checksum and zlib.crc32(data[:-4]) != checksum:
        return summary
    try:
        for kind, begin, end in records(data):
            body = data[begin:end]
            if kind in (Kind.SCHEMA, Kind.CHANNEL):
                catalogue.take(kind, body)
            elif kind == Kind.STATISTICS:
                summary.counts.update(_Fields(body, _COUNTS_OF_STATISTICS).by_channel())
            elif kind == Kind.CHUNK_INDEX:
                first, last, start, length = _CHUNK_INDEX.unpack_from(body)
                fields = _Fields(body, _CHUNK_INDEX.size)
                piece = Piece(first, last, start, start + length, frozenset(fields.by_channel()) or None)
                if length:
                    summary.chunks[start] = piece, piece.end + fields.number(8)
    except MALFORMED:
        return Summary({}, {})
    return summary
