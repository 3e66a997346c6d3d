"""How those involved react."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass

from collprob_ros.risk.inputs import RiskError

HOST_STANDS_BELOW = 0.05  # m/s
LIKE_SPEED = 0.5  # the least share of the host's speed, for a vehicle that drives with it
EMERGENCY_MARGIN_SHARE = 0.15  # of the margin, for braking at the last moment
LONGEST_LOOK = 30.0  # s; what has not stopped by then stops dead


@dataclass(frozen=True)
class Reaction:
    """The ordinary reaction of a driver, and the host's emergency braking."""

    time: float = 1.15  # s until the braking begins
    deceleration: float = 6.0  # m/s^2
    brake_time: float = 0.35  # s; the same two in an emergency
    brake_deceleration: float = 7.0
    margin: float = 2.0  # m that the one who brakes wants to keep; it is less at low closing speeds

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, numbers.Real) and math.isfinite(value) and not value < 0):
                raise RiskError(f"reaction: {name} must be finite and not negative, not {value!r}")
            if name.endswith("deceleration") and value == 0:
                raise RiskError(f"reaction: {name} must be positive")
