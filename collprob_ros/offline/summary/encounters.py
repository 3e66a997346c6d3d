"""The stretches of time in which one object was a risk, whether or not that raised an alarm."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from collprob_ros.formats.codes import IdType, id_text
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.offline.lines import CLASS_NAMES, corner_name, known, raw_ids
from collprob_ros.offline.playback import Played

LEAST_PROBABILITY = 0.01  # below it there is no encounter
MOST_KEPT = 50  # of those with an alarm, and again of those without

_LONGEST_PAUSE = 1.0  # s
_MOST_PER_FRAME = 20


def _nearness(probability: float, time_to_collision: float | None) -> tuple[float, float]:
    """Among the all but certain, the soonest counts most."""
    return round(probability, 2), -(time_to_collision or 0.0)


@dataclass(kw_only=True)
class Encounter:
    """Described at its peak. Scan results in format 1 lack the fields that have a default."""

    id: str
    label: str  # its class
    time: float  # s, as `Played.time` counts
    stamp: float
    probability: float
    time_to_collision: float | None
    corner: str | None
    alarm: bool  # at any time during it
    begin: float
    end: float
    critical_probability: float | None = None  # the highest during it
    scene: str | None = None
    host: str | None = None
    picture: Any = dataclasses.field(default=None, repr=False)  # a report's, which no file holds

    @property
    def severity(self) -> tuple[float, ...]:
        """How near it came to an alarm, and then how near to contact with no reaction."""
        critical = round(self.critical_probability or 0.0, 2)
        return critical, *_nearness(self.probability, self.time_to_collision)

    def fields(self) -> dict[str, Any]:
        """For JSON and CSV."""
        values = {name: value for name, value in vars(self).items() if name != "picture"}
        return {"class" if name == "label" else name: value for name, value in values.items()}

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Encounter:
        """Raises TypeError if they are not those of an encounter."""
        return cls(**{"label" if name == "class" else name: value for name, value in fields.items()})


def _at(played: Played, row: int) -> Encounter:
    """The encounter that this frame would be by itself."""
    risks = played.assessment.risks
    record = risks.objects[row]
    return Encounter(
        id=id_text(record["id"].tobytes(), int(record["id_type"])),
        label=CLASS_NAMES[record["classification"]],
        time=played.time,
        stamp=risks.stamp / SECOND,
        probability=float(record["probability"]),
        time_to_collision=known(float(record["time_to_collision"])),
        corner=corner_name(record["riskiest_corner"]),
        alarm=False,
        begin=played.time,
        end=played.time,
        scene=played.scene,
        host=played.host,
    )


class EncounterLog:
    """Keeps the most severe, so its memory is bounded."""

    def __init__(self) -> None:
        self.quiet_count = 0  # of those that have ended without an alarm, kept or not
        self.encounters: list[Encounter] = []  # that have ended: those with an alarm first, by severity
        self._open: dict[bytes, Encounter] = {}

    def add(self, played: Played) -> list[Encounter]:
        """Returns the encounters that have a new peak in this frame."""
        risks = played.assessment.risks
        self._close([key for key, one in self._open.items() if played.time - one.end > _LONGEST_PAUSE])
        likely = np.count_nonzero(risks.objects["probability"][:_MOST_PER_FRAME] >= LEAST_PROBABILITY)
        table = risks.objects[:likely]  # they are in order
        keys = raw_ids(table)
        if keys and table["id_type"].item(0) == IdType.INDEX:
            keys = [b""]  # nothing links such an object to the next frame, so the riskiest stands for all
        columns = (table[name].tolist() for name in ("probability", "time_to_collision", "alarm"))
        criticals = risks.threats["critical_probability"][: len(keys)].tolist()
        peaks = []
        for row, (key, critical, probability, when, alarm) in enumerate(
            zip(keys, criticals, *columns, strict=False)
        ):
            old = self._open.get(key)
            if old is None or _nearness(probability, known(when)) > old.severity[1:]:
                self._open[key] = _at(played, row)
                peaks.append(self._open[key])
            one = self._open[key]
            earlier = old or one
            one.begin = earlier.begin
            one.end = played.time
            one.alarm = earlier.alarm or alarm
            one.critical_probability = max(earlier.critical_probability or 0.0, critical)
        return peaks

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        self._close(list(self._open))

    def _close(self, keys: list[bytes]) -> None:
        if not keys:
            return
        ended = [self._open.pop(key) for key in keys]
        self.quiet_count += sum(not one.alarm for one in ended)
        ranked = sorted(self.encounters + ended, key=lambda one: one.severity, reverse=True)
        alarmed = [one for one in ranked if one.alarm]
        quiet = [one for one in ranked if not one.alarm]
        self.encounters = alarmed[:MOST_KEPT] + quiet[:MOST_KEPT]
