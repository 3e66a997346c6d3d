"""The node's state as the statuses of `/diagnostics`, in the form that `formats.cdr.writer` takes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from collprob_ros.formats.codes import FrameFlag, Status, flag_names, id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.formats.threats import critical_probability
from collprob_ros.monitor.settings.node import LEVELS
from collprob_ros.monitor.settings.values import Settings

DIAGNOSTICS_TYPE = "diagnostic_msgs/msg/DiagnosticArray"

COUNTS = (
    "frames",
    "dropped",
    "refused",
    "repaired",
    "rates_replaced",
    "remembered",
    "invalid",
    "resets",
    "pictures",
    "unusable_odometry",
    "unusable_transform",
    "unusable_trajectory",
)

_DOUBTFUL = FrameFlag.TRAJECTORY_FALLBACK | FrameFlag.HOST_RATES_REPLACED
_MOST_IDS = 10
_UNKNOWN = "the risk is unknown"


class _Part(NamedTuple):
    level: str  # one of LEVELS
    message: str
    values: Mapping[str, object]


def _blind(last: RiskArray) -> bool:
    """Whether the frame as a whole failed. A frame whose objects are all invalid is only degraded."""
    return math.isnan(last.probability) and last.status != Status.DEGRADED


def _ids(objects: NDArray[Any]) -> str:
    return " ".join(id_text(row["id"].tobytes(), row["id_type"]) for row in objects[:_MOST_IDS])


def _input(last: RiskArray, settings: Settings, hint: str, figures: Mapping[str, object]) -> _Part:
    if _blind(last):
        level = settings["diagnostics.unknown_level"]
    elif last.status != Status.OK or hint or last.flags & _DOUBTFUL:
        level = settings["diagnostics.degraded_level"]
    else:
        level = "ok"
    status = last.status.name.lower()
    message = "; ".join(filter(None, [status, last.detail, *flag_names(FrameFlag, last.flags), hint]))
    return _Part(level, message, {"status": status, "objects_age": last.age, **figures})


def _alarm(last: RiskArray, settings: Settings) -> _Part:
    values = {
        "alarm": last.alarm,
        "probability": last.probability,
        "warning_probability": last.warning_probability,
        "critical_probability": critical_probability(last),
        "objects": _ids(last.objects[last.objects["alarm"]]),
    }
    if last.alarm:
        return _Part(settings["diagnostics.alarm_level"], "collision alarm", values)
    if math.isnan(last.probability):
        return _Part("stale", _UNKNOWN, values)
    return _Part("ok", "no alarm", values)


def _brake(last: RiskArray) -> _Part:
    """ERROR means `brake` and nothing else. Whether blindness stops the vehicle is for `input` to say."""
    values = {
        "brake": last.brake,
        "host_speed": last.host_speed,
        "stopping_distance": last.stopping_distance,
        "objects": _ids(last.objects[last.threats["brake"]]),
    }
    if last.brake:
        return _Part("error", f"brake; {_UNKNOWN}" if _blind(last) else "brake", values)
    if _blind(last):
        return _Part("warn", _UNKNOWN, values)
    return _Part("ok", "no braking", values)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return value if isinstance(value, str) else str(value).lower()


def statuses(
    name: str, last: RiskArray | None, settings: Settings, hint: str, figures: Mapping[str, object]
) -> list[dict[str, Any]]:
    """One each for the inputs, the alarm and the brake. `last` is the newest answer."""
    if last is None:
        parts = dict.fromkeys(("input", "alarm", "brake"), _Part("stale", "waiting for objects", figures))
    else:
        parts = {
            "input": _input(last, settings, hint, figures),
            "alarm": _alarm(last, settings),
            "brake": _brake(last),
        }
    return [
        {
            "name": f"{name}: {subject}",
            "hardware_id": "none",
            "level": LEVELS.index(part.level),
            "message": part.message,
            "values": [{"key": key, "value": _text(value)} for key, value in part.values.items()],
        }
        for subject, part in parts.items()
    ]
