"""The full transformation of a state to a salient point (appendix D), in the Ackermann limit."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from collprob_ros.risk.arrays import Floats, vectors
from collprob_ros.risk.heading import STANDSTILL_SPEED
from collprob_ros.risk.inputs import arguments

_UNIT_ERRORS = vectors(np.eye(6)).T[:, None, :]  # (3, 1, 6) one unit of each of the state's numbers


def to_salient_point(
    state: ArrayLike,
    covariance: ArrayLike,
    offset: ArrayLike,
    *,
    jerk: ArrayLike = 0j,
    heading: ArrayLike = 0.0,
) -> tuple[Floats, Floats]:
    """(n, 6) states and (n, 6, 6) covariances of the point at `offset`, (x, y) in the object's axes.

    With the heading alpha = atan2(vy, vx), and lever = R(alpha) * offset:

        position     + lever
        velocity     + i alpha' lever                alpha'  = Im(a / v)
        acceleration + (i alpha'' - alpha'^2) lever  alpha'' = Im(jerk / v - (a / v)^2)

    The covariance goes through the Jacobian. Near standstill, the object keeps `heading`.
    """
    state = arguments.states("state", state)
    count = len(state)
    covariance = arguments.covariances("covariance", covariance, count)
    offset = arguments.offsets("offset", offset, count)[:, None]
    jerk = arguments.offsets("jerk", jerk, count)[:, None]
    heading = arguments.each("heading", heading, count)[:, None]
    position, velocity, acceleration = vectors(state).T[:, :, None]
    moving = np.abs(velocity) > STANDSTILL_SPEED
    inverse = moving / np.where(moving, velocity, 1.0)
    lever = offset * np.exp(1j * np.where(moving, np.angle(velocity), heading))
    ratio = acceleration * inverse
    rate = ratio.imag
    factors = np.array([np.ones_like(rate), 1j * rate, 1j * (jerk * inverse - ratio**2).imag - rate**2])
    moved = np.array([position, velocity, acceleration]) + factors * lever

    _, d_velocity, d_acceleration = _UNIT_ERRORS
    d_ratio = (d_acceleration - ratio * d_velocity) * inverse
    d_second = (-jerk * inverse**2 * d_velocity - 2 * ratio * d_ratio).imag
    d_factors = np.array([0 * d_ratio, 1j * d_ratio.imag, 1j * d_second - 2 * rate * d_ratio.imag])
    columns = _UNIT_ERRORS + (d_factors + factors * 1j * (d_velocity * inverse).imag) * lever
    jacobian = np.stack([columns.real, columns.imag], axis=1).reshape(6, -1, 6).transpose(1, 0, 2)
    mean = np.ascontiguousarray(moved[:, :, 0].T).view(float)
    return mean, jacobian @ covariance @ jacobian.transpose(0, 2, 1)
