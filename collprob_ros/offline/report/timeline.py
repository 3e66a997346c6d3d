"""The risk over the whole recording, in a bounded number of spans."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.formats.risks import RiskArray
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.exposure import LONGEST_PERIOD

_MOST_SPANS = 20_000  # so an hour at 10 Hz has one for every two frames
_UNKNOWN = -1


def _percent(probability: float) -> int:
    return _UNKNOWN if math.isnan(probability) else round(100 * probability)


def stage_of(alarm: bool, brake: bool) -> int:
    """0 for none, 1 for the warning, 2 for the brake stage."""
    return 2 if brake else int(alarm)


def _followed(risks: RiskArray, criterion: str) -> float:
    """The highest of the probabilities that the alarm follows."""
    if criterion == "warning_probability" or math.isnan(risks.probability):
        return risks.warning_probability
    return float(np.fmax.reduce(risks.threats[criterion], initial=0.0))


@dataclass(slots=True)
class Span:
    """The worst of some frames in a row."""

    begin: int  # ms on the report's clock
    end: int
    probability: int  # percent
    followed: int
    stage: int
    doubtful: bool

    def absorb(self, later: Span) -> None:
        self.doubtful |= later.doubtful or later.begin - self.end > 1000 * LONGEST_PERIOD
        self.probability = max(self.probability, later.probability)
        self.followed = max(self.followed, later.followed)
        self.stage = max(self.stage, later.stage)
        self.end = later.end


class Timeline:
    """When the list is full, neighbours merge into the worse of the two, so no peak is ever lost.

    The report's clock counts from the first frame, and runs on through all scenes and hosts of a table.
    """

    def __init__(self, criterion: str) -> None:
        self.spans: list[Span] = []
        self.runs: list[dict[str, Any]] = []
        self._criterion = criterion
        self._count = 0
        self._per_span = 1

    def add(self, played: Played, clock: float) -> None:
        if not self.runs or (self.runs[-1]["scene"], self.runs[-1]["host"]) != (played.scene, played.host):
            self.runs.append(
                {"scene": played.scene, "host": played.host, "clock": clock, "time": played.time}
            )
        risks = played.assessment.risks
        span = Span(
            begin=round(1000 * clock),
            end=round(1000 * clock),
            probability=_percent(risks.probability),
            followed=_percent(_followed(risks, self._criterion)),
            stage=stage_of(risks.alarm, risks.brake),
            doubtful=risks.status != Status.OK,
        )
        if self._count % self._per_span:
            self.spans[-1].absorb(span)
        else:
            self.spans.append(span)
        self._count += 1
        if self._count == _MOST_SPANS * self._per_span:
            for first, second in zip(self.spans[::2], self.spans[1::2], strict=True):
                first.absorb(second)
            self.spans = self.spans[::2]
            self._per_span *= 2

    def columns(self) -> dict[str, list[int]]:
        """Times are differences, which compress well."""
        spans = self.spans
        return {
            "step": np.diff([span.begin for span in spans], prepend=0).tolist(),
            "length": [span.end - span.begin for span in spans],
            "probability": [span.probability for span in spans],
            "followed": [span.followed for span in spans],
            "stage": [span.stage for span in spans],
            "doubtful": [int(span.doubtful) for span in spans],
        }
