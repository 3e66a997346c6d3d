"""What a drive amounts to: its riskiest encounters, and the frames that had no numbers."""

from __future__ import annotations

import collections
import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Flag, FrameFlag, IdType, Status, flag_names, id_text
from collprob_ros.offline.lines import CLASS_NAMES, corner_name, known
from collprob_ros.offline.playback import Played
from collprob_ros.offline.table import chance, seconds

LEAST_PROBABILITY = 0.01  # below it there is no encounter
MOST_KEPT = 50
HEAD = ("time", "object", "class", "peak probability", "time to collision", "corner", "alarm")

_LONGEST_PAUSE = 1.0  # s
_MOST_PER_FRAME = 20


@dataclass
class Encounter:
    """A stretch of time in which one object was a risk, described at its peak."""

    id: str
    label: str  # its class
    time: float  # s into the bag
    stamp: float
    probability: float
    time_to_collision: float | None
    corner: str | None
    alarm: bool  # at any time during it
    begin: float
    end: float
    picture: Any = dataclasses.field(default=None, repr=False)  # a report's, which no file holds

    @property
    def severity(self) -> tuple[float, float]:
        """Among the all but certain, the nearest counts most."""
        return round(self.probability, 2), -(self.time_to_collision or 0.0)

    def row(self) -> list[object]:
        """For a table with `HEAD`."""
        values = (
            chance(self.probability),
            seconds(self.time_to_collision),
            self.corner,
            "yes" if self.alarm else "no",
        )
        return [seconds(self.time), self.id, self.label, *values]

    def fields(self) -> dict[str, Any]:
        """For JSON and CSV."""
        return {
            "class" if name == "label" else name: value
            for name, value in vars(self).items()
            if name != "picture"
        }

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Encounter:
        return cls(**{"label" if name == "class" else name: value for name, value in fields.items()})


class Summary:
    """Takes the frames of a drive one by one, in bounded memory."""

    def __init__(self) -> None:
        self.statuses: collections.Counter[str] = collections.Counter()
        self.details: dict[str, str] = {}  # the first of each status
        self.assessed = 0  # frames with a probability
        self.count = 0  # of encounters, kept or not
        self._frame_flags = self._object_flags = 0
        self._open: dict[bytes, Encounter] = {}
        self._closed: list[Encounter] = []

    def add(self, played: Played) -> list[Encounter]:
        """Returns the encounters that have a new peak in this frame."""
        risks, time = played.assessment.risks, played.time
        status = risks.status.name.lower()
        self.statuses[status] += 1
        self.assessed += known(risks.probability) is not None
        self.details.setdefault(status, risks.detail)
        self._frame_flags |= risks.flags
        self._object_flags |= int(np.bitwise_or.reduce(risks.objects["flags"]))
        if ended := [key for key, encounter in self._open.items() if time - encounter.end > _LONGEST_PAUSE]:
            self._closed = _ranked(self._closed + [self._open.pop(key) for key in ended])

        table = risks.objects[:_MOST_PER_FRAME]
        table, peaks = table[table["probability"] >= LEAST_PROBABILITY], []
        # Without ids, nothing links an object to the next frame: the riskiest of each stands for all.
        anonymous = len(table) and table["id_type"][0] == IdType.INDEX
        names = (
            "id",
            "id_type",
            "classification",
            "probability",
            "time_to_collision",
            "riskiest_corner",
            "alarm",
        )
        for raw, id_type, label, probability, when, corner, alarm in zip(
            *(table[name][: 1 if anonymous else None].tolist() for name in names), strict=True
        ):
            about = id_text(bytes(raw), id_type), CLASS_NAMES[label], time, risks.stamp / 10**9
            new = Encounter(*about, probability, known(when), corner_name(corner), bool(alarm), time, time)
            old = self._open.setdefault(key := b"" if anonymous else bytes(raw), new)
            self.count += old is new
            new.begin, new.alarm = old.begin, old.alarm or new.alarm
            old.end, old.alarm = time, new.alarm
            if old is new or new.severity > old.severity:
                self._open[key] = new
                peaks.append(new)
        return peaks

    def encounters(self) -> list[Encounter]:
        """The riskiest, first."""
        return _ranked(self._closed + list(self._open.values()))

    def caveats(self) -> list[str]:
        """What limits the numbers, in words."""
        frames = sum(self.statuses.values())
        found = [
            f"{count} of {frames} frames are {status}: {self.details[status]}"
            for status, count in self.statuses.most_common()
            if status != Status.OK.name.lower()
        ]
        meanings = {
            "relative": "there is no odometry, so the objects' motion is taken as relative to the host",
            "trajectory_fallback": "some frames had no fresh trajectory, and followed the odometry",
            "time_reset": "time jumped back, and the state was reset",
        }
        found += [meanings[name] for name in flag_names(FrameFlag, self._frame_flags)]
        if self._object_flags & Flag.VELOCITY_UNKNOWN:
            found.append("some objects have no velocity, so it is taken as 0 with a wide uncertainty")
        if self._object_flags & Flag.COVARIANCE_DEFAULTED:
            found.append("some objects have no covariance, so their class's default is used")
        return found


def _ranked(encounters: list[Encounter]) -> list[Encounter]:
    return sorted(encounters, key=lambda encounter: encounter.severity, reverse=True)[:MOST_KEPT]
