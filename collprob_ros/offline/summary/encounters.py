"""The stretches of time in which one object was a risk, whether or not that raised an alarm."""

from __future__ import annotations

import bisect
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.codes import IdType, id_text
from collprob_ros.formats.risks import RiskArray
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
    def nearness(self) -> tuple[float, float]:
        """To contact, with no reaction."""
        return _nearness(self.probability, self.time_to_collision)

    @property
    def severity(self) -> tuple[float, ...]:
        """How near it came to an alarm, and then to contact."""
        critical = round(self.critical_probability or 0.0, 2)
        return critical, *self.nearness

    def fields(self) -> dict[str, Any]:
        """For JSON and CSV."""
        values = {name: value for name, value in vars(self).items() if name != "picture"}
        return {"class" if name == "label" else name: value for name, value in values.items()}

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Encounter:
        """Raises TypeError if they are not those of an encounter."""
        return cls(**{"label" if name == "class" else name: value for name, value in fields.items()})


class _Sighting(NamedTuple):
    """One object in one frame. All but the last are fields of `RISK`."""

    id: bytes
    id_type: int
    classification: int
    probability: float
    time_to_collision: float
    riskiest_corner: int
    alarm: bool
    critical_probability: float


def _sightings(risks: RiskArray) -> Iterator[_Sighting]:
    """The likeliest objects of a frame."""
    likely = np.count_nonzero(risks.objects["probability"][:_MOST_PER_FRAME] >= LEAST_PROBABILITY)
    if not likely:
        return iter(())
    table = risks.objects[:likely]  # they are in order
    columns = [table[name].tolist() for name in _Sighting._fields[1:-1]]
    return map(_Sighting, raw_ids(table), *columns, risks.threats["critical_probability"][:likely].tolist())


def _at(played: Played, seen: _Sighting) -> Encounter:
    """The encounter that this frame would be by itself."""
    return Encounter(
        id=id_text(seen.id, seen.id_type),
        label=CLASS_NAMES[seen.classification],
        time=played.time,
        stamp=played.assessment.risks.stamp / SECOND,
        probability=seen.probability,
        time_to_collision=known(seen.time_to_collision),
        corner=corner_name(seen.riskiest_corner),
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
        self._alarmed: list[Encounter] = []
        self._quiet: list[Encounter] = []
        self._open: dict[bytes, Encounter] = {}

    @property
    def encounters(self) -> list[Encounter]:
        """Those that have ended: the ones with an alarm first, by severity."""
        return self._alarmed + self._quiet

    def add(self, played: Played) -> list[Encounter]:
        """Returns the encounters that have a new peak in this frame."""
        self._close([key for key, one in self._open.items() if played.time - one.end > _LONGEST_PAUSE])
        peaks = []
        for seen in _sightings(played.assessment.risks):
            # Nothing links an object without an id to the next frame, so the riskiest stands for all.
            anonymous = seen.id_type == IdType.INDEX
            key = b"" if anonymous else seen.id
            earlier = self._open.get(key)
            nearness = _nearness(seen.probability, known(seen.time_to_collision))
            if earlier is None or nearness > earlier.nearness:
                self._open[key] = _at(played, seen)
                peaks.append(self._open[key])
            one = self._open[key]
            earlier = earlier or one
            one.begin = earlier.begin
            one.end = played.time
            one.alarm = earlier.alarm or seen.alarm
            one.critical_probability = max(earlier.critical_probability or 0.0, seen.critical_probability)
            if anonymous:
                break
        return peaks

    def end_run(self) -> None:
        """No frame follows on from the last one."""
        self._close(list(self._open))

    def _close(self, keys: list[bytes]) -> None:
        for key in keys:
            ended = self._open.pop(key)
            self.quiet_count += not ended.alarm
            ranked = self._alarmed if ended.alarm else self._quiet
            bisect.insort(ranked, ended, key=_mildness)
            del ranked[MOST_KEPT:]


def _mildness(encounter: Encounter) -> list[float]:
    return [-part for part in encounter.severity]
