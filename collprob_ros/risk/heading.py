"""An object's heading where none is known: from its velocity."""

from __future__ import annotations

import numpy as np

from .arrays import Floats

STANDSTILL_SPEED = 0.3  # m/s; below it a velocity tells no heading


def heading_from_velocity(state: Floats, covariance: Floats, fallback: Floats) -> tuple[Floats, Floats]:
    """The paper's Ackermann form, alpha = atan2(vy, vx), and its deviation by the Jacobian.

    Near standstill the result is `fallback`, with a deviation of pi: any heading.
    """
    vx, vy = state[:, 2], state[:, 3]
    squared = vx * vx + vy * vy
    moving = squared > STANDSTILL_SPEED**2
    across = vy * vy * covariance[:, 2, 2] - 2 * vx * vy * covariance[:, 2, 3] + vx * vx * covariance[:, 3, 3]
    std = np.sqrt(np.maximum(across, 0.0)) / np.where(moving, squared, 1.0)
    return np.where(moving, np.arctan2(vy, vx), fallback), np.where(moving, np.minimum(std, np.pi), np.pi)
