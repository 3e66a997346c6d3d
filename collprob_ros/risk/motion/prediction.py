"""Each object goes to its motion model, and the knots of all make the kernel's scene.

A new model is a function from objects to `Knots`, and a branch in `predictions`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Knots, Scene

from .course import knot_times
from .errors import drifting
from .forecast import forecast_knots
from .host import Plans, host_knots
from .jerk import jerk_knots
from .paths import Sampling, path_motion, turn_of
from .stopping import as_given, with_stops
from .traffic import object_start, traffic_motion


class Prediction(NamedTuple):
    """h courses. An object has one, or several with weights."""

    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,)
    knots: Knots


def predict(
    host: Host,
    objects: Objects,
    options: Options,
    end: float,
    *,
    age: float = 0.0,
    corners: bool = False,
    points: Vectors | None = None,
    plans: Plans | None = None,
    skewed: bool = True,
) -> Scene:
    """Up to the time `end`. `plans` replace the host's course.

    The salient points are the `corners`, and the (n, k) `points`.
    Without `skewed`, an object that may stop has one course like any other.
    """
    # A value that is not finite becomes a NaN in that object's result, which says more than a warning.
    with np.errstate(all="ignore"):
        found = predictions(objects, options, end, age, skewed)
        tracks = engine.Tracks([host_knots(host, options, end, plans), *(each.knots for each in found)])
    return Scene(
        size=complex(host.length, host.width),
        center_offset=complex(host.center_offset),
        tracks=tracks,
        owner=np.concatenate([np.zeros(0, dtype=int), *(each.owner for each in found)]),
        weight=np.concatenate([np.zeros(0), *(each.weight for each in found)]),
        outlines=engine.Outlines(objects, corners, points),
    )


def predictions(objects: Objects, options: Options, end: float, age: float, skewed: bool) -> list[Prediction]:
    """One for each kind of course that occurs. The objects' states held `age` s before time 0."""
    found = []
    free = np.ones(len(objects), dtype=bool)
    forecasts = objects.forecasts
    paths = objects.paths
    if forecasts is not None and len(forecasts.owner):
        knots = forecast_knots(forecasts, objects.heading[forecasts.owner], end, age)
        found.append(Prediction(forecasts.owner, forecasts.weight, knots))
        free[forecasts.owner] = False

    if paths is not None or objects.traffic.any():
        start, doubts = object_start(objects, options)
    if paths is not None and (rows := free[paths.owner].nonzero()[0]).size:
        owner = paths.owner[rows]
        step = paths.step[rows]
        points = np.asarray(paths.points[rows], dtype=complex)
        sampling = Sampling(step, points.shape[1], end + age)
        own = doubts.take(owner)
        motion = path_motion(sampling, points, turn_of(points, step), own.direction, objects.agile[owner])
        knots = drifting(motion, objects.heading[owner], own, age)
        found.append(Prediction(owner, paths.weight[rows], knots))
        free[owner] = False

    if (owner := (free & objects.traffic).nonzero()[0]).size:
        if len(owner) < len(objects):
            start, doubts = start.take(owner), doubts.take(owner)
        courses = with_stops(start, doubts) if skewed else as_given(start, doubts)
        owner = owner[courses.body]
        motion = traffic_motion(courses.start, knot_times(end) + age, courses.surge)
        knots = drifting(motion, objects.heading[owner], courses.doubts, age)
        found.append(Prediction(owner, courses.weight, knots))

    if (owner := (free & ~objects.traffic).nonzero()[0]).size:
        group = objects if len(owner) == len(objects) else objects.take(owner)
        found.append(Prediction(owner, np.ones(len(owner)), jerk_knots(group, end, age)))
    return found
