"""The paper's sampler (section V-D), step for step."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.inputs import Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Entries, Scene

COARSE_STEP = 0.5  # s; the paper's delta t_1
FINE_STEP = 0.2  # s; delta t_2
LOW_INTENSITY = 0.01  # 1/s

_INSTANT = 1e-3  # s, over which the first acceleration is measured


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


def stepwise_entries(scene: Scene, options: Options) -> Entries:
    """By the trapezoid rule. The body and each salient point get a walk of their own."""
    parts = scene.outlines.parts
    points = scene.outlines.points()
    # The kernel's own sampler tells the objects that are clear, and those that cannot be computed.
    usual = engine.first_entries(scene, options)
    sides = 0.0 * usual.sides
    samples = usual.samples.copy()
    pieces = [np.zeros((5, 0))]
    for course in scene.owner.argsort(kind="stable"):
        owner, weight = scene.owner[course], scene.weight[course]
        if not usual.sides[owner].sum() > 0 or not weight > 0:
            continue
        alone = scene._replace(weight=np.where(np.arange(len(scene.weight)) == course, weight, 0.0))
        overlaps = engine.at_instants(alone, np.zeros(1))[owner, 0]
        for part, outline in enumerate([scene.outlines.body(owner)[0], *points[owner, :, None]]):
            times, entered = _walk(alone, course, part, outline, options)
            reached = overlaps[part].sum() + np.append(0.0, entered.sum(axis=1).cumsum())
            mass = np.diff(np.minimum(reached, weight), prepend=0.0)  # the first is the overlap
            begin, end = np.append(0.0, times[:-1]), np.append(0.0, times[1:])
            table = np.array([np.full(len(mass), owner * parts + part), mass, begin, end, 0.0 * mass])
            pieces.append(table[:, mass > 0])
            if part == 0:
                kept = mass[1:].sum() / max(entered.sum(), 1e-300)
                sides[owner] += overlaps[0] + kept * entered.sum(axis=0)
                samples[owner] = len(times)
    return usual._replace(sides=sides, samples=samples, pieces=np.hstack(pieces))


def _walk(alone: Scene, course: int, part: int, outline: Vectors, options: Options) -> tuple[Floats, Floats]:
    """The (k,) times of one part's samples, and the (k - 1, 4) entries between them by the host's side."""
    owner, weight = alone.owner[course], alone.weight[course]
    position, velocity, forward = engine.mean_at(alone, course, 0.0)
    acceleration = (engine.mean_at(alone, course, _INSTANT)[1] - velocity) / _INSTANT
    starts = []
    for back, depth in ((1, alone.size.real / 2), (-1j, alone.size.imag / 2), (1j, alone.size.imag / 2)):
        gap = (back * (position + forward * outline)).real.min() - depth
        starts += crossing_times(gap, (back * velocity).real, (back * acceleration).real)

    def by_side(times: Floats) -> Floats:
        return engine.at_instants(alone, times, options.intensity)[owner, :, part]

    times = stepwise_samples(lambda time: by_side(np.array([time])).sum() / weight, starts, options.horizon)
    values = by_side(times)
    return times, 0.5 * (values[1:] + values[:-1]) * np.diff(times)[:, None]
