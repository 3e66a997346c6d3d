"""The paper's sampler (section V-D), step for step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors
from collprob_ros.risk.contact import Entries, intensity_at, overlap
from collprob_ros.risk.inputs import Options
from collprob_ros.risk.intensity import METHODS
from collprob_ros.risk.minkowski import Boundary
from collprob_ros.risk.motion.prediction import Prediction

COARSE_STEP = 0.5  # s; the paper's delta t_1
FINE_STEP = 0.2  # s; delta t_2
LOW_INTENSITY = 0.01  # 1/s


def crossing_times(gap: float, speed: float, acceleration: float) -> list[float]:
    """The times t > 0 at which gap + speed t + acceleration t^2 / 2 falls through 0."""
    squared = speed * speed - 2 * acceleration * gap
    if squared < 0 or (divisor := squared**0.5 - speed) == 0:
        return []
    time = 2 * gap / divisor
    return [time] if time > 0 else []


def stepwise_samples(intensity: Callable[[float], float], starts: list[float], horizon: float) -> Floats:
    """The times of all samples, in order.

    `starts` are the deterministic times of crossing the front, left and right. The paper leaves
    open what happens with none inside the horizon: then the walk starts from its end.
    """
    values: dict[float, float] = {}

    def value(time: float) -> float:
        if time not in values:
            values[time] = intensity(time)
        return values[time]

    start = max([time for time in starts if time <= horizon] or [horizon], key=value)
    walked = {start}
    for step, end in ((-COARSE_STEP, 0.0), (COARSE_STEP, horizon)):
        time = start
        while time != end:
            time = min(max(time + step, 0.0), horizon)
            walked.add(time)
            if value(time) <= LOW_INTENSITY:
                break
    coarse = sorted(walked)
    for before, time, after in zip(coarse, coarse[1:], coarse[2:], strict=False):
        if (values[time] - values[before]) * (values[after] - values[time]) < 0:
            walked.update(t for k in (-2, -1, 1, 2) if before < (t := time + k * FINE_STEP) < after)
    return np.array(sorted(walked | set(values)))


def stepwise_entries(
    prediction: Prediction, index: Ints, boundary: Boundary, parts: list[Vectors], options: Options
) -> tuple[Entries, int]:
    """One hypothesis by the trapezoid rule, and the number of the body's samples.

    `parts` are the outlines of the body and of its points. Each gets a walk of its own.
    """
    host, start = prediction.host.host, prediction.relative(index, np.array([[0.0, 1e-3]]))
    forward, position, velocity = start.forward[0, 0], start.position[0, 0], start.velocity[0, 0]
    acceleration = (start.velocity[0, 1] - velocity) / 1e-3
    lines = ((1, host.length / 2), (-1j, host.width / 2), (1j, host.width / 2))
    _, inside, sides = overlap(boundary, start, boundary.gaps(start))
    walks = []
    for part, outline in enumerate(parts):

        def by_side(times: Floats, part: int = part) -> Floats:
            return intensity_at(
                boundary, prediction.relative(index, times[None]), METHODS[options.intensity]
            )[0, part]

        starts = []
        for back, half in lines:
            gap = (back * (position + forward * outline)).real.min() - half
            starts += crossing_times(gap, (back * velocity).real, (back * acceleration).real)
        times = stepwise_samples(lambda time: float(by_side(np.array([time])).sum()), starts, options.horizon)
        values = by_side(times)
        pieces = 0.5 * (values[:, 1:] + values[:, :-1]) * np.diff(times)
        reached = np.concatenate([[0.0], pieces.sum(axis=0).cumsum()])
        walks.append((times, np.minimum(reached, 1 - inside[0, part])))
        if part == 0:
            sides = sides + pieces.sum(axis=1) * walks[0][1][-1] / max(reached[-1], 1e-300)
    merged = np.unique(np.concatenate([times for times, _ in walks]))
    count = np.array([[np.diff(np.interp(merged, *walk)) for walk in walks]])
    return Entries(merged[None], inside, count, count / 2, count / 3, sides), len(walks[0][0])
