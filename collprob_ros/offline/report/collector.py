"""Keeps as much of a recording as a page can show, however long the recording is."""

from __future__ import annotations

import collections
import math

from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.encounters import Encounter
from collprob_ros.offline.summary.explanation import criterion
from collprob_ros.offline.summary.summary import Summary

from .clips import Clips
from .pictures import MOST_OBJECTS, Moment, reduced
from .timeline import Timeline

_MOST_IN_OVERVIEW = 320
_LEAD_UP = 10  # pictures before an encounter's peak
_LEAD_UP_STEP = 0.29  # s at least between them; every third frame at 10 Hz
_WITH_LEAD_UP = 10  # encounters


def _risk(moment: Moment) -> float:
    risks = moment.played.assessment.risks
    return -1.0 if math.isnan(risks.probability) else risks.probability + risks.warning_probability


class Collector:
    """The timeline, a clip of each alarm, and single moments for the rest."""

    def __init__(self, summary: Summary) -> None:
        """`summary` gets each frame first."""
        self.summary = summary
        self.timeline = Timeline(criterion(summary.settings))
        self.clips = Clips()
        self._overview: list[Moment] = []  # the riskiest of each stretch
        self._per_stretch = 1
        self._lead_up: collections.deque[Moment] = collections.deque(maxlen=_LEAD_UP)
        self._first: Played | None = None
        self._count = 0

    def add(self, played: Played, peaks: list[Encounter]) -> None:
        """The encounters that peak in this frame get it, and its lead-up, as their picture."""
        self._first = self._first or played
        moment = Moment(self._count, (played.recorded - self._first.recorded) / SECOND, played)
        runs = len(self.timeline.runs)
        self.timeline.add(played, moment.clock)
        if len(self.timeline.runs) > runs:
            self.end_run()
        self.clips.add(moment)
        if len(played.assessment.risks.objects) > MOST_OBJECTS:
            moment = reduced(moment)
        self._add_to_overview(moment)
        for encounter in peaks:
            encounter.picture = (moment, *self._lead_up)
        if not self._lead_up or moment.clock - self._lead_up[-1].clock >= _LEAD_UP_STEP:
            self._lead_up.append(moment)

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        self.clips.end_run()
        self._lead_up.clear()

    def _add_to_overview(self, moment: Moment) -> None:
        if self._count % self._per_stretch == 0:
            self._overview.append(moment)
        elif _risk(moment) > _risk(self._overview[-1]):
            self._overview[-1] = moment
        self._count += 1
        if self._count == _MOST_IN_OVERVIEW * self._per_stretch:
            pairs = zip(self._overview[::2], self._overview[1::2], strict=True)
            self._overview = [max(pair, key=_risk) for pair in pairs]
            self._per_stretch *= 2

    def moments(self, encounters: list[Encounter]) -> list[Moment]:
        """Reduced: the overview, every encounter's peak, and the lead-up to the riskiest."""
        kept = list(self._overview)
        for rank, encounter in enumerate(encounters):
            kept += encounter.picture if rank < _WITH_LEAD_UP else encounter.picture[:1]
        distinct = {moment.number: moment for moment in kept}
        return [reduced(distinct[number]) for number in sorted(distinct)]
