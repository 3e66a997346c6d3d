"""The paper's sampler (section V-D), step for step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Floats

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
    """The times of the samples, in order.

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
            walked.update(t for t in (time - FINE_STEP, time + FINE_STEP) if before < t < after)
    return np.array(sorted(walked))
