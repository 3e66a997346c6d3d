"""Where in time the prediction is sampled: the adaptive sampler's choices."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, clip
from .screening import CLEAR, Clearance

SCOUT_STEP = 0.5  # s; the most between two samples
MOST_ROUNDS = 6

_NEGLIGIBLE = 22.0  # excess of squared clearance over the least: a span has under 2e-5 of that one's share
_FIRST_ROUND = 16  # samples, or three more than the scout's
_AROUND_PEAK = np.array([-0.4, 1.2, -1.2, 0.4, 2.2, -2.2])  # in widths of the peak
_OVER_WINDOW = (np.array([3, 5, 1, 4, 2, 0]) + 0.5) / 6
_PREFERENCE = np.array([1, 2, 3, 5, 7, 9, 4, 6, 8, 10, 11, 12])  # among those twelve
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


def first_samples(scout: Clearance, peak: Peak, times: Floats) -> tuple[Floats, Ints]:
    """(h, k) times, and how many of the scout's samples are not among them.

    The window runs from the first span that is not clear to the last. The scout's samples in it
    stay, and the others make way for more around the first peak, and wherever the bodies are close.
    """
    near = np.square(np.maximum(scout.between, 0.0))
    excess = near - near.min(axis=1, keepdims=True)
    matters, places = (excess < _NEGLIGIBLE) & (scout.between < CLEAR), np.arange(times.size)
    first, last = matters.argmax(axis=1)[:, None], times.size - 1 - matters[:, ::-1].argmax(axis=1)[:, None]
    outside, times = (places < first) | (places > last), times.repeat(len(near), axis=0)
    over = _spread_over(times, np.exp(-0.25 * np.minimum(excess, 400.0)), _OVER_WINDOW)
    candidates = np.concatenate(
        [times, peak.time[:, None] + peak.width[:, None] * _AROUND_PEAK, over], axis=1
    )
    order = np.empty(candidates.shape)
    order[:, : len(places)], order[:, len(places) :] = 99 * outside, _PREFERENCE
    chosen = order.argsort(axis=1, kind="stable")[:, : max(_FIRST_ROUND, len(places) + 3)]
    chosen = clip(
        candidates[np.arange(len(near))[:, None], chosen], times[0].take(first), times[0].take(last)
    )
    return np.sort(chosen, axis=1), outside.sum(axis=1)


def refined_samples(times: Floats, error: Floats) -> Floats:
    """More samples, in the spans with the largest estimated error."""
    added = _spread_over(times, np.sqrt(error) + 1e-30, _ADDED)
    return np.sort(np.concatenate([times, added], axis=1), axis=1)
