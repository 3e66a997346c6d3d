"""The host."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from . import arguments
from .arguments import RiskError
from .courses import Paths

MODELS = ("traffic", "jerk")
SIDES = ("front", "left", "right", "rear")
SIDE_NORMALS = np.array([1, 1j, -1j, -1])

_HOST_SIZES = ("length", "width", "speed_std", "yaw_rate_std")
_HOST_NUMBERS = (*_HOST_SIZES, "speed", "yaw_rate", "lateral_speed", "acceleration", "lateral_acceleration")


@dataclass(frozen=True, kw_only=True)
class Host:
    """The host's box, and the motion of its reference point."""

    length: float
    width: float
    speed: float = 0.0  # negative in reverse
    yaw_rate: float = 0.0
    lateral_speed: float = 0.0
    center_offset: complex = 0j  # from the reference point to the box's middle; also (x, y), or x alone
    speed_std: float = 0.0
    yaw_rate_std: float = 0.0
    model: str = "jerk"  # "jerk" keeps speed and yaw rate; "traffic" stops and straightens out
    acceleration: float = 0.0  # along x; only for "traffic"
    path: Paths | None = None  # one planned path, which replaces the model
    lateral_acceleration: float = 0.0  # along y; only its part in the direction of travel counts
    yaw_rate_time: float | None = None  # s in which the yaw rate fades; None: `Options.yaw_rate_time`

    def __post_init__(self) -> None:
        fields = vars(self)  # the way to complete a frozen instance
        for name in _HOST_NUMBERS:
            value = fields[name]
            if not isinstance(value, float):
                value = fields[name] = arguments.number(f"host: {name}", value, finite=False)
            if not math.isfinite(value) or (value < 0 and name in _HOST_SIZES):
                rule = "every value must be finite, and no size or deviation negative"
                raise RiskError(f"host: {rule}, but {name} is {value:g}")
        if not (isinstance(self.center_offset, complex) and cmath.isfinite(self.center_offset)):
            fields["center_offset"] = arguments.offsets("host: center_offset", self.center_offset, 1).item()
        fields["model"] = arguments.choice("host: model", self.model, MODELS)
        if self.yaw_rate_time is not None:
            time = fields["yaw_rate_time"] = arguments.number(
                "host: yaw_rate_time", self.yaw_rate_time, finite=False
            )
            if not time > 0:
                raise RiskError(f"host: yaw_rate_time must be positive, not {time:g}")
        if self.path is not None and not (isinstance(self.path, Paths) and len(self.path.owner) == 1):
            raise RiskError(
                "host: path must be one path, as in Paths(owner=0, weight=1, step=0.1, points=rows)"
            )
