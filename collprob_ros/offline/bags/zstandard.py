"""Zstandard, for whole files and for single messages."""

from __future__ import annotations

import sys
from pathlib import Path

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["MAGIC", "unpack_file", "unpack_message", "zstd"]

MAGIC = b"\x28\xb5\x2f\xfd"
_MOST_MESSAGE = 2**28  # bytes


def unpack_file(source: Path, target: Path) -> bool:
    """As far as it goes. Returns whether that was all of it."""
    with zstd.open(source, "rb") as packed, target.open("wb") as plain:
        try:
            while block := packed.read1(2**17):
                plain.write(block)
        except (EOFError, zstd.ZstdError):
            return False
    return True


def unpack_message(data: bytes) -> bytes:
    """CDR never starts as Zstandard does, so no metadata is needed. What is damaged comes out empty."""
    try:
        return zstd.ZstdDecompressor().decompress(data, _MOST_MESSAGE) if data[:4] == MAGIC else data
    except zstd.ZstdError:
        return b""
