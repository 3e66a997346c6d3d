"""From a frame's numbers to what the alarm and the brake follow."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from collprob_ros.formats.codes import IdType
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import SIDES, Host, Objects, Risks
from collprob_ros.risk.arrays import Ints, vectors

from .latches import Signals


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
    helps, due = np.zeros((2, len(table)), dtype=bool)
    helps[index] = risks.threats.braking_helps
    due[index] = risks.threats.emergency_probability >= settings["brake.threshold"]
    released = settings["alarm.criterion"] == "warning_probability"
    sides = np.array([settings[f"alarm.{side}"] for side in SIDES])
    return Signals(
        ids=None if len(table) and table["id_type"][0] == IdType.INDEX else table["id"],
        position=position,
        velocity=velocity - complex(host.speed, host.lateral_speed),
        level=table["warning_probability"] if released else threats["critical_probability"],
        believed=threats["belief"] >= 1,
        wanted=sides.take(threats["direction"], mode="clip"),
        brake_due=helps & due,
        in_the_way=helps & (threats["required_deceleration"] > 0),
        gap=threats["gap"],
    )
