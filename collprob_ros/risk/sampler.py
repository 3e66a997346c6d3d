"""Where in time the prediction is sampled: the adaptive sampler's choices."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, clip
from .screening import Clearance

SCOUT_STEP = 0.5  # s; the most between two samples
MOST_ROUNDS = 6

_AROUND_PEAK = np.array([-2.2, -1.2, -0.4, 0.4, 1.2, 2.2])  # in widths of the peak
_OVER_WINDOW = (np.arange(6) + 0.5) / 6
_ADDED = (np.arange(10) + 0.5) / 10


@functools.lru_cache(maxsize=8)
def even_times(horizon: float, warning_time: float, step: float) -> Floats:
    """(1, k) from 0 to the horizon, at most `step` apart, with the warning time among them."""
    split = min(warning_time, horizon)
    parts = [
        np.linspace(a, b, 1 + int(np.ceil((b - a) / step - 1e-9))) for a, b in ((0, split), (split, horizon))
    ]
    return np.concatenate([parts[0], parts[1][1:]])[None]


class Peak(NamedTuple):
    """(h,) the first peak of the body's intensity, as the scout's samples show it."""

    span: Ints
    step: Floats  # s, of that span
    share: Floats  # of that step
    time: Floats
    width: Floats  # s, one deviation


def first_peak(scout: Clearance, times: Floats) -> Peak:
    """The deterministic time at which the last of the host's four side lines is crossed.

    Where the mean misses the host, the lines are first moved out to its nearest pass, so that a
    peak with no crossing is found in the same way.
    """
    each = np.arange(len(scout.between))
    least = np.minimum(scout.samples[..., 1:], scout.samples[..., :-1]).max(axis=0)
    nearest = least.min(axis=1)
    level = np.maximum(nearest + 0.5, 0.0)
    span = (least <= level[:, None]).argmax(axis=1)
    before, after = scout.samples[:, each, span], scout.samples[:, each, span + 1]
    fall = np.maximum(before - after, 1e-9)
    share = clip((before - level) / fall, 0.0, 1.0)
    last = share.argmax(axis=0)
    begin = times[0, span]
    step = times[0, span + 1] - begin
    share = share[last, each]
    return Peak(span, step, share, begin + step * share, clip(step / fall[last, each], 0.01, SCOUT_STEP))


def _spread_over(times: Floats, weight: Floats, shares: Floats) -> Floats:
    """(h, len(shares)) times that split the spans' (h, k) weight into these shares."""
    reached = weight.cumsum(axis=1)
    wanted = reached[:, -1:] * shares
    span = (reached[:, None, :-1] < wanted[:, :, None]).sum(axis=2)
    each = np.arange(len(weight))[:, None]
    end = times[each, span + 1]
    return end - (end - times[each, span]) * (reached[each, span] - wanted) / weight[each, span]


def first_samples(scout: Clearance, peak: Peak, times: Floats) -> Floats:
    """The scout's samples, more around the first peak, and more wherever the bodies are close."""
    times = times.repeat(len(peak.time), axis=0)
    around = clip(peak.time[:, None] + peak.width[:, None] * _AROUND_PEAK, 0.0, times[0, -1])
    near = np.maximum(scout.between, 0.0) ** 2
    over = _spread_over(
        times, np.exp(0.25 * (near.min(axis=1, keepdims=True) - near).clip(-100)), _OVER_WINDOW
    )
    return np.sort(np.concatenate([times, around, over], axis=1), axis=1)


def refined_samples(times: Floats, error: Floats) -> Floats:
    """More samples, in the spans with the largest estimated error."""
    added = _spread_over(times, np.sqrt(error) + 1e-30, _ADDED)
    return np.sort(np.concatenate([times, added], axis=1), axis=1)
