"""Each object goes to its motion model, and the knots of all make the kernel's scene.

A new model is a function from objects to `Knots`, and a method of `Predictor` that `predict` calls.
"""

from __future__ import annotations

import functools

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Knots, Scene

from .course import Motion, knot_times
from .errors import Doubts, drifting
from .forecast import forecast_knots
from .host import Plans, host_motion, host_start, host_times, own_knots, own_plan, planned_knots
from .jerk import jerk_knots
from .paths import Sampling, path_motion
from .stopping import as_given, with_stops
from .traffic import Start, object_start, traffic_motion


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
    plans = plans or own_plan(host)
    predictor = Predictor(objects, options, end, age)
    # A value that is not finite becomes a NaN in that object's result, which says more than a warning.
    with np.errstate(all="ignore"):
        predictor.add_forecasts()
        predictor.add_paths()
        if plans is None:
            own = host_start(host, options)
            motion = predictor.add_traffic(skewed=skewed, host=own)
            knots = own_knots(host, options, own, motion or host_motion(own, end))
        else:
            predictor.add_traffic(skewed=skewed)
            knots = planned_knots(host, options, plans, end)
        predictor.add_jerk()
    return Scene(
        size=complex(host.length, host.width),
        center_offset=complex(host.center_offset),
        tracks=engine.Tracks([knots, *predictor.knots]),
        owner=np.concatenate(predictor.owners),
        weight=np.concatenate(predictor.weights),
        outlines=engine.Outlines(objects, corners, points),
    )


class Predictor:
    """Collects courses. Each method takes the objects that it is for, of those that have none yet."""

    def __init__(self, objects: Objects, options: Options, end: float, age: float) -> None:
        """The objects' states held `age` s before time 0."""
        self.knots: list[Knots] = []
        self.owners = [np.zeros(0, dtype=int)]
        self.weights = [np.zeros(0)]
        self._objects = objects
        self._options = options
        self._end = end
        self._age = age
        self._taken = np.zeros(len(objects), dtype=bool)

    def _add(self, owner: Ints, weight: Floats, knots: Knots) -> None:
        self.owners.append(owner)
        self.weights.append(weight)
        self.knots.append(knots)
        self._taken[owner] = True

    @functools.cached_property
    def _start(self) -> tuple[Start, Doubts]:
        return object_start(self._objects, self._options)

    def add_forecasts(self) -> None:
        forecasts = self._objects.forecasts
        if forecasts is not None and len(forecasts.owner):
            knots = forecast_knots(forecasts, self._objects.heading[forecasts.owner], self._end, self._age)
            self._add(forecasts.owner, forecasts.weight, knots)

    def add_paths(self) -> None:
        paths = self._objects.paths
        if paths is None or not len(rows := (~self._taken[paths.owner]).nonzero()[0]):
            return
        owner = paths.owner[rows]
        step = paths.step[rows]
        points = np.asarray(paths.points[rows], dtype=complex)
        doubts = self._start[1].take(owner)
        sampling = Sampling(step, points.shape[1], self._end + self._age)
        motion = path_motion(sampling, points, None, doubts.direction, self._objects.agile[owner])
        knots = drifting(motion, self._objects.heading[owner], doubts, self._age)
        self._add(owner, paths.weight[rows], knots)

    def add_traffic(self, *, skewed: bool, host: Start | None = None) -> Motion | None:
        """NumPy's time goes by its calls, so the `host` rides along if it can. Then this is its motion."""
        owner = (self._objects.traffic & ~self._taken).nonzero()[0]
        if not len(owner):
            return None
        start, doubts = self._start
        if len(owner) < len(self._objects):
            start, doubts = start.take(owner), doubts.take(owner)
        courses = with_stops(start, doubts) if skewed else as_given(start, doubts)
        times = knot_times(self._end)
        own = None
        if host is None or len(host_times(host, self._end)) > len(times):
            motion = traffic_motion(courses.start, times[:, None] + self._age)
        else:
            ages = np.full(len(courses.body) + 1, self._age)
            ages[-1] = 0.0
            both = traffic_motion(courses.start.joined(host), times[:, None] + ages)
            motion = both.of(slice(-1))
            own = both.of(slice(-1, None))
        owner = owner[courses.body]
        knots = drifting(motion, self._objects.heading[owner], courses.doubts, self._age)
        self._add(owner, courses.weight, knots)
        return own

    def add_jerk(self) -> None:
        owner = (~self._taken).nonzero()[0]
        if len(owner):
            group = self._objects if len(owner) == len(self._objects) else self._objects.take(owner)
            self._add(owner, np.ones(len(owner)), jerk_knots(group, self._end, self._age))
