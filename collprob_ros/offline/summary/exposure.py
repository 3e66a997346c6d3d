"""How long and how far the host was watched, which turns a count of alarms into a rate."""

from __future__ import annotations

import math

from collprob_ros.formats.codes import FrameFlag
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.offline.playback import Played

LONGEST_PERIOD = 1.5  # s between two frames; anything longer is a pause in the recording


def measured_host_speed(risks: RiskArray) -> float:
    """NaN without odometry, where the monitor only takes the host to stand."""
    return math.nan if risks.flags & FrameFlag.RELATIVE else risks.host_speed


class Exposure:
    """Counts only what leads up to an assessed frame, since no alarm can start in any other."""

    def __init__(self) -> None:
        self.duration = 0.0  # s
        self.distance: float | None = 0.0  # m; None if the host's speed was unknown
        self._previous: tuple[float, float] | None = None  # stamp and time, in s

    def add(self, played: Played) -> None:
        risks = played.assessment.risks
        previous = self._previous
        self._previous = risks.stamp / SECOND, played.time
        if previous is None or math.isnan(risks.probability):
            return
        # Stamps come first, since a simulator's time need not pass as the recorder's does.
        periods = (now - then for now, then in zip(self._previous, previous, strict=True))
        period = next((period for period in periods if 0 < period <= LONGEST_PERIOD), 0.0)
        self.duration += period
        if math.isnan(speed := measured_host_speed(risks)):
            self.distance = None
        elif self.distance is not None:
            self.distance += speed * period

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        self._previous = None
