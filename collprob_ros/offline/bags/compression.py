"""Unpacks whole files, chunks and single messages."""

from __future__ import annotations

import bz2
import sys
from pathlib import Path
from typing import Any

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTANDARD = b"\x28\xb5\x2f\xfd"  # how such data begins
MOST_CHUNK = 2**30  # bytes, packed or not

_MOST_MESSAGE = 2**28  # bytes
_STEP = 2**24  # bytes that are unpacked at a time
_BLOCK = 2**17  # bytes, the most that Zstandard packs together
_UNPACKERS: dict[str, Any] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


def unpack_file(source: Path, target: Path) -> bool:
    """From Zstandard, as far as it goes. Returns whether that was all of it."""
    with zstd.open(source, "rb") as packed, target.open("wb") as plain:
        try:
            while block := packed.read1(_BLOCK):
                plain.write(block)
        except (EOFError, zstd.ZstdError):
            return False
    return True


def unpack_chunk(data: bytes, compression: str, size: int = MOST_CHUNK) -> bytes:
    """Up to `size` bytes, or as many as are there if the data is cut off. Raises ValueError."""
    if compression not in _UNPACKERS:
        raise ValueError(f"the compression {compression[:20]!r} is not known")
    parts = []
    room = min(size, MOST_CHUNK)
    try:
        while data and room > 0:  # a writer may pack one chunk as several frames
            unpacker = _UNPACKERS[compression]()
            parts.append(_drain(unpacker, data, room))
            room -= len(parts[-1])
            data = unpacker.unused_data if unpacker.eof else b""
    except (OSError, RuntimeError, zstd.ZstdError) as error:  # from bz2, lz4 and Zstandard
        raise ValueError(f"a chunk cannot be unpacked: {error}") from error
    return b"".join(parts)


def _drain(unpacker: Any, data: bytes, room: int) -> bytes:
    """In steps, as lz4 sets aside at once all that it may return."""
    parts = [unpacker.decompress(data, min(room, _STEP))]
    while not unpacker.eof and len(parts[-1]) == _STEP and (left := room - _STEP * len(parts)) > 0:
        parts.append(unpacker.decompress(b"", min(left, _STEP)))
    return b"".join(parts)


def unpack_message(data: bytes) -> bytes:
    """CDR never starts as Zstandard does, so no metadata is needed. What is damaged comes out empty."""
    if not data.startswith(ZSTANDARD):
        return data
    try:
        return zstd.ZstdDecompressor().decompress(data, _MOST_MESSAGE)
    except zstd.ZstdError:
        return b""
