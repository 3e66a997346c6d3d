"""What the alarm is compared with, given the same delays and belief: a rule, and other thresholds."""

from __future__ import annotations

import numpy as np

from collprob_ros.drives import Frame
from collprob_ros.formats.compose import Body
from collprob_ros.formats.objects.listing import number_ids
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.alarm.latches import Alarm, Signals
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.summary.plain import first_touch

_UNIT_BOX = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2


def _outline(body: Body) -> np.ndarray:
    own = body.length * _UNIT_BOX.real + 1j * body.width * _UNIT_BOX.imag
    return body.position + np.exp(1j * body.heading) * own


def _time_to_collision(host: Body, other: Body, longest: float) -> float:
    """Of boxes that keep their velocity and heading; infinite if that is surely more than `longest` s."""
    velocity = other.velocity - host.velocity
    if abs(other.position - host.position) > abs(velocity) * longest + host.length + other.length:
        return np.inf
    return first_touch(_outline(host), _outline(other), velocity)


def _warning_only(
    ids: np.ndarray, position: np.ndarray, velocity: np.ndarray, level: np.ndarray, belief: np.ndarray
) -> Signals:
    never = np.zeros(len(level), dtype=bool)
    return Signals(
        ids, position, velocity, level, belief >= 1, ~never, never, never, never, np.full(len(level), np.inf)
    )


def rule_alarms(
    frames: list[Frame], answers: list[RiskArray], limits: tuple[float, ...], settings: Settings
) -> np.ndarray:
    """(limits, frames) whether a time to collision within the limit (s) has raised the alarm."""
    alarms = [Alarm() for _ in limits]
    found = np.zeros((len(limits), len(frames)), dtype=bool)
    for step, (frame, answer) in enumerate(zip(frames, answers, strict=True)):
        host = frame.host
        count = len(frame.others)
        times = np.array([_time_to_collision(host, other, max(limits)) for other in frame.others])
        signals = _warning_only(
            number_ids(np.array([other.id for other in frame.others])),
            np.array([host.own(other.position - host.position) for other in frame.others]),
            np.array([host.own(other.velocity - host.velocity) for other in frame.others]),
            times,
            answer.threats["belief"][answer.objects["index"].argsort()][:count],
        )
        for row, (limit, alarm) in enumerate(zip(limits, alarms, strict=True)):
            alarm.update(
                frame.time, signals._replace(level=1.0 * (times <= limit)), abs(host.velocity), settings
            )
            found[row, step] = alarm.on
    return found


def alarms_at(
    thresholds: tuple[float, ...], times: np.ndarray, answers: list[RiskArray], settings: Settings
) -> np.ndarray:
    """(thresholds, frames) the monitor's own alarm at other thresholds, from the numbers in its answers."""
    variants = [(Alarm(), settings.changed({"alarm.threshold": threshold})) for threshold in thresholds]
    found = np.zeros((len(thresholds), len(answers)), dtype=bool)
    for step, (time, answer) in enumerate(zip(times, answers, strict=True)):
        position = answer.objects["riskiest_corner_position"][:, :2] @ [1, 1j]
        signals = _warning_only(
            answer.objects["id"],
            position,
            0 * position,
            answer.threats["critical_probability"],
            answer.threats["belief"],
        )
        for row, (alarm, changed) in enumerate(variants):
            alarm.update(time, signals, answer.host_speed, changed)
            found[row, step] = alarm.on
    return found
