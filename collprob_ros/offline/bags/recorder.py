"""Writes an MCAP bag."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from collprob_ros.drives import Drive, frames
from collprob_ros.formats.compose import NATIVE_TYPE, native_message, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.outputs import staged
from collprob_ros.resources import shared

Write = Callable[[str, str, int, bytes], None]  # topic, type, time and message

_EXAMPLE_START = 1_700_000_000 * 10**9  # ns


@functools.cache
def typestore() -> Any:
    """The standard messages, and this package's."""
    store = get_typestore(Stores.ROS2_JAZZY)
    own = (
        get_types_from_msg(path.read_text("utf-8"), f"collprob_ros/msg/{path.stem}")
        for path in shared("msg").glob("*.msg")
    )
    store.register({name: definition for types in own for name, definition in types.items()})
    return store


@contextlib.contextmanager
def recording(target: Path) -> Iterator[Write]:
    """A bag's folder, or a single file if the name ends in `.mcap`. It appears when the block ends well."""
    single = target.suffix == ".mcap"
    with staged(target, folder=not single) as path:
        folder = path.with_name("bag") if single else path
        writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        with writer:
            connect = functools.cache(
                lambda topic, kind: writer.add_connection(topic, kind, typestore=typestore())
            )
            yield lambda topic, kind, time, data: writer.write(connect(topic, kind), time, data)
        if single:
            next(folder.glob("*.mcap")).rename(path)


def record_drive(drive: Drive, target: Path) -> None:
    """A built-in encounter as the bag that a tracker and an odometry would leave."""
    with recording(target) as record:
        for frame in frames(drive):
            stamp = _EXAMPLE_START + round(frame.time * 1e9)
            record("/odometry", ODOMETRY_TYPE, stamp, odometry_message(stamp, frame.host))
            record("/objects", NATIVE_TYPE, stamp + 1_000_000, native_message(stamp, frame.others))
