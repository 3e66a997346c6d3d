"""What all motion models share: the times of their knots, and the mean motion of a body."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors

KNOT_STEP = 0.5  # s; a cubic between such knots is 2e-4 of the radius off a turn of 1 rad/s
MOST_KNOTS = 256  # a longer horizon has longer steps
# s after the time that was asked for. The required deceleration looks that far, and needs less accuracy.
FAR_KNOTS = np.array([2.0, 5.0, 10.0])
ALONG_AND_ACROSS = np.array([[1], [1j]])

_MOST_SPLITS = 8  # of a step


class Motion(NamedTuple):
    """The mean motion of h bodies at k times. Every array is (k, h) unless it says otherwise."""

    time: Floats  # s from the bodies' own time
    position: Vectors
    velocity: Vectors
    turn: Floats  # rad since that time
    turn_rate: Floats
    clock: Floats  # s for which the errors have grown; it halts when the body does
    running: Floats  # the rate of the clock
    progress: Floats  # s for which a yaw rate has acted
    pace: Floats  # the rate of that
    axes: Vectors  # (2, k, h) where errors along and across the course point, as they have turned with it
    axes_rate: Vectors

    def of(self, bodies: slice) -> Motion:
        """That of some bodies."""
        return Motion._make([each[..., bodies] for each in self])


def knot_times(end: float, rate: float = 0.0) -> Floats:
    """(k,) equal steps from 0 to `end` or just past it, and then the far knots.

    Whatever turns or swings at `rate` rad/s gets a knot for each half radian.
    """
    splits = math.ceil(min(rate, _MOST_SPLITS)) if rate > 1 else 1
    step = max(KNOT_STEP / splits, end / MOST_KNOTS)
    return _even_times(step, math.ceil(end / step))


@functools.lru_cache(maxsize=16)
def _even_times(step: float, steps: int) -> Floats:
    times = np.append(np.arange(steps + 1) * step, steps * step + FAR_KNOTS)
    times.flags.writeable = False
    return times


def faded(time: Floats, time_constant: Floats | float) -> tuple[Floats, Floats]:
    """tau * (1 - exp(-t / tau)) and its rate: what a fading rate of 1 adds up to. tau may be infinite."""
    exponent = np.abs(time) * (-1 / time_constant) - 1e-300
    change = np.expm1(exponent)
    return time * (change / exponent), 1 + change
