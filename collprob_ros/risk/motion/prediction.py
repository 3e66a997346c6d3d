"""Each object goes to its motion model, and the knots of all make the kernel's scene.

A new model is a function from objects to `Knots`, and a branch in `predictions`.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Prediction, Scene

from .course import knot_times
from .errors import drifting
from .forecast import forecast_knots
from .host import Plans, host_knots
from .jerk import jerk_knots
from .paths import Sampling, path_motion, turn_of
from .stopping import with_stops
from .traffic import object_start, traffic_motion


def predict(
    host: Host,
    objects: Objects,
    options: Options,
    end: float,
    *,
    age: float = 0.0,
    points: Vectors | None = None,
    plans: Plans | None = None,
    skewed: bool = True,
) -> Scene:
    """Up to the time `end`. `points` are (n, k) salient points, and `plans` replace the host's course.

    Without `skewed`, an object that may stop has one course like any other.
    """
    points = np.zeros((len(objects), 0), dtype=complex) if points is None else points
    # A value that is not finite becomes a NaN in that object's result, which says more than a warning.
    with np.errstate(all="ignore"):
        return Scene(
            size=complex(host.length, host.width),
            center_offset=complex(host.center_offset),
            host=engine.Tracks(host_knots(host, options, end, plans)),
            predictions=predictions(objects, options, end, age, skewed),
            outlines=engine.Outlines(objects, points),
        )


def predictions(objects: Objects, options: Options, end: float, age: float, skewed: bool) -> list[Prediction]:
    """One for each kind of course that occurs. The objects' states held `age` s before time 0."""
    found = []
    free = np.ones(len(objects), dtype=bool)
    forecasts = objects.forecasts
    paths = objects.paths
    if forecasts is not None and len(forecasts.owner):
        knots = forecast_knots(forecasts, objects.heading[forecasts.owner], end, age)
        found.append(Prediction(forecasts.owner, forecasts.weight, engine.Tracks(knots, smooth=False)))
        free[forecasts.owner] = False

    if paths is not None or objects.traffic.any():
        start, doubts = object_start(objects, options)
    if paths is not None and (rows := free[paths.owner].nonzero()[0]).size:
        owner = paths.owner[rows]
        step = paths.step[rows]
        points = np.asarray(paths.points[rows], dtype=complex)
        sampling = Sampling(step, points.shape[1], end + age)
        motion = path_motion(sampling, points, turn_of(points, step), step, objects.agile[owner])
        knots = drifting(motion, objects.heading[owner], doubts.take(owner), age)
        found.append(Prediction(owner, paths.weight[rows], engine.Tracks(knots)))
        free[owner] = False

    if (owner := (free & objects.traffic).nonzero()[0]).size:
        if len(owner) < len(objects):
            start, doubts = start.take(owner), doubts.take(owner)
        weight = np.ones(len(owner))
        if skewed:
            index, weight, start, doubts = with_stops(start, doubts)
            owner = owner[index]
        motion = traffic_motion(start, knot_times(end) + age)
        knots = drifting(motion, objects.heading[owner], doubts, age)
        found.append(Prediction(owner, weight, engine.Tracks(knots)))

    if (owner := (free & ~objects.traffic).nonzero()[0]).size:
        group = objects if len(owner) == len(objects) else objects.take(owner)
        found.append(Prediction(owner, np.ones(len(owner)), engine.Tracks(jerk_knots(group, end, age))))
    return found
