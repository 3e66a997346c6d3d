"""What limits the numbers of a recording: frames with a fault, and what was assumed or replaced."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Flag, FrameFlag, Status
from collprob_ros.formats.risks import RiskArray

from .listing import with_short_ids

_MOST_REMARKS = 5
_NUMBER = re.compile(r"-?\w*\d[\w.]*")  # or an id

_OF_STATUS = {
    Status.MOTION_UNKNOWN: "neither the reported rates nor the poses could be believed",
    Status.STAMPS_STUCK: "the stamps were missing or stood still, so delays counted on the recorder's clock",
}
_OF_FRAMES = {
    FrameFlag.RELATIVE: "there was no odometry, so the objects' motion was taken as relative to the host",
    FrameFlag.TRAJECTORY_FALLBACK: "there was no fresh trajectory, so the host followed its odometry",
    FrameFlag.TIME_RESET: "time jumped back, and the state was reset",
    FrameFlag.HOST_RATES_REPLACED: "the odometry's twist disagreed with its poses, which counted instead",
}
_OF_OBJECTS = {
    Flag.RATES_REPLACED: "an object's reported rates disagreed with its poses, which counted instead",
    Flag.VELOCITY_UNKNOWN: "an object had no velocity, so it was taken as 0 with a wide uncertainty",
    Flag.COVARIANCE_DEFAULTED: "an object had no covariance, so its class's default was used",
    Flag.PATH_DROPPED: "an object's predicted path was unusable, and was left out",
    Flag.REMEMBERED: "an object was missing from the input, and was carried on from earlier frames",
    Flag.OTHER_LEVEL: "an object was above or below the host, so it counted as no threat",
    Flag.PASSABLE: "the host could drive over or under an object, so that counted as no threat",
}


class Caveats:
    """Counts frames, in bounded memory."""

    def __init__(self) -> None:
        self.frames = 0
        self._faults: Counter[Status] = Counter()
        self._details: dict[Status, str] = {}  # the first of each fault
        self._remarks: dict[str, str] = {}  # details of frames that are ok: the first of each wording
        self._frame_flags: Counter[int] = Counter()  # by the whole set of bits
        self._object_flags: Counter[int] = Counter()

    def add(self, risks: RiskArray) -> None:
        self.frames += 1
        self._frame_flags[risks.flags] += 1
        self._object_flags[int(np.bitwise_or.reduce(risks.objects["flags"]))] += 1
        if risks.status != Status.OK:
            self._faults[risks.status] += 1
            self._details.setdefault(risks.status, risks.detail)
        elif risks.detail and len(self._remarks) < _MOST_REMARKS:
            self._remarks.setdefault(_NUMBER.sub("", risks.detail), risks.detail)

    def warnings(self) -> list[str]:
        """What bears on whole frames, in words, the faults first."""
        found = []
        for status, count in self._faults.most_common():
            meaning = f" ({_OF_STATUS[status]})" if status in _OF_STATUS else ""
            name = status.name.lower()
            found.append(f"{count} of {self.frames} frames are {name}{meaning}: {self._details[status]}")
        return [*map(with_short_ids, found), *self._flagged(self._frame_flags, _OF_FRAMES)]

    def remarks(self) -> list[str]:
        """What was replaced or assumed in detail."""
        return [*map(with_short_ids, self._remarks.values()), *self._flagged(self._object_flags, _OF_OBJECTS)]

    def notes(self) -> list[str]:
        """Both."""
        return self.warnings() + self.remarks()

    def _flagged(self, counts: Counter[int], meanings: Mapping[Any, str]) -> Iterator[str]:
        for flag, meaning in meanings.items():
            if count := sum(frames for bits, frames in counts.items() if bits & flag):
                yield f"in {count} of {self.frames} frames, {meaning}"
