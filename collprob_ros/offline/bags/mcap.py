"""MCAP files, whole or cut off, with or without chunks, indexes and a summary.

The libraries read only some of these layouts in the order of recording, and none reads part of a chunk.
Here the file is divided into pieces, by its index as far as it has one, and the pieces are merged by time.
"""

from __future__ import annotations

import collections
import heapq
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

from collprob_ros.offline.errors import cause

from .compression import MOST_CHUNK
from .mcap_records import (
    CHUNK,
    HEAD,
    MAGIC,
    MALFORMED,
    MESSAGE,
    Catalogue,
    Kind,
    Piece,
    Summary,
    chunk_records,
    read_summary,
    records,
)
from .topics import Record, Topic

_RUN = 2**20  # bytes of messages outside chunks that make one piece


class Mcap:
    """A `Storage`. The file is open only while it is read, so a bag may have any number of them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._size = path.stat().st_size
        self._catalogue = Catalogue()
        self.damage: list[str] = []
        with path.open("rb") as file:
            summary = read_summary(file, self._size, self._catalogue)
            if summary is None:
                self.damage.append("is cut off")
                summary = Summary({}, {})
            self._pieces = self._divide(file, summary)
            counts = summary.counts
            if not counts or not set(counts) <= set(self._catalogue.topics()):
                counts = self._count(file)
        self._topics = self._catalogue.topics()
        self.counts: dict[Topic, int] = collections.Counter()
        for channel, topic in self._topics.items():
            self.counts[topic] += counts.get(channel, 0)

    def _note(self, problem: object) -> None:
        """What follows from a cut is no news."""
        if not self.damage:
            self.damage.append(f"is damaged ({problem})")

    def _divide(self, file: BinaryIO, summary: Summary) -> list[Piece]:
        """Walks from record to record, and leaps over the chunks that the summary describes."""
        pieces: list[Piece] = []
        place = len(MAGIC)
        loose = False  # whether the last piece is of messages outside chunks
        while place + HEAD.size <= self._size:
            if place in summary.chunks:
                piece, place = summary.chunks[place]
                pieces.append(piece)
                loose = False
                continue
            file.seek(place)
            start = file.read(HEAD.size + max(CHUNK.size, MESSAGE.size))
            kind, size = HEAD.unpack_from(start)
            end = place + HEAD.size + size
            if kind in (Kind.DATA_END, Kind.FOOTER):
                return pieces
            try:
                if kind == Kind.CHUNK:
                    first, last, _, _ = CHUNK.unpack_from(start, HEAD.size)
                    pieces.append(Piece(first, last, place, end, None))
                    loose = False
                elif not kind or end > self._size:
                    break
                elif kind == Kind.MESSAGE:
                    channel, time = MESSAGE.unpack_from(start, HEAD.size)
                    piece = Piece(time, time, place, end, frozenset([channel]))
                    if loose and end - pieces[-1].place < _RUN:
                        piece = _joined(pieces.pop(), piece)
                    pieces.append(piece)
                    loose = True
                elif kind in (Kind.SCHEMA, Kind.CHANNEL):
                    file.seek(place + HEAD.size)
                    self._catalogue.take(kind, file.read(min(size, MOST_CHUNK)))
            except MALFORMED:
                break
            place = end
        self._note("a record is garbled, and what follows it cannot be found")
        return pieces

    def _count(self, file: BinaryIO) -> dict[int, int]:
        """Reads every piece, which also finds all channels, and those of each piece."""
        counts: collections.Counter[int] = collections.Counter()
        for k, piece in enumerate(self._pieces):
            channels = [channel for channel, _, _ in self._read(file, piece, None)]
            counts.update(channels)
            self._pieces[k] = piece._replace(channels=frozenset(channels))
        if set(counts) - set(self._catalogue.topics()):
            self._note("some messages have no topic")
        return counts

    def _read(
        self, file: BinaryIO, piece: Piece, wanted: Collection[int] | None
    ) -> list[tuple[int, int, bytes]]:
        """Channel, time and bytes of the wanted messages. For None, all of them without their bytes."""
        found = []
        try:
            file.seek(piece.place)
            data = file.read(min(piece.end - piece.place, self._size - piece.place, MOST_CHUNK))
            if HEAD.unpack_from(data)[0] == Kind.CHUNK:
                data = chunk_records(data[HEAD.size :])
            for kind, begin, end in records(data):
                if end > len(data):
                    raise ValueError("a record is longer than its chunk")
                if kind == Kind.MESSAGE:
                    channel, time = MESSAGE.unpack_from(data, begin)
                    if wanted is None:
                        found.append((channel, time, b""))
                    elif channel in wanted:
                        found.append((channel, time, data[begin + MESSAGE.size : end]))
                elif wanted is None and kind in (Kind.SCHEMA, Kind.CHANNEL):
                    self._catalogue.take(kind, data[begin:end])
        except MALFORMED as error:
            self._note(cause(error))
        return found

    def messages(self, wanted: Collection[Topic], start: int, stop: int) -> Iterator[Record]:
        """A piece that is damaged is passed over. Messages of one time keep the file's order."""
        topics = {channel: topic for channel, topic in self._topics.items() if topic in wanted}
        pieces = [
            piece
            for piece in self._pieces
            if piece.last >= start
            and piece.first < stop
            and (piece.channels is None or not piece.channels.isdisjoint(topics))
        ]
        pieces.sort(key=lambda piece: piece.first, reverse=True)
        waiting: list[tuple[int, int, int, int, bytes]] = []  # time, piece, place in it, channel, bytes
        with self._path.open("rb") as file:
            while pieces or waiting:
                if pieces and (not waiting or pieces[-1].first <= waiting[0][0]):
                    piece = pieces.pop()
                    for k, (channel, time, data) in enumerate(self._read(file, piece, topics)):
                        if start <= time < stop:
                            heapq.heappush(waiting, (time, piece.place, k, channel, data))
                else:
                    time, _, _, channel, data = heapq.heappop(waiting)
                    yield topics[channel], time, data


def _joined(run: Piece, message: Piece) -> Piece:
    channels = frozenset().union(run.channels or (), message.channels or ())
    return Piece(min(run.first, message.first), max(run.last, message.last), run.place, message.end, channels)
