"""The error that costs a frame."""

from __future__ import annotations

from collprob_ros.formats.codes import Status


class FrameError(Exception):
    """A frame cannot be assessed. The text is the message's `detail`."""

    def __init__(self, status: Status, detail: str) -> None:
        super().__init__(detail)
        self.status = status
