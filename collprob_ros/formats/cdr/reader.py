"""The fields of a serialized message, as arrays."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.risk.arrays import Floats, Ints, ranks

from .description import FormatError
from .plan import Block, Leaf, Plan

_HEADER = 4  # bytes before the payload, which name its encoding
_MOST_PADDING = 3


class Message:
    """One message, checked against its layout.

    A field inside sequences comes as one array over all their items, end to end, and `counts` tells
    how many belong to each. A field outside any has one row.
    """

    def __init__(self, plan: Plan, data: bytes) -> None:
        if len(data) < _HEADER or data[0] != 0 or data[1] > 1:
            raise FormatError("the message does not start as CDR does")
        self._plan, self._data = plan, data
        self._order = "<" if data[1] else ">"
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
        if size - end > _MOST_PADDING + 8 * sum(self._lists[k].count(0) for k in plan.wide):
            raise FormatError(
                f"the message is garbled, or is no {plan.name}: {size - end} bytes are left over"
            )
        self._blocks: dict[int, NDArray[np.uint8]] = {}

    def has(self, path: str) -> bool:
        """Whether the type has this primitive field or sequence."""
        return path in self._plan.leaves or path in self._plan.counts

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
        view = self._view(leaf, max(leaf.length, 1))
        return view if leaf.length else view[:, 0]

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
        seconds, fraction = self.values("header.stamp.sec")[0], self.values("header.stamp.nanosec")[0]
        return int(seconds) * 1_000_000_000 + int(fraction), self.frames("header.frame_id")[0]

    def frames(self, path: str) -> list[str]:
        """Frame names, without the leading slash that ROS 1 allowed."""
        return [text.lstrip("/") for text in self.texts(path)]

    def _find(self, table: dict[str, Any], path: str) -> Any:
        try:
            return table[path]
        except KeyError:
            raise FormatError(f"this {self._plan.name} has no field {path} of the expected kind") from None

    def _view(self, leaf: Leaf, length: int) -> NDArray[Any]:
        rows = self._blocks.get(leaf.block.starts)
        if rows is None:
            rows = self._blocks[leaf.block.starts] = self._gather(leaf.block)
        dtype = self._order + leaf.code
        if not len(rows):
            return np.zeros((0, length), dtype)
        return np.ndarray((len(rows), length), dtype, rows, leaf.offset, (leaf.block.size, int(leaf.code[1])))

    def _gather(self, block: Block) -> NDArray[np.uint8]:
        """(rows, size) every occurrence of the block."""
        starts: Any = self._lists[block.starts]
        if block.repeats is None and len(starts) == 1:
            return np.frombuffer(self._data, np.uint8, block.size, _HEADER + starts[0])[None]
        if block.repeats is not None:
            counts = np.array(self._lists[block.repeats], dtype=int)
            starts = np.array(starts, dtype=int).repeat(counts) + ranks(counts) * block.size
        if not len(starts):
            return np.zeros((0, block.size), np.uint8)
        places = len(self._data) - _HEADER - block.size + 1
        windows: NDArray[np.uint8] = np.ndarray((places, block.size), np.uint8, self._data, _HEADER, (1, 1))
        return windows[starts]
