"""Every frame around each alarm."""

from __future__ import annotations

import collections
from dataclasses import dataclass, field

from collprob_ros.offline.lines import raw_ids
from collprob_ros.offline.summary.alarm_log import alarmed_rows

from .packing import pack, unpack
from .pictures import Moment, Picture, picture, reduced, thinned

_BEFORE = 4.0  # s before an alarm
_AFTER = 1.5  # s after its end
_LONGEST = 20.0  # s after its start


@dataclass
class Clip:
    """Of one alarm."""

    start: float  # s on the report's clock, when the alarm came on
    begin: float  # when the first picture was
    end: float
    packed: str = ""

    def thin(self) -> None:
        """Keep every frame, but little of each."""
        self.packed = pack([thinned(whole) for whole in unpack(self.packed)])


@dataclass
class _Take:
    """A clip that is still being filmed."""

    clip: Clip
    last_on: float
    wanted: set[bytes] = field(default_factory=set)  # the ids of its objects, kept in every picture
    pictures: list[Picture] = field(default_factory=list)

    def film(self, moment: Moment) -> None:
        self.pictures.append(picture(reduced(moment, self.wanted)))
        self.clip.end = moment.clock


class Clips:
    """Holds finished clips compressed, so an alarm costs some tens of kilobytes."""

    def __init__(self) -> None:
        self.clips: list[Clip] = []  # one for each alarm, in order of time
        self._recent: collections.deque[Moment] = collections.deque()
        self._take: _Take | None = None
        self._was_on = False

    def add(self, moment: Moment) -> None:
        risks = moment.played.assessment.risks
        on = risks.alarm or risks.brake
        starts = on and not self._was_on
        self._was_on = on
        while self._recent and moment.clock - self._recent[0].clock > _BEFORE:
            self._recent.popleft()
        take = self._take
        if take and (starts or moment.clock > min(take.last_on + _AFTER, take.clip.start + _LONGEST)):
            self._cut()
        if starts:
            begin = self._recent[0].clock if self._recent else moment.clock
            self.clips.append(Clip(moment.clock, begin, moment.clock))
            self._take = _Take(self.clips[-1], moment.clock)
        if take := self._take:
            if on:
                take.last_on = moment.clock
                take.wanted.update(raw_ids(risks.objects[alarmed_rows(risks)]))
            for earlier in self._recent if starts else ():
                take.film(earlier)
            take.film(moment)
        self._recent.append(moment)

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        self._cut()
        self._recent.clear()
        self._was_on = False

    def _cut(self) -> None:
        if self._take:
            self._take.clip.packed = pack(self._take.pictures)
        self._take = None
