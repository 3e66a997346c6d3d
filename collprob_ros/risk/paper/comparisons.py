"""The older times to collision that the paper compares with (section VI).

Both take one object's reference point at constant acceleration, and one side of a host that drives
straight on.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors, vectors
from collprob_ros.risk.inputs import SIDE_NORMALS, SIDES, Host, Objects, RiskError, arguments, calls
from collprob_ros.risk.motion.jerk import predict_state
from collprob_ros.risk.simulation.poses import draw


def _crossing(host: Host, state: Floats, side: str) -> tuple[Floats, Floats, Floats]:
    """For (n, 6) states: when the side's line is crossed inwards, how fast, and how far past its end."""
    if calls.instance("host", host, Host).yaw_rate:
        raise RiskError("host: this needs a host that does not turn")
    side = arguments.choice("side", side, SIDES)
    normal = SIDE_NORMALS[SIDES.index(side)]
    depth, half = (host.length / 2, host.width / 2)[:: 1 if normal.real else -1]
    relative: Vectors = vectors(state) - [host.center_offset, complex(host.speed, host.lateral_speed), 0]
    position, velocity, acceleration = (relative * normal.conjugate()).T
    gap = position.real - depth
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.sqrt(velocity.real**2 - 2 * acceleration.real * gap)
        time = 2 * gap / (speed - velocity.real)
    time = np.where((time > 0) & (time < np.inf), time, np.nan)
    return time, speed, np.abs((position + time * (velocity + 0.5 * time * acceleration)).imag) - half


def initial_condition_times(
    host: Host, one: Objects, side: str = "front", *, paths: int = 100_000, seed: int = 0
) -> Floats:
    """(paths,) s: when states drawn at time 0 enter through the side, without process noise; NaN if never."""
    one = calls.one_object("one", one)
    rng = np.random.default_rng(arguments.whole("seed", seed, 0))
    states = one.state[0] + draw(rng, one.covariance[0], arguments.whole("paths", paths, 1))
    time, _, beyond = _crossing(host, states, side)
    return np.where(beyond <= 0, time, np.nan)


def implicit_function_gaussian(host: Host, one: Objects, side: str = "front") -> tuple[float, float]:
    """Mean and deviation (s) of the time to cross the side's endless line; NaN if the mean never does.

    By the implicit function theorem, the deviation is the gap's at that time, over the speed.
    """
    one = calls.one_object("one", one)
    side = arguments.choice("side", side, SIDES)
    (time,), (speed,), _ = _crossing(host, one.state[:1], side)
    if np.isnan(time):
        return np.nan, np.nan
    axis = int(side in ("left", "right"))
    return float(time), float(np.sqrt(predict_state(one, time)[1][axis, axis]) / speed)
