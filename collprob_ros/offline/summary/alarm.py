"""One alarm, as `--alarms` and the scan results hold it."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

WARNING, BRAKE = "warning", "brake"


@dataclass(kw_only=True)
class Alarm:
    """A stretch of time in which a frame's `alarm` or `brake` was on, and the worst object in it.

    Units are SI, times count as `Played.time` does, and unknown is None.
    """

    scene: str | None = None
    host: str | None = None
    start: float
    duration: float = 0.0
    stamp: float  # of the first frame
    truncated: bool = False  # it was on in the first or the last frame that was played
    stage: str = WARNING  # the highest that it reached
    brake_start: float | None = None

    # The object in the first frame in which the alarm was on for it. An alarm may also have none.
    id: str | None = None
    label: str | None = None  # its class
    object_start: float | None = None
    direction: str | None = None
    host_speed: float | None = None
    speed: float | None = None
    gap: float | None = None
    impact_speed: float | None = None
    required_deceleration: float | None = None
    critical_probability: float | None = None
    warning_probability: float | None = None
    belief: float | None = None
    time_to_collision: float | None = None
    plain_time_to_collision: float | None = None

    # The same object, while the alarm was on for it. Frames that only remembered it give no extremes.
    least_gap: float | None = None
    least_plain_time_to_collision: float | None = None
    most_required_deceleration: float | None = None
    flags: list[str] = field(default_factory=list)

    other_ids: list[str] = field(default_factory=list)  # further objects, and later ids of this one
    explanation: str = ""

    @property
    def touched(self) -> bool:
        return self.least_gap is not None and self.least_gap <= 0

    @property
    def severity(self) -> tuple[bool, bool, float, float]:
        """Contact counts most, then the brake stage, then how near in time contact came, then its speed."""
        soonest = self.least_plain_time_to_collision
        nearness = -math.inf if soonest is None else -soonest
        return self.touched, self.stage == BRAKE, nearness, self.impact_speed or 0.0

    def fields(self) -> dict[str, Any]:
        """For JSON."""
        values = dataclasses.asdict(self)
        return {"class" if name == "label" else name: value for name, value in values.items()}

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Alarm:
        """Raises TypeError if they are not those of an alarm."""
        return cls(**{"label" if name == "class" else name: value for name, value in fields.items()})
