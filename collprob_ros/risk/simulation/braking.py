"""Paths that brake, each from its own speed and along its own line."""

from __future__ import annotations

import numpy as np

from collprob_ros.risk.arrays import Floats

from .poses import Poses


def braking(poses: Poses, times: Floats, start: float, deceleration: float, radius: float = 0.0) -> Poses:
    """Each path brakes from `start` on, unless it is slower by itself. `radius` is as in `Brakes.apply`."""
    places, headings = map(np.array, zip(*poses, strict=True))
    step = times[1]
    last = len(times) - 1
    each = np.arange(places.shape[1])
    chords = np.maximum(np.abs(np.diff(places, axis=0)), radius * np.abs(np.diff(headings, axis=0)))
    ways = np.vstack([np.zeros(len(each)), chords.cumsum(axis=0)])

    def at_start(values: Floats, steps: float) -> Floats:
        k = int(np.clip(steps, 0, max(len(values) - 2, 0)))
        return values[k] + (steps - k) * (values[min(k + 1, len(values) - 1)] - values[k])

    first_way = at_start(ways, start / step)
    speed = np.maximum(at_start(chords, start / step - 0.5), 0.0) / step
    passed = np.zeros(len(each), dtype=int)  # steps of the unbraked path
    for k, time in enumerate(times):
        if time <= start:
            passed[:] = min(k, last - 1)
            yield places[k], headings[k]
            continue
        slowed = np.minimum(time - start, speed / deceleration)
        way = np.minimum(first_way + slowed * (speed - 0.5 * deceleration * slowed), ways[k])
        passed += (way > ways[passed + 1, each]) & (passed < last - 1)
        share = np.clip((way - ways[passed, each]) / np.maximum(chords[passed, each], 1e-12), 0.0, 1.0)
        place, heading = (
            values[passed, each] + share * (values[passed + 1, each] - values[passed, each])
            for values in (places, headings)
        )
        yield place, heading
