"""The choices of method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from collprob_ros.risk.kernel.methods import METHODS

from . import arguments

SAMPLERS = ("adaptive", "stepwise", "uniform")


@dataclass(frozen=True, kw_only=True)
class Options:
    """How far ahead to look, and by which method."""

    horizon: float = 5.0
    warning_time: float = 2.0  # the shorter horizon of `Risks.warning_probability`
    intensity: str = "auto"
    sampler: str = "adaptive"
    tolerance: float = 0.003  # about the most that the integral over time is off
    time_step: float = 0.05  # uniform sampler
    corner_threshold: float = 0.1  # the first corner whose probability passes it is the riskiest
    yaw_rate_time: float = 5.0  # traffic model: time constant with which a yaw rate fades
    acceleration_time: float = 0.3  # traffic model: how long speeding up lasts

    def __post_init__(self) -> None:
        choices: dict[str, Any] = {"intensity": METHODS, "sampler": SAMPLERS}
        fields = vars(self)
        for name, value in fields.items():
            fields[name] = (
                arguments.choice(name, value, choices[name])
                if name in choices
                else arguments.positive(name, value)
            )
