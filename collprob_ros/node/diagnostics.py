"""The node's state as `/diagnostics`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from collprob_ros.formats.codes import FrameFlag, Status, flag_names, id_text
from collprob_ros.formats.risks import RiskArray

COUNTS = (
    "frames",
    "dropped",
    "refused",
    "repaired",
    "invalid",
    "resets",
    "pictures",
    "unusable_odometry",
    "unusable_transform",
    "unusable_trajectory",
)


def _status(name: str, level: bytes, message: str, values: Mapping[str, object]) -> Any:
    pairs = [
        KeyValue(key=key, value=f"{value:.4g}" if isinstance(value, float) else str(value))
        for key, value in values.items()
    ]
    return DiagnosticStatus(name=name, hardware_id="none", level=level, message=message, values=pairs)


def statuses(name: str, last: RiskArray | None, hint: str, figures: Mapping[str, object]) -> list[Any]:
    """One for the inputs and one for the alarm. `last` is the newest answer."""
    if last is None:
        return [
            _status(f"{name}: {part}", DiagnosticStatus.STALE, "waiting for objects", figures)
            for part in ("input", "alarm")
        ]
    known, flags = math.isfinite(last.probability), flag_names(FrameFlag, last.flags)
    doubtful = last.status != Status.OK or hint or last.flags & FrameFlag.TRAJECTORY_FALLBACK
    level = (
        DiagnosticStatus.ERROR if not known else DiagnosticStatus.WARN if doubtful else DiagnosticStatus.OK
    )
    message = "; ".join(filter(None, [last.status.name.lower(), last.detail, *flags, hint]))
    alarmed = [
        id_text(row["id"].tobytes(), row["id_type"]) for row in last.objects[last.objects["alarm"]][:10]
    ]
    alarm = (DiagnosticStatus.OK, "no alarm") if known else (DiagnosticStatus.STALE, "the risk is unknown")
    values = {
        "alarm": str(last.alarm).lower(),
        "probability": last.probability,
        "warning_probability": last.warning_probability,
        "objects": " ".join(alarmed),
    }
    return [
        _status(
            f"{name}: input",
            level,
            message,
            {"status": last.status.name.lower(), "objects_age": last.age, **figures},
        ),
        _status(
            f"{name}: alarm", *((DiagnosticStatus.WARN, "collision alarm") if last.alarm else alarm), values
        ),
    ]
