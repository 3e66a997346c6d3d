"""Keeps as much of a drive as a page can show, however long the drive is."""

from __future__ import annotations

import collections
import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.monitor.result import Assessment
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.encounters import Encounter

MOST_OBJECTS = 20  # in a picture: the riskiest, then the nearest
_MOST_SPANS, _MOST_PICTURES = 1600, 240
_LEAD_UP_STEP, _LEAD_UP = 0.3, 12  # s, and pictures before an encounter's peak
_WITH_LEAD_UP = 10  # encounters
SILENCE = 1.0  # s without a frame, which the chart shows as unknown


def _reduced(played: Played) -> Played:
    """The frame with no more than a picture's objects."""
    risks, scene = played.assessment.risks, played.assessment.scene
    if scene is None or len(risks.objects) <= MOST_OBJECTS:
        return played
    table = risks.objects
    distance = np.hypot(*table["riskiest_corner_position"][:, :2].T)
    kept = table[
        np.sort(
            np.argsort(np.where(table["probability"] >= 0.01, -1.0, distance), kind="stable")[:MOST_OBJECTS]
        )
    ]
    rows = np.sort(scene.rows(kept))
    rows = rows[rows >= 0]
    scene = scene._replace(
        objects=scene.objects.take(rows), places=scene.places[rows], times=scene.times.take(rows)
    )
    return played._replace(assessment=Assessment(dataclasses.replace(risks, objects=kept), scene))


@dataclass
class Span:
    """The worst of some frames in a row."""

    begin: float
    end: float
    probability: float  # -1 if none of them has one
    warning_probability: float
    doubtful: bool
    alarm: bool
    frames: int = 1

    def absorb(self, later: Span) -> None:
        self.doubtful |= later.doubtful or later.begin - self.end > SILENCE
        self.probability = max(self.probability, later.probability)
        self.warning_probability = max(self.warning_probability, later.warning_probability)
        self.end, self.alarm, self.frames = later.end, self.alarm or later.alarm, self.frames + later.frames


def _risk(played: Played) -> float:
    risks = played.assessment.risks
    return -1.0 if math.isnan(risks.probability) else risks.probability + risks.warning_probability


class Collector:
    """When a list is full, neighbours merge into the worse of the two, so no peak is ever lost."""

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self._overview: list[Played] = []
        self._count, self._per_span, self._per_picture = 0, 1, 1
        self._recent: collections.deque[Played] = collections.deque(maxlen=_LEAD_UP)

    def add(self, played: Played, peaks: list[Encounter]) -> None:
        """The encounters that peak in this frame get it, and its lead-up, as their picture."""
        played, risks = _reduced(played), played.assessment.risks
        values = np.nan_to_num([risks.probability, risks.warning_probability], nan=-1.0).tolist()
        span = Span(played.time, played.time, values[0], values[1], risks.status != Status.OK, risks.alarm)
        if self._count % self._per_span:
            self.spans[-1].absorb(span)
        else:
            self.spans.append(span)
        if self._count % self._per_picture == 0:
            self._overview.append(played)
        elif _risk(played) > _risk(self._overview[-1]):
            self._overview[-1] = played
        self._count += 1

        if self._count == _MOST_SPANS * self._per_span:
            for first, second in zip(self.spans[::2], self.spans[1::2], strict=True):
                first.absorb(second)
            self.spans, self._per_span = self.spans[::2], 2 * self._per_span
        if self._count == _MOST_PICTURES * self._per_picture:
            pairs = zip(self._overview[::2], self._overview[1::2], strict=True)
            self._overview, self._per_picture = (
                [max(pair, key=_risk) for pair in pairs],
                2 * self._per_picture,
            )
        for encounter in peaks:
            encounter.picture = (played, *self._recent)
        if not self._recent or played.time - self._recent[-1].time >= _LEAD_UP_STEP - 0.01:
            self._recent.append(played)

    def pictures(self, encounters: list[Encounter]) -> list[Played]:
        """In order of time: the overview, every encounter's peak, and the lead-up to the riskiest."""
        kept = [*self._overview]
        for rank, encounter in enumerate(encounters):
            kept += encounter.picture[: None if rank < _WITH_LEAD_UP else 1]
        return sorted({id(played): played for played in kept}.values(), key=lambda played: played.time)
