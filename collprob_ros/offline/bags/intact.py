"""Whole storage files, through rosbags."""

from __future__ import annotations

import collections
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags import rosbag1
from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Reader

from .topics import Record, Topic

_READERS: dict[str, Any] = {"mcap": McapReader, "sqlite": Sqlite3Reader, "ros1": rosbag1.Reader}


def _topic(connection: Any) -> Topic:
    encoding = getattr(connection.ext, "serialization_format", "ros1")
    return Topic(connection.topic, connection.msgtype, encoding, connection.msgdef.data)


class Intact:
    """The file is open only while it is read, so a bag may have any number of them."""

    def __init__(self, path: Path, kind: str) -> None:
        self._reader = _READERS[kind](path)
        self._reader.open()
        self.counts: dict[Topic, int] = collections.Counter()
        for connection in self._reader.connections:
            self.counts[_topic(connection)] += connection.msgcount
        self._reader.close()

    def messages(self, wanted: Collection[Topic]) -> Iterator[Record]:
        self._reader.open()
        try:
            topics = {c.id: _topic(c) for c in self._reader.connections}
            if connections := [c for c in self._reader.connections if topics[c.id] in wanted]:
                for connection, time, data in self._reader.messages(connections):
                    yield topics[connection.id], time, data
        finally:
            self._reader.close()
