"""The fields of a serialized message, as arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.risk.arrays import Floats, Ints

from .description import FormatError
from .plan import Access, Plan
from .record import Wanted
from .walker import Walk

_HEADER = 4  # bytes before the payload, which name its encoding
_MOST_PADDING = 3
_WIDE_PADDING = 8  # bytes that rclpy's serializer may add for an empty sequence of 8-byte values
_STAMP = ("header.stamp.sec", 0), ("header.stamp.nanosec", 0)


class Message:
    """One message, checked against its layout.

    A field inside sequences comes as one array over all their items, end to end, and `counts` tells
    how many belong to each. A field outside any has one row.
    """

    def __init__(self, plan: Plan, data: bytes) -> None:
        if len(data) < _HEADER or data[0] != 0 or data[1] > 1:
            raise FormatError("the message does not start as CDR does")
        self._plan = plan
        self._little_endian = data[1]
        try:
            self._walk = Walk(plan.steps, plan.lists, bytes(data))
        except IndexError:
            raise FormatError(
                f"the message is cut off, or is no {plan.name}: it ends after {len(data)} bytes"
            ) from None
        # rclpy's serializer returns its estimate of the size, which pads even an empty sequence.
        left_over = self._walk.size - self._walk.end
        if left_over > _MOST_PADDING:
            empty = sum(np.count_nonzero(self._noted(which) == 0) for which in plan.wide)
            if left_over > _MOST_PADDING + _WIDE_PADDING * empty:
                raise FormatError(
                    f"the message is garbled, or is no {plan.name}: {left_over} bytes are left over"
                )

    def has(self, path: str) -> bool:
        """Whether the type has this primitive field or sequence."""
        return path in self._plan.leaves or path in self._plan.counts

    def has_text(self, path: str) -> bool:
        """Whether the type has this string."""
        return path in self._plan.strings

    def counts(self, path: str) -> Ints:
        """The length of each occurrence of a sequence."""
        return self._noted(self._list_of(self._plan.counts, path))

    def texts(self, path: str) -> list[str]:
        """Each occurrence of a string."""
        found = self._walk.texts(self._list_of(self._plan.strings, path))
        if found is None:
            raise FormatError(f"the message is garbled: {path} does not end as a string does")
        return found

    def values(self, path: str) -> NDArray[Any]:
        """A primitive field in its own type: (rows,), or (rows, length) for a fixed array."""
        if access := self._plan.access(path, ""):
            return self._array(access)
        raise self._lacks(path)

    def columns(self, path: str, names: str = "xyz") -> Floats:
        """(rows, len(names)) the one-letter fields of a point, vector or quaternion."""
        if access := self._plan.access(path, names):
            return self._array(access).astype(float, copy=False)
        return np.column_stack([self.values(f"{path}.{name}") for name in names]).astype(float)

    def first(self, wanted: Wanted) -> tuple[Any, ...]:
        """The first occurrence of each of these fields, end to end, as Python's own numbers."""
        try:
            stretches = self._plan.record(wanted)
        except KeyError as error:
            raise self._lacks(*error.args) from None
        values: tuple[Any, ...] = ()
        for place, layouts in stretches:
            if not (found := self._walk.field(*place)):
                raise self._lacks(wanted[0][0])
            values += layouts[self._little_endian].unpack_from(found)
        return values

    def nanoseconds(self, path: str) -> Ints:
        """A Time or a Duration."""
        return self.values(path + ".sec").astype(np.int64) * 1_000_000_000 + self.values(path + ".nanosec")

    def header(self) -> tuple[int, str]:
        """The stamp in nanoseconds, and the frame."""
        seconds, fraction = self.first(_STAMP)
        return seconds * 1_000_000_000 + fraction, self.frames("header.frame_id")[0]

    def frames(self, path: str) -> list[str]:
        """Frame names, without the leading slash that ROS 1 allowed."""
        return [text.lstrip("/") for text in self.texts(path)]

    def _lacks(self, path: str) -> FormatError:
        return FormatError(f"this {self._plan.name} has no field {path} of the expected kind")

    def _list_of(self, table: dict[str, int], path: str) -> int:
        if path not in table:
            raise self._lacks(path)
        return table[path]

    def _noted(self, which: int) -> Ints:
        return np.frombuffer(self._walk.noted(which), np.int64)

    def _array(self, access: Access) -> NDArray[Any]:
        found = self._walk.field(*access.place)
        rows = len(found) // access.place[-1]
        shape = (rows, access.length) if access.length else rows
        return np.ndarray(shape, access.dtypes[self._little_endian], found)
