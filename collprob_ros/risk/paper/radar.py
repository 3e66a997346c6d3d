"""The covariance that a radar's Kalman filter settles at (the paper's section V-A)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from collprob_ros.risk.arrays import Floats
from collprob_ros.risk.inputs import RiskError, arguments, calls
from collprob_ros.risk.motion.jerk import process_noise, transition_matrix


class Radar(NamedTuple):
    """The paper gives no noise values. These defaults were fitted to its Table II."""

    range_std: float = 0.25  # m
    azimuth_std: float = math.radians(0.75)
    range_rate_std: float = 0.1  # m/s
    cycle: float = 0.05  # s


def steady_state_covariance(state: ArrayLike, jerk_psd: ArrayLike, radar: Radar | None = None) -> Floats:
    """(6, 6) before a measurement, from the discrete algebraic Riccati equation.

    `state` is relative to the sensor, which measures range, azimuth and range rate. `jerk_psd` is
    (2, 2), its diagonal, or one number for both axes.
    """
    from scipy.linalg import solve_discrete_are  # here, as it would slow the start of the node

    radar = Radar() if radar is None else calls.instance("radar", radar, Radar)
    radar = Radar(*(arguments.positive(f"radar: {name}", value) for name, value in radar._asdict().items()))
    psd = arguments.planar_covariances("jerk_psd", jerk_psd, ())
    given = arguments.numbers("state", state).squeeze()
    if given.shape not in ((4,), (6,)):
        raise arguments.refusal("state", "x, y, vx, vy, with or without ax, ay", given)
    position, velocity = given[:4].reshape(2, 2)
    distance = float(np.hypot(*position))
    if distance == 0:
        raise RiskError("state: the distance from the radar must be positive")
    along = position / distance
    across = np.array([-along[1], along[0]]) / distance
    measurement = np.zeros((3, 6))
    measurement[0, :2] = measurement[2, 2:4] = along
    measurement[1, :2] = across
    measurement[2, :2] = across * (across @ velocity) * distance
    noise = process_noise(radar.cycle, psd)
    try:
        return solve_discrete_are(
            transition_matrix(radar.cycle).T, measurement.T, noise, np.diag(np.square(radar[:3]))
        )
    except (np.linalg.LinAlgError, ValueError) as error:
        raise RiskError("radar: the filter has no steady state; it needs a positive jerk_psd") from error
