"""The paper's two scenarios (its Table I), in REP 103 axes and from the middle of the host."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk import Host, Objects, Options, steady_state_covariance

HOST = Host(length=4.5, width=2.0)  # fitted: the paper gives no size
OPTIONS = Options(horizon=8.0, intensity="exact")
LOW_NOISE, MEDIUM_NOISE, HIGH_NOISE = 0.0101, 0.0405, 1.0125  # m^2/s^5
BIN = 0.1  # s
EDGES = np.arange(0.0, OPTIONS.horizon + BIN / 2, BIN)
MIDDLES = EDGES[:-1] + BIN / 2


class Case(NamedTuple):
    """A scenario, and what the paper reports for it."""

    state: tuple[float, ...]  # from the radar, at the middle of the front bumper
    jerk_amplitude: tuple[float, float]
    entries: tuple[float, float]  # Table II: through the front and the right side, for each path
    samples: int  # of its adaptive method


CASES = {
    "front": Case((10, 0, -2, -0.4, -0.2, 0), (-0.2, 0.3), (0.500, 0.142), 13),
    "front right": Case((10, -10, -2, 1.6, -0.001, 0.01), (-0.4, 0.5), (0.277, 0.463), 12),
}


def target(name: str, noise: float = LOW_NOISE, *, driven: bool = True) -> Objects:
    """A point with the radar's steady-state covariance. Without noise, that is the one for low noise."""
    case = CASES[name]
    return Objects.create(
        np.add(case.state, [HOST.length / 2, 0, 0, 0, 0, 0]),
        steady_state_covariance(case.state, [noise or LOW_NOISE] * 2),
        heading=0.0,
        noise_psd=(noise, noise),
        jerk_amplitude=case.jerk_amplitude if driven else (0, 0),
        jerk_frequency=0.5,
    )
