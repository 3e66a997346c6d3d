"""From a frame's numbers to what the alarm and the brake follow."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import IdType
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects, Risks, Threats
from collprob_ros.risk.arrays import Bools, Ints, Vectors, vectors
from collprob_ros.risk.inputs import SIDE_NORMALS
from collprob_ros.risk.reaction.inputs import EMERGENCY_MARGIN_SHARE, LIKE_SPEED

from .latches import Signals

_SURE = 0.75  # an emergency probability of this share of the critical one leaves no time
_BRAKING = 1.5  # m/s^2; such a leader's deceleration is still being found, and is too low
_LEADING = 0.5  # cosine between a side's normal and the way, from which the side leads
_MEETING_SPEED = 0.5  # m/s against the host's direction of travel


def signals_of(
    table: NDArray[Any],
    threats: NDArray[Any],
    risks: Risks,
    index: Ints,
    objects: Objects,
    host: Host,
    settings: Settings,
) -> Signals:
    """`table` and `threats` are in the order of `objects`, and `risks` are of those at `index`."""
    assert risks.threats is not None  # they were assessed with a reaction
    state = vectors(objects.state)
    due, overdue = _braking(threats, risks.threats, index, objects, host, settings)
    in_the_way = threats["required_deceleration"] > 0
    # At a creep the way is shorter than the position's deviation, and no probability gets high.
    too_near = in_the_way & (threats["gap"] < settings["brake.hold_gap"])
    released = settings["alarm.criterion"] == "warning_probability"
    return Signals(
        ids=None if len(table) and table["id_type"].item(0) == IdType.INDEX else table["id"],
        position=state[:, 0],
        velocity=state[:, 1] - complex(host.speed, host.lateral_speed),
        level=table["warning_probability"] if released else threats["critical_probability"],
        believed=threats["belief"] >= 1,
        wanted=settings.alarm_sides.take(threats["direction"], mode="clip"),
        brake_due=due | too_near,
        brake_overdue=overdue | too_near,
        in_the_way=in_the_way,
        gap=threats["gap"],
    )


def _braking(
    threats: NDArray[Any], found: Threats, index: Ints, objects: Objects, host: Host, settings: Settings
) -> tuple[Bools, Bools]:
    """(n,) each: whether braking is due and helps, and whether it cannot wait at all."""
    likely = np.zeros(len(threats), dtype=bool)
    likely[index] = found.braking_helps & (found.critical_probability >= settings["alarm.threshold"])
    if not np.count_nonzero(likely):
        return likely, likely
    _, velocity, acceleration = vectors(objects.state).T
    emergency = np.zeros(len(threats))
    emergency[index] = found.emergency_probability
    last_chance = _last_chance(threats, velocity, host, settings)
    due = likely & ~_sideswipes(threats, velocity, host)
    due &= last_chance | (emergency >= settings["brake.threshold"])
    brakes = (acceleration * velocity.conj()).real < -_BRAKING * np.abs(velocity)
    return due, last_chance | brakes | (emergency >= _SURE * threats["critical_probability"])


def _sideswipes(threats: NDArray[Any], velocity: Vectors, host: Host) -> Bools:
    """(n,) it drives with the host, and would touch its flank. That is steered away from, not braked for."""
    travel = complex(host.speed, host.lateral_speed)
    alongside = (velocity * travel.conjugate()).real > LIKE_SPEED * abs(travel) ** 2
    facing = (SIDE_NORMALS.take(threats["direction"], mode="clip") * travel.conjugate()).real
    return alongside & (facing < _LEADING * abs(travel))


def _last_chance(threats: NDArray[Any], velocity: Vectors, host: Host, settings: Settings) -> Bools:
    """(n,) the host can only just stop short of the path of something that comes towards it.

    The emergency probability ends when the host stands, and so misses what would hit it there.
    """
    travel = complex(host.speed, host.lateral_speed)
    speed = abs(travel)
    room = speed * speed / (2 * threats["required_deceleration"])  # 0 where braking cannot avoid it
    needed = speed * settings["brake.time"] + speed * speed / (2 * settings["brake.deceleration"])
    needed += EMERGENCY_MARGIN_SHARE * settings["reaction.margin"]
    meets = (velocity * travel.conjugate()).real < -_MEETING_SPEED * speed
    return meets & (room > 0) & (room < needed)
