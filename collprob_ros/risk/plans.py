"""Many candidate courses of the host at once, for a planner."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, vectors
from .inputs import Host, Objects, Options, RiskError, calls
from .kernel import engine
from .kernel.scene import NEGLIGIBLE
from .motion.host import Plans, heading_along
from .motion.prediction import predict
from .timing import ContactTimes


@dataclass(frozen=True)
class PlanRisks:
    """The result for m plans and n objects. The fields mean what those of `Risks` do."""

    probability: Floats  # (m, n)
    warning_probability: Floats  # (m, n)
    time_to_collision: Floats  # (m, n) s

    @property
    def total_probability(self) -> Floats:
        """(m,) of contact with any of the objects, taken as independent."""
        return 1.0 - (1.0 - self.probability).prod(axis=1)


def read_plans(host: Host, plans: ArrayLike, step: float) -> Plans:
    """A user's (m, k, 2) or (m, k, 3) array, checked."""
    expected = "plans: expected numbers of shape (plans, 2 or more points, 2 or 3)"
    try:
        if np.iscomplexobj(plans):
            raise TypeError("complex")
        array = np.asarray(plans, dtype=float)
    except (TypeError, ValueError) as error:
        raise RiskError(expected) from error
    if array.ndim != 3 or array.shape[1] < 2 or array.shape[2] not in (2, 3):
        raise RiskError(f"{expected}, not {array.shape}")
    if not np.isfinite(array).all():
        raise RiskError(
            f"plans: must be finite, and plan {np.isfinite(array).all(axis=(1, 2)).argmin()} is not"
        )
    if not (isinstance(step, int | float | np.number) and 0 < step < np.inf):
        raise RiskError(f"step: must be positive and finite, not {step!r}")
    points = vectors(array[:, :, :2])[:, :, 0]
    steps = np.full(len(array), float(step))
    heading = np.unwrap(array[:, :, 2], axis=1) if array.shape[2] == 3 else heading_along(host, points, steps)
    return Plans(points, heading, steps)


def assess_plans(
    host: Host,
    plans: ArrayLike,
    objects: Objects | Sequence[Objects],
    options: Options | None = None,
    *,
    step: float,
) -> PlanRisks:
    """The risk of each plan with each object.

    `plans` is (m, k, 2), x and y of the host's reference point, or (m, k, 3) with its heading, `step` s
    apart from time 0. Without headings the host turns with its plan. Beyond its end a plan runs on
    straight until the horizon. The host gives the box, and the errors of speed and yaw rate.
    """
    objects, options = calls.checked_scene(host, objects, options)
    courses = read_plans(host, plans, step)
    shape = len(courses.points), len(objects)
    if 0 in shape:
        return PlanRisks(np.zeros(shape), np.zeros(shape), np.zeros(shape))
    scene = predict(host, objects, options, options.horizon, plans=courses)
    entries = engine.first_entries(scene, options)
    times = ContactTimes.collect(scene, entries)
    probability = np.minimum(entries.sides.sum(axis=1), 1.0)
    warning = np.minimum(times.probability(options.warning_time)[:, 0], probability)
    median = np.where(probability >= NEGLIGIBLE, times.median()[:, 0], np.nan)
    return PlanRisks(probability.reshape(shape), warning.reshape(shape), median.reshape(shape))
