"""Reading the messages of one topic."""

from __future__ import annotations

from collprob_ros.formats.cdr.description import FormatError, Types, built_in_types
from collprob_ros.formats.cdr.plan import Plan
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.cdr.steps import TooManyItemsError
from collprob_ros.formats.registry import OBJECT_FORMATS


class Channel:
    """A type, by its description or else by the built-in one.

    Where a type's layout differs between ROS distributions, the first message with objects in it
    decides. From then on a damaged message cannot pass for the other layout.
    """

    def __init__(self, name: str, types: Types | None = None, *, topic: str = "") -> None:
        """`topic` is how a `detail` names the input."""
        self.topic = topic or name
        types = types or built_in_types()
        self.name, self._plans = name, [Plan(types, name)]
        if name in OBJECT_FORMATS and (other := OBJECT_FORMATS[name].other_layout):
            self._plans.append(Plan(other(types), name))

    def read(self, data: bytes) -> Message:
        """Raises FormatError."""
        errors = []
        for plan in self._plans:
            try:
                message = Message(plan, data)
            except TooManyItemsError:
                raise
            except FormatError as error:
                errors.append(error)
                continue
            if len(self._plans) > 1 and message.counts(OBJECT_FORMATS[self.name].items).any():
                self._plans = [plan]
            return message
        raise errors[0]
