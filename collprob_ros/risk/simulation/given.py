"""Paths, plans and forecasts, path by path. The curve through their points is SciPy's."""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors, vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.motion.course import faded
from collprob_ros.risk.motion.forecast import forecast_heading, forecast_modes
from collprob_ros.risk.motion.host import Plans, host_doubts
from collprob_ros.risk.motion.paths import STILL, slopes, turn_of
from collprob_ros.risk.motion.traffic import object_start

from .poses import Draws, Poses, draw, wandered


def _curve(values: Vectors, step: float, times: Floats, *, runs_on: bool = True) -> Vectors:
    from scipy.interpolate import CubicHermiteSpline  # here, as it would slow the start of the node

    slope = slopes(values)
    if not runs_on:
        slope[-1] = 0.0
    steps = times / step
    within = np.minimum(steps, len(values) - 1)
    return CubicHermiteSpline(np.arange(len(values)), values, slope)(within) + (steps - within) * slope[-1]


def _ticks(points: Vectors, step: float, times: Floats) -> Floats:
    """For how long the body moves between each of the times and the next."""
    moving = np.abs(np.diff(points)) > STILL * step
    middles = times + 0.5 * times[1]
    return np.where(moving[np.minimum(middles / step, len(moving) - 1).astype(int)], times[1], 0.0)


def path_poses(one: Objects, row: int, draws: Draws, options: Options) -> Poses:
    """The traffic model's errors, along and across one of the object's paths."""
    assert one.paths is not None
    points = np.asarray(one.paths.points[row], dtype=complex)
    step = one.paths.step[row]
    turns = _curve(turn_of(points[None], np.array([step]))[0], step, draws.times, runs_on=False)
    ticks = np.full(len(turns), draws.times[1]) if one.agile[0] else _ticks(points, step, draws.times)
    _, doubts = object_start(one, options)
    offset, velocity = vectors(draw(draws.rng, doubts.covariance[0], draws.count)).T
    heading = one.heading[0] + draws.normal(one.heading_std[0])
    strayed = np.zeros(draws.count, dtype=complex)
    for mean, turn, tick in zip(_curve(points, step, draws.times), turns, ticks, strict=True):
        yield mean + doubts.direction[0] * (offset + np.exp(1j * turn) * strayed), heading + turn
        following = wandered(velocity, doubts, tick, draws)
        strayed = strayed + 0.5 * (velocity + following) * tick
        velocity = following


def forecast_poses(one: Objects, row: int, draws: Draws) -> Poses:
    """Each path keeps its two standard normal numbers through all steps."""
    forecasts = one.forecasts
    assert forecasts is not None
    step = forecasts.step[row]
    headings = forecast_heading(forecasts, one.heading[forecasts.owner])
    along, across = (_curve(mode[row], step, draws.times) for mode in forecast_modes(forecasts, headings))
    means = _curve(forecasts.mean[row], step, draws.times)
    first, second = draws.normal(), draws.normal()
    heading_error = draws.normal(one.heading_std[0])
    for k, heading in enumerate(_curve(headings[row], step, draws.times, runs_on=False)):
        yield means[k] + first * along[k] + second * across[k], heading + heading_error


def plan_poses(host: Host, plan: Plans, draws: Draws, options: Options) -> Poses:
    """A host that drives its plan with a wrong speed and a wrong yaw rate."""
    points = plan.points[0]
    step = plan.step[0]
    means = _curve(points, step, np.append(draws.times, draws.times[-1] + draws.times[1]))
    headings = _curve(plan.heading[0], step, draws.times, runs_on=False)
    doubts = host_doubts(host, options)
    speed_error = doubts.speed * draws.normal()
    yaw_rate_error = draws.normal(doubts.yaw_rate)
    ticks = _ticks(points, step, draws.times)
    turned, _ = faded(np.append(0.0, ticks.cumsum()), doubts.yaw_rate_time)
    position = np.full(draws.count, means[0])
    for k, heading in enumerate(headings):
        ahead = speed_error * ticks[:k].sum() * np.exp(1j * heading)
        yield position + ahead, heading + yaw_rate_error * turned[k]
        position = position + (means[k + 1] - means[k]) * np.exp(
            0.5j * yaw_rate_error * (turned[k] + turned[k + 1])
        )
