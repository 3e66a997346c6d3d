"""The fields of a serialized message, as arrays."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.risk.arrays import Floats, Ints, ranks

from .description import PRIMITIVES, FormatError
from .plan import Block, Leaf, Plan

_HEADER = 4  # bytes before the payload, which name its encoding
_MOST_PADDING = 3
_WIDE_PADDING = 8  # bytes that rclpy's serializer may add for an empty sequence of 8-byte values
_LONG_RUN = 8  # items; from this length on, copying whole sequences is quicker than picking their items
# By whether the message is little-endian, and then by code.
_DTYPES = [{code: np.dtype(order + code) for code in PRIMITIVES.values()} for order in "><"]

Rows = tuple[
    Any, int, int, int
]  # a block's occurrences: their buffer, the first's offset, their step and count


class Message:
    """One message, checked against its layout.

    A field inside sequences comes as one array over all their items, end to end, and `counts` tells
    how many belong to each. A field outside any has one row.
    """

    def __init__(self, plan: Plan, data: bytes) -> None:
        if len(data) < _HEADER or data[0] != 0 or data[1] > 1:
            raise FormatError("the message does not start as CDR does")
        self._plan = plan
        self._data = data
        self._dtypes = _DTYPES[data[1]]
        size = len(data) - _HEADER
        words = memoryview(data)[_HEADER : _HEADER + size // 4 * 4]
        if bool(data[1]) != (sys.byteorder == "little"):
            words = memoryview(np.frombuffer(words, np.uint32).byteswap().tobytes())
        self._words = words.cast("I")
        try:
            end, self._lists = plan.walk(self._words, size)
        except IndexError:
            end = size + 1
        if end > size:
            raise FormatError(
                f"the message is cut off, or is no {plan.name}: it ends after {len(data)} bytes"
            )
        # rclpy's serializer returns its estimate of the size, which pads even an empty sequence.
        extra = size - end - _MOST_PADDING
        if extra > 0 and extra > _WIDE_PADDING * sum(self._lists[k].count(0) for k in plan.wide):
            raise FormatError(
                f"the message is garbled, or is no {plan.name}: {size - end} bytes are left over"
            )
        self._blocks: dict[int, Rows] = {}

    def has(self, path: str) -> bool:
        """Whether the type has this primitive field or sequence."""
        return path in self._plan.leaves or path in self._plan.counts

    def has_text(self, path: str) -> bool:
        """Whether the type has this string."""
        return path in self._plan.strings

    def counts(self, path: str) -> Ints:
        """The length of each occurrence of a sequence."""
        return np.array(self._lists[self._find(self._plan.counts, path)], dtype=int)

    def texts(self, path: str) -> list[str]:
        """Each occurrence of a string."""
        found = []
        for start in self._lists[self._find(self._plan.strings, path)]:
            raw = self._data[_HEADER + start + 4 : _HEADER + start + 4 + self._words[start >> 2]]
            if raw[-1:] not in (b"", b"\0"):
                raise FormatError(f"the message is garbled: {path} does not end as a string does")
            found.append(str(raw[:-1], "utf-8", "replace"))
        return found

    def values(self, path: str) -> NDArray[Any]:
        """A primitive field in its own type: (rows,), or (rows, length) for a fixed array."""
        leaf: Leaf = self._find(self._plan.leaves, path)
        return self._view(leaf, leaf.length)

    def columns(self, path: str, names: str = "xyz") -> Floats:
        """(rows, len(names)) the one-letter fields of a point, vector or quaternion."""
        if (first := self._plan.run(path, names)) is not None:
            return self._view(first, len(names)).astype(float)
        return np.column_stack([self.values(f"{path}.{name}") for name in names]).astype(float)

    def nanoseconds(self, path: str) -> Ints:
        """A Time or a Duration."""
        return self.values(path + ".sec").astype(np.int64) * 1_000_000_000 + self.values(path + ".nanosec")

    def header(self) -> tuple[int, str]:
        """The stamp in nanoseconds, and the frame."""
        seconds = self.values("header.stamp.sec").item()
        fraction = self.values("header.stamp.nanosec").item()
        return seconds * 1_000_000_000 + fraction, self.frames("header.frame_id")[0]

    def frames(self, path: str) -> list[str]:
        """Frame names, without the leading slash that ROS 1 allowed."""
        return [text.lstrip("/") for text in self.texts(path)]

    def _find(self, table: dict[str, Any], path: str) -> Any:
        try:
            return table[path]
        except KeyError:
            raise FormatError(f"this {self._plan.name} has no field {path} of the expected kind") from None

    def _view(self, leaf: Leaf, length: int) -> NDArray[Any]:
        """(rows, length) values from the leaf on, or (rows,) for a length of 0. Do not write to them."""
        block, offset, code, _ = leaf
        rows = self._blocks.get(block.starts)
        if rows is None:
            rows = self._blocks[block.starts] = self._locate(block)
        buffer, first, step, count = rows
        dtype = self._dtypes[code]
        if not count:
            return np.zeros((0, length) if length else 0, dtype)
        if length:
            return np.ndarray((count, length), dtype, buffer, first + offset, (step, dtype.itemsize))
        return np.ndarray(count, dtype, buffer, first + offset, (step,))

    def _locate(self, block: Block) -> Rows:
        """Occurrences that are evenly spaced are read where they lie, and others are copied together."""
        starts = self._lists[block.starts]
        if not starts:
            return b"", 0, 0, 0
        if block.repeats is not None:
            counts = self._lists[block.repeats]
            if len(starts) == 1:
                return self._data, _HEADER + starts[0], block.size, counts[0]
            if counts.count(1) < len(counts):
                return self._gather_sequences(block, starts, counts)
        step = starts[1] - starts[0] if len(starts) > 1 else block.size
        if len(starts) <= 2 or starts == list(range(starts[0], starts[-1] + 1, step)):
            return self._data, _HEADER + starts[0], step, len(starts)
        return self._gather(block, starts)

    def _gather_sequences(self, block: Block, starts: list[int], counts: list[int]) -> Rows:
        total = sum(counts)
        if not total:
            return b"", 0, 0, 0
        if total < _LONG_RUN * len(starts):
            repeats = np.array(counts)
            return self._gather(block, np.array(starts).repeat(repeats) + ranks(repeats) * block.size)
        payload = memoryview(self._data)[_HEADER:]
        runs = [
            payload[start : start + count * block.size] for start, count in zip(starts, counts, strict=True)
        ]
        return b"".join(runs), 0, block.size, total

    def _gather(self, block: Block, starts: list[int] | Ints) -> Rows:
        places = len(self._data) - _HEADER - block.size + 1
        windows: NDArray[np.uint8] = np.ndarray((places, block.size), np.uint8, self._data, _HEADER, (1, 1))
        return windows[starts], 0, block.size, len(starts)
