"""From a frame's numbers to what the alarm and the brake follow."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import IdType
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import SIDES, Host, Objects, Risks
from collprob_ros.risk.arrays import Bools, Ints, Vectors, vectors
from collprob_ros.risk.inputs import SIDE_NORMALS
from collprob_ros.risk.reaction.policy import EMERGENCY_MARGIN_SHARE, LIKE_SPEED

from .latches import Signals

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
    position, velocity, _ = vectors(objects.state).T
    helps = np.zeros(len(table), dtype=bool)
    helps[index] = risks.threats.braking_helps
    due = helps & (threats["critical_probability"] >= settings["alarm.threshold"])
    if due.any():
        too_late = _last_chance(threats, velocity, host, settings)
        too_late[index] |= risks.threats.emergency_probability >= settings["brake.threshold"]
        due &= too_late & ~_sideswipes(threats, velocity, host)
    released = settings["alarm.criterion"] == "warning_probability"
    sides = np.array([settings[f"alarm.{side}"] for side in SIDES])
    return Signals(
        ids=None if len(table) and table["id_type"][0] == IdType.INDEX else table["id"],
        position=position,
        velocity=velocity - complex(host.speed, host.lateral_speed),
        level=table["warning_probability"] if released else threats["critical_probability"],
        believed=threats["belief"] >= 1,
        wanted=sides.take(threats["direction"], mode="clip"),
        brake_due=due,
        in_the_way=threats["required_deceleration"] > 0,
        gap=threats["gap"],
    )


def _sideswipes(threats: NDArray[Any], velocity: Vectors, host: Host) -> Bools:
    """(n,) it drives with the host, and would touch its flank. That is steered away from, not braked for."""
    travel = complex(host.speed, host.lateral_speed)
    alongside = (velocity * travel.conjugate()).real > LIKE_SPEED * abs(travel) ** 2
    facing = (SIDE_NORMALS.take(threats["direction"], mode="clip") * travel.conjugate()).real
    return alongside & (facing < _LEADING * abs(travel))


def _last_chance(threats: NDArray[Any], velocity: Vectors, host: Host, settings: Settings) -> Bools:
    """(n,) the host can still stop short of the path of something that comes towards it, but not for much longer.

    The emergency probability ends when the host stands, and so misses what would hit it there.
    """
    travel = complex(host.speed, host.lateral_speed)
    speed = abs(travel)
    room = speed * speed / (2 * threats["required_deceleration"])  # 0 where braking cannot avoid it
    needed = speed * settings["brake.time"] + speed * speed / (2 * settings["brake.deceleration"])
    needed += EMERGENCY_MARGIN_SHARE * settings["reaction.margin"]
    meets = (velocity * travel.conjugate()).real < -_MEETING_SPEED * speed
    return meets & (room > 0) & (room < needed)
