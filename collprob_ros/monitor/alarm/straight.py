"""The measures of a threat, for bodies that keep to straight lines along the host's axis."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.codes import NO_DIRECTION
from collprob_ros.formats.risks import THREAT, RiskArray
from collprob_ros.risk import Host, Objects
from collprob_ros.risk.arrays import vectors

_REACTION_TIME = 1.5  # s
_ORDINARY = 5.0  # m/s^2


def straight_threats(answer: RiskArray, host: Host, objects: Objects) -> None:
    """Fill in the answer's threats."""
    table = answer.objects
    position, velocity, _ = vectors(objects.state)[table["index"]].T
    closing = np.abs(velocity - host.speed)
    gap = np.maximum(np.abs(position) - (host.length + objects.length[table["index"]]) / 2, 0.0)
    threats = np.zeros(len(table), THREAT)
    threats["critical_probability"] = table["warning_probability"]
    threats["required_deceleration"] = closing**2 / (2 * gap + 1e-9)
    threats["impact_speed"] = closing
    threats["gap"] = gap
    threats["speed"] = np.abs(velocity)
    threats["belief"] = 1.0
    threats["direction"] = np.where(table["valid"], table["side_probability"].argmax(axis=1), NO_DIRECTION)
    ahead = threats["direction"] == 0
    threats["brake"] = table["alarm"] & ahead & (threats["required_deceleration"] > _ORDINARY)
    answer.threats = threats
    answer.brake = bool(threats["brake"].any())
    answer.host_speed = abs(host.speed)
    answer.stopping_distance = abs(host.speed) * _REACTION_TIME + host.speed**2 / (2 * _ORDINARY)
