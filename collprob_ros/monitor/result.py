"""One frame's result, as the monitor hands it to its shells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import NO_CORNER, NO_DIRECTION, IdType, Reason, Status
from collprob_ros.formats.risks import RISK, THREAT, RiskArray
from collprob_ros.risk import ContactTimes, Host, Objects, Options, Reaction, Risks
from collprob_ros.risk.arrays import Bools, Floats, Ints
from collprob_ros.risk.assessment import any_of
from collprob_ros.risk.sketch import Sketch, sketch

_NUMBERS = RISK.fields["existence_probability"][1] // 8  # type: ignore[index]
_PROBABILITIES = (
    "probability",
    "warning_probability",
    "overlap_probability",
    "corner_probability",
    "side_probability",
)
_RISKS = (*_PROBABILITIES, "time_to_collision", "riskiest_corner", "riskiest_corner_time")
_MEASURES = ("critical_probability", "required_deceleration", "impact_speed", "gap", "direction")
_UNKNOWN_THREAT = np.array((*[np.nan] * 6, NO_DIRECTION, False), THREAT)


class Roll(NamedTuple):
    """Who the n objects of a frame are. The remembered ones follow those of the message."""

    id_type: IdType
    ids: Ints  # (n, 16) bytes
    classification: Ints  # (n,)
    existence: Floats
    flags: Ints
    reason: Ints
    belief: Floats  # from 0 to 1, that the track is real
    harmless: Bools  # on another level, or passable
    ego: Bools  # the host itself

    def take(self, rows: Ints) -> Roll:
        return Roll(self.id_type, *(column[rows] for column in self[1:]))

    def joined(self, other: Roll) -> Roll:
        return Roll(self.id_type, *map(np.concatenate, zip(self[1:], other[1:], strict=True)))


class Scene(NamedTuple):
    """What was assessed: the valid objects on the host's level."""

    host: Host
    objects: Objects
    options: Options
    age: float
    places: Ints  # each object's place in the message, rising
    times: ContactTimes

    def sketch(self, times: Floats, rows: Ints | None = None) -> Sketch:
        """The geometry of all objects, or of some."""
        objects = self.objects if rows is None else self.objects.take(rows)
        return sketch(self.host, objects, self.options, times, self.age)

    def rows(self, records: NDArray[Any]) -> Ints:
        """The place of each record's object in the scene, or -1."""
        place = np.full(max(records["index"].max(initial=0), self.places.max(initial=0)) + 1, -1)
        place[self.places] = np.arange(len(self.places))
        return place[records["index"]]


@dataclass
class Assessment:
    """The message to publish, and what lies behind it if there are numbers."""

    risks: RiskArray
    scene: Scene | None = None


def _numbers(table: NDArray[Any]) -> Floats:
    """A view of the records' leading numbers, as columns."""
    return table.view(float).reshape(len(table), RISK.itemsize // 8)[:, :_NUMBERS]


def records(risks: Risks, index: Ints, harmless: Bools) -> NDArray[Any]:
    """(n,) `RISK` in the input's order. `risks` are of the objects at `index`.

    The (n,) `harmless` ones get probability 0. All others without a finite result are invalid.
    """
    count = len(harmless)
    table = np.zeros(count, RISK)
    found = np.zeros(len(index), RISK) if len(index) < count else table
    for name in _RISKS:
        found[name] = getattr(risks, name)
    found["riskiest_corner_position"][:, :2] = risks.riskiest_corner_position[:, None].view(float)
    if found is not table:
        _numbers(table)[:] = np.nan
        table["riskiest_corner"] = NO_CORNER
        table[index] = found
        for name in _PROBABILITIES:
            table[name][harmless] = 0.0
    failed = np.isnan(table["probability"])
    if np.count_nonzero(failed):
        _numbers(table)[failed] = np.nan
        table["riskiest_corner"][failed] = NO_CORNER
        table["invalid_reason"][failed] = Reason.NUMERICAL
    table["index"] = np.arange(count)
    table["valid"] = ~failed
    return table


def threat_records(risks: Risks, index: Ints, table: NDArray[Any], objects: Objects) -> NDArray[Any]:
    """(n,) `THREAT` for the rows of `table` and `objects`. `risks` are of those at `index`, with threats.

    A harmless object has no gap and no direction. Every track is believed.
    """
    found = risks.threats
    assert found is not None  # they were assessed with a reaction
    threats = np.zeros(len(table), THREAT)
    assessed = np.zeros(len(index), THREAT) if len(index) < len(table) else threats
    for name in _MEASURES:
        assessed[name] = getattr(found, name)
    if assessed is not threats:
        threats["gap"] = np.nan
        threats["direction"] = NO_DIRECTION
        threats[index] = assessed
    threats["speed"] = np.hypot(objects.state[:, 2], objects.state[:, 3])
    threats["belief"] = 1.0
    if np.count_nonzero(table["valid"]) < len(table):
        threats[~table["valid"]] = _UNKNOWN_THREAT
    return threats


def describe_host(answer: RiskArray, host: Host, reaction: Reaction) -> None:
    """Give the answer the host's speed, and the way that it needs to stop."""
    speed = abs(complex(host.speed, host.lateral_speed))
    answer.host_speed = speed
    answer.stopping_distance = speed * reaction.time + speed * speed / (2 * reaction.deceleration)


def identify(table: NDArray[Any], roll: Roll) -> None:
    """Add what the message and its checks tell about each object."""
    table["existence_probability"] = roll.existence
    table["id"] = roll.ids
    table["id_type"] = roll.id_type.value
    table["flags"] = roll.flags
    table["classification"] = roll.classification
    table["invalid_reason"] = np.where(roll.reason, roll.reason, table["invalid_reason"])


def summarize(answer: RiskArray, table: NDArray[Any]) -> None:
    """Give the answer these records, which are riskiest first, and what follows from them."""
    answer.objects, valid = table, np.count_nonzero(table["valid"])
    if valid or not len(table):
        answer.probability = any_of(table["probability"][:valid])
        answer.warning_probability = float(table["warning_probability"][:valid].max(initial=0.0))
    if valid < len(table):
        reasons = ", ".join(Reason(code).name.lower() for code in np.unique(table["invalid_reason"][valid:]))
        answer.status = Status.DEGRADED
        answer.detail = f"{len(table) - valid} of {len(table)} objects are invalid: {reasons}"


def riskiest_first(table: NDArray[Any]) -> Ints:
    """The order. Of two that are equally likely the sooner is first, and invalid ones are last."""
    return np.lexsort((table["time_to_collision"], -table["probability"]))
