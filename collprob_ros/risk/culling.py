"""Which pairs of edge and span have a share in the probability."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, clip
from .minkowski import Boundary, Gaps
from .motion.moments import ISOTROPIC, VV
from .motion.prediction import Relative
from .screening import CLEAR, bend

_MARGIN = 14.5  # of score: what has under 0.001 of the likeliest pair's entries is skipped
_SHORT_SPAN = 0.3  # s; shorter ones are judged as if this long, or many negligible ones could add up


class LivePairs(NamedTuple):
    """The pairs that remain."""

    start: Ints  # flat indices into (edges, times), rising
    outflow: Floats  # roughly, how much has flowed out over the edge's line by then, next to the body


def live_pairs(boundary: Boundary, state: Relative, gaps: Gaps, steps: Floats) -> LivePairs:
    """Entries need the object near the edge's line, near the boundary, and not surely moving out.

    So a pair has about exp(-score / 2) of them. That needs few digits, and single precision halves
    the work. So does laying the edges end to end, with a span of no length from one to the next.
    """
    shape, owner = gaps.std.shape, boundary.owner.take(boundary.row)
    speed_std, of_span = (
        np.sqrt(2 * np.abs(state.moments[ISOTROPIC, VV].real)),
        np.zeros((3, len(steps), shape[1]), np.float32),
    )
    stretch = np.maximum(_SHORT_SPAN / (steps + 1e-12), 1.0) * (steps > 0)
    of_span[:, :, :-1] = bend(state, steps), np.maximum(speed_std[:, 1:], speed_std[:, :-1]) * steps, stretch
    stray, wander, stretch = of_span.take(owner, axis=1).reshape(3, -1)

    per_std, z = np.zeros((2, gaps.std.size + 1), np.float32)
    per_std[:-1] = 1 / (gaps.std.ravel() + 1e-9)
    z[:-1] = clip(gaps.distance.ravel() * per_std[:-1], -1e9, 1e9)
    before, after, per_std = z[:-1], z[1:], np.maximum(per_std[1:], per_std[:-1])
    stray, wander = stray * per_std, wander * per_std + 1e-6
    rise, low = after - before, np.minimum(before, after) - stray
    rate, apart = (
        np.abs(rise) + 2 * stray,
        boundary.farthest(low.reshape(shape)).take(boundary.row, axis=0).ravel(),
    )
    off, leaving = np.maximum(np.maximum(apart, -low - rate), 0.0), np.maximum(rise - 4 * stray, 0.0) / wander
    weight = boundary.weight.astype(np.float32).take(boundary.row).repeat(shape[1])
    score = (
        off * off
        + leaving * leaving
        - 2 * np.log(np.minimum((rate + 0.4 * wander) * stretch, 1.0) * weight + 1e-30)
    )

    of_edge = np.minimum.reduceat(score, np.arange(0, score.size, shape[1]))
    best = -np.maximum.reduceat(
        boundary.farthest(-of_edge[:, None])[: boundary.bodies, 0], boundary.first_rows
    )
    start = (score < np.minimum(best + _MARGIN, CLEAR * CLEAR).take(owner).repeat(shape[1])).nonzero()[0]

    outside = np.tanh(0.8 * z)  # about 2 Phi(z) - 1
    outflow = clip(outside[1:] - outside[:-1], 0.0, 0.5 - 0.5 * np.tanh(0.8 * apart))
    return LivePairs(start, np.minimum(outflow.reshape(shape).cumsum(axis=1).take(start), 1.0))
