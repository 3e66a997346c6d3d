"""A predictor's own forecasts as knots.

A forecast says how large the error is at each step, but not how the steps' errors go together. They
are taken to be one and the same error that grows, as they are for a wrong speed or a wrong course.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.inputs import Forecasts
from collprob_ros.risk.kernel.scene import Errors, Knots

from .paths import Sampling, path_motion, slopes, turn_of


def forecast_heading(forecasts: Forecasts, heading: Floats) -> Floats:
    """(h, k) the given headings, or else the owners' (h,) `heading` as it turns with the mean."""
    if forecasts.heading is not None:
        return np.unwrap(forecasts.heading, axis=1)
    return heading[:, None] + turn_of(forecasts.mean, forecasts.step)


def forecast_modes(forecasts: Forecasts, heading: Floats) -> Vectors:
    """(2, h, k) the errors along and across the (h, k) heading, by each covariance's symmetric root:

    sqrt(C) = (C + s I) / sqrt(trace C + 2 s),  with s = sqrt(det C)
    """
    xx, xy, yy = (forecasts.covariance[..., row, column] for row, column in ((0, 0), (0, 1), (1, 1)))
    s = np.sqrt(np.maximum(xx * yy - xy * xy, 0.0))
    size = np.maximum(np.sqrt(np.abs(xx + yy + 2 * s)), 1e-100)
    of_x, of_y = (xx + s + 1j * xy) / size, (xy + 1j * (yy + s)) / size
    cos, sin = np.cos(heading), np.sin(heading)
    return np.array([cos * of_x + sin * of_y, cos * of_y - sin * of_x])


def forecast_knots(forecasts: Forecasts, first_heading: Floats, end: float, age: float) -> Knots:
    """Beyond its end a forecast runs on straight, and its errors grow as in its last step."""
    count, points = forecasts.mean.shape
    sampling = Sampling(forecasts.step, points, end + age)
    heading = forecast_heading(forecasts, first_heading)
    motion = path_motion(sampling, forecasts.mean, heading, np.ones(count), np.ones(count, dtype=bool))
    along, across = (sampling.curve(mode, slopes(mode)) for mode in forecast_modes(forecasts, heading))
    modes, rates = map(np.array, zip(along, across, strict=True))
    return Knots(
        time=motion.time - age,
        position=motion.position,
        velocity=motion.velocity,
        heading=motion.turn,
        yaw_rate=motion.turn_rate,
        errors=Errors.of_two_modes(modes, rates),
        smooth=False,
    )
