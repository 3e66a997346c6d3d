"""Finds the alarms of a recording, frame by frame."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from collprob_ros.formats.codes import Flag, IdType, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.lines import CLASS_NAMES, direction_name, known, written_deceleration
from collprob_ros.offline.playback import Played
from collprob_ros.risk.arrays import Ints

from .alarm import BRAKE, Alarm
from .explanation import explain, explain_without_object
from .exposure import LONGEST_PERIOD, measured_host_speed
from .plain import plain_times

_MOST_FOLLOWED = 8  # objects in alarm in one frame; the most urgent
_REMEMBERED = Flag.REMEMBERED.name.lower()


def alarmed_rows(risks: RiskArray) -> Ints:
    """The objects that have an alarm, the most urgent first."""
    threats = risks.threats
    rows = (risks.objects["alarm"] | threats["brake"]).nonzero()[0]
    order = np.lexsort((threats["gap"][rows], ~threats["brake"][rows]))
    return rows[order][:_MOST_FOLLOWED]


def _extreme(choose: Callable[[list[float]], float], *values: float | None) -> float | None:
    given = [value for value in values if value is not None]
    return choose(given) if given else None


def _sighting(played: Played, row: int, plain_time: float) -> Alarm:
    """One object in one frame, as an alarm of its own."""
    risks = played.assessment.risks
    record, threat = risks.objects[row], risks.threats[row]
    gap = known(float(threat["gap"]))
    needed = known(float(written_deceleration(threat["required_deceleration"])))
    found = Alarm(
        start=played.time,
        stamp=risks.stamp / SECOND,
        id=id_text(record["id"].tobytes(), int(record["id_type"])),
        label=CLASS_NAMES[record["classification"]],
        object_start=played.time,
        direction=direction_name(threat["direction"]),
        host_speed=known(measured_host_speed(risks)),
        speed=known(float(threat["speed"])),
        gap=gap,
        impact_speed=known(float(threat["impact_speed"])),
        required_deceleration=needed,
        critical_probability=known(float(threat["critical_probability"])),
        warning_probability=known(float(record["warning_probability"])),
        belief=known(float(threat["belief"])),
        time_to_collision=known(float(record["time_to_collision"])),
        plain_time_to_collision=known(plain_time),
        least_gap=gap,
        least_plain_time_to_collision=known(plain_time),
        most_required_deceleration=needed,
        flags=flag_names(Flag, int(record["flags"])),
    )
    if threat["brake"]:
        found.stage = BRAKE
    return found


def _sightings(played: Played) -> list[Alarm]:
    risks, scene = played.assessment.risks, played.assessment.scene
    rows = alarmed_rows(risks)
    times = np.full(len(rows), np.nan)
    if scene is not None and len(rows):
        places = scene.rows(risks.objects[rows])
        if (assessed := places >= 0).any():
            times[assessed] = plain_times(scene, places[assessed])
    return [_sighting(played, row, time) for row, time in zip(rows.tolist(), times.tolist(), strict=True)]


@dataclass
class _Culprit:
    """An object that has had the alarm."""

    whole: Alarm  # its first sighting, with the extremes of all
    latest: Alarm

    def add(self, seen: Alarm) -> None:
        whole = self.whole
        whole.flags = list(dict.fromkeys(whole.flags + seen.flags))
        whole.direction = whole.direction or seen.direction
        if seen.stage == BRAKE:
            whole.stage = BRAKE
        self.latest = seen
        if _REMEMBERED in seen.flags:  # driving through the memory of a radar's ghost is no contact
            return
        whole.least_gap = _extreme(min, whole.least_gap, seen.gap)
        whole.least_plain_time_to_collision = _extreme(
            min, whole.least_plain_time_to_collision, seen.plain_time_to_collision
        )
        whole.most_required_deceleration = _extreme(
            max, whole.most_required_deceleration, seen.required_deceleration
        )


class _Running:
    """An alarm that is on."""

    def __init__(self, first: Played, *, truncated: bool) -> None:
        risks = first.assessment.risks
        self.last_time = first.time
        self._frame = Alarm(
            scene=first.scene,
            host=first.host,
            start=first.time,
            stamp=risks.stamp / SECOND,
            truncated=truncated,
            host_speed=known(measured_host_speed(risks)),
        )
        self._fault = risks.detail if known(risks.probability) is None else ""
        self._culprits: list[_Culprit] = []
        self._ids: dict[str | None, _Culprit] = {}

    def add(self, played: Played) -> None:
        risks = played.assessment.risks
        self.last_time = played.time
        if risks.brake and self._frame.brake_start is None:
            self._frame.stage = BRAKE
            self._frame.brake_start = played.time
        sightings = _sightings(played)
        if sightings and risks.objects["id_type"].item(0) == IdType.INDEX:
            # Without ids, nothing links an object to the next frame: the most urgent stands for all.
            if not self._culprits:
                self._culprits.append(_Culprit(sightings[0], sightings[0]))
            self._culprits[0].add(sightings[0])
            return
        present = {seen.id for seen in sightings if _REMEMBERED not in seen.flags}
        for seen in sightings:
            if seen.id not in self._ids:
                self._ids[seen.id] = self._culprit_for(seen, present)
            self._ids[seen.id].add(seen)

    def _culprit_for(self, seen: Alarm, present: set[str | None]) -> _Culprit:
        """A new id carries on for one that has just vanished on the same side, as trackers change ids."""
        for culprit in self._culprits[-_MOST_FOLLOWED:]:
            latest = culprit.latest
            vanished = latest.id not in present and seen.start - latest.start <= LONGEST_PERIOD
            if vanished and latest.direction == seen.direction:
                return culprit
        self._culprits.append(_Culprit(seen, seen))
        return self._culprits[-1]

    def ended(self, time: float, settings: Settings, *, truncated: bool) -> Alarm:
        frame = self._frame
        wholes = (culprit.whole for culprit in self._culprits)
        worst = max(wholes, key=lambda whole: whole.severity, default=frame)
        alarm = dataclasses.replace(
            worst,
            scene=frame.scene,
            host=frame.host,
            start=frame.start,
            duration=round(time - frame.start, 9),
            stamp=frame.stamp,
            truncated=frame.truncated or truncated,
            stage=frame.stage,
            brake_start=frame.brake_start,
            other_ids=[name for name in self._ids if name and name != worst.id],
        )
        if self._culprits:
            alarm.explanation = explain(alarm, self._culprits[0].whole, settings)
        else:
            alarm.explanation = explain_without_object(self._fault)
        return alarm


class AlarmLog:
    """An alarm lasts from a frame that turns `alarm` or `brake` on to the first that has neither."""

    def __init__(self, settings: Settings) -> None:
        self.alarms: list[Alarm] = []  # those that have ended, in order of time
        self._settings = settings
        self._running: _Running | None = None
        self._first_of_run = True

    def add(self, played: Played) -> None:
        risks = played.assessment.risks
        if risks.alarm or risks.brake:
            self._running = self._running or _Running(played, truncated=self._first_of_run)
            self._running.add(played)
        elif self._running:
            last = self._running.last_time
            end = played.time if 0 <= played.time - last <= LONGEST_PERIOD else last
            self.alarms.append(self._running.ended(end, self._settings, truncated=False))
            self._running = None
        self._first_of_run = False

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        if self._running:
            self.alarms.append(self._running.ended(self._running.last_time, self._settings, truncated=True))
        self._running = None
        self._first_of_run = True
