"""Takes the frames of a recording one by one."""

from __future__ import annotations

import math

from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.playback import Played

from .alarm import Alarm
from .alarm_log import AlarmLog
from .caveats import Caveats
from .encounters import Encounter, EncounterLog
from .exposure import Exposure
from .listing import headline


class Summary:
    """Its memory grows only with the number of alarms. It is complete after `end_run`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.assessed = 0  # frames with a probability
        self.alarm_log = AlarmLog(settings)
        self.encounter_log = EncounterLog()
        self.exposure = Exposure()
        self.caveats = Caveats()
        self._run: tuple[str | None, str | None] | None = None

    @property
    def frames(self) -> int:
        return self.caveats.frames

    def add(self, played: Played) -> list[Encounter]:
        """Returns the encounters that have a new peak in this frame."""
        if self._run != (played.scene, played.host):
            self.end_run()
            self._run = played.scene, played.host
        risks = played.assessment.risks
        if not math.isnan(risks.probability):
            self.assessed += 1
        self.caveats.add(risks)
        self.exposure.add(played)
        self.alarm_log.add(played)
        return self.encounter_log.add(played)

    def end_run(self) -> None:
        """Close whatever the last frame left open."""
        self.alarm_log.end_run()
        self.encounter_log.end_run()
        self.exposure.end_run()

    def headline(self) -> str:
        """How many alarms there were, or that this is unknown."""
        if not self.assessed:
            return f"None of the {self.frames} frames could be assessed: the risk is unknown."
        return headline(self.alarm_log.alarms, self.exposure.duration, self.exposure.distance)

    def alarms(self) -> list[Alarm]:
        """All of them, the most severe first."""
        return sorted(self.alarm_log.alarms, key=lambda alarm: alarm.severity, reverse=True)

    def other_encounters(self) -> list[Encounter]:
        """Those without an alarm, the most severe first."""
        return [encounter for encounter in self.encounter_log.encounters if not encounter.alarm]
