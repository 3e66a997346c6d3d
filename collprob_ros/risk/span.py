"""The entry intensity through an edge, integrated over the span between two time samples.

The intensity's factor p(d = 0) = phi(z) / sigma, with z = mean / deviation of the distance, can be
far narrower than any step. It need not be sampled: with z as the variable of integration it is a
piece of the standard normal. The other factor, the inward flux, is slow by comparison. It is taken
once, at the mean of that piece, with the place's variance widened by the piece's spread.

The result is exact for a sharp peak inside a span, and for no uncertainty at all. What remains is
the error of drawing straight lines between the samples, which is estimated too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .arrays import Floats, clip, normal_density
from .edge import EdgeState, OnLine, inward_flux, on_line
from .intensity import Flux

_LEAST_RISE = 1e-3  # of z; keeps the moments of the piece from cancelling


class SpanEntries(NamedTuple):
    """For each pair of edge and span."""

    count: Floats  # the expected number of entries
    when: Floats  # their mean time, as a share of the span
    spread: Floats  # and its deviation
    error: Floats  # an estimate, of `count`


def _normal_piece(start: Floats, rise: Floats) -> tuple[Floats, Floats, Floats]:
    """Of phi on [start, start + rise]: its mean height, and mean and deviation as shares of the way."""
    rise = np.copysign(np.maximum(np.abs(rise), _LEAST_RISE), rise)
    # Mirrored into the lower tail, where the distribution function keeps its digits.
    mirror = np.copysign(1.0, -2 * start - rise)
    ends = mirror * np.array([start, start + rise])
    rise = mirror * rise
    density, below = normal_density(ends), ndtr(ends)
    height = (below[1] - below[0]) / rise
    mass = np.maximum(height, 1e-100) * rise
    mean = (density[0] - density[1]) / mass
    moment = ends * density
    found = height > 1e-60
    variance = np.where(found, 1 + (moment[0] - moment[1]) / mass - mean * mean, np.inf)
    share = np.where(found, clip((mean - ends[0]) / rise, 0.0, 1.0), 0.5)
    return height, share, np.sqrt(clip(variance / (rise * rise), 0.0, 1 / 12))


def span_entries(ends: EdgeState, jump: Floats, step: Floats, half_length: Floats, flux: Flux) -> SpanEntries:
    """`ends` holds (2, pairs) arrays: the state at the start and the end of each span of `step` s.

    `jump` is the distance by which the edge is misplaced, as the leading corner changes in the span.
    """
    std = np.sqrt(ends.var_d)
    z = ends.distance / std
    rise = z[1] - z[0]
    height, share, share_std = _normal_piece(z[0], rise)

    # From the share of z's way to the share of time, for a mean and a deviation that are linear in time.
    scale = std[1] + share * (std[0] - std[1])
    when = share * std[0] / scale
    middle_std = std[0] * std[1] / scale
    spread = np.minimum(share_std * middle_std / scale, 0.3)

    table = np.array(ends)
    start, change = table[:, 0], table[:, 1] - table[:, 0]
    # Variances grow as the square of time does, so they take the weight that is right for var_d.
    middle = start + change * (when * (std[0] + middle_std) / (std[0] + std[1]))
    middle[:2] = start[:2] + change[:2] * when
    state, moved = EdgeState(*middle), EdgeState(*change)
    line = on_line(state)

    gain = state.cov_ds / state.var_d
    swept = moved.place - gain * moved.distance
    widening = (swept * spread) ** 2
    # The flux in units of z per span. Its mean, the rise of z, makes the spans add up exactly.
    unit = step / scale
    widened = OnLine(
        line.place, rise, line.var_s + widening, line.var_v * unit * unit + 1e-24, line.cov_vs * unit
    )
    count = height * inward_flux(widened, half_length, flux)

    # How far the curved mean strays from the straight one, across and along the edge.
    growing = ends.cov_vd / std
    stray = np.abs(moved.speed - state.distance / middle_std * (growing[1] - growing[0])) * (step / 8) + jump
    wander = line.var_v * step * step + 16 * stray * stray + 1e-24
    travel = moved.distance**2
    delay = stray / np.sqrt(travel + wander)
    slip = np.abs(moved.place_speed - gain * moved.speed) * (step / 8) + delay * np.abs(swept)
    blur = widened.var_s + slip * slip
    beyond = (np.abs(line.place) - half_length) / np.sqrt(blur)
    at_end = normal_density(beyond)
    on_edge = np.where(beyond > 0, at_end, 1 - at_end)
    crossing = height * (np.maximum(-rise, 0.0) + 0.4 * np.sqrt(widened.var_v))
    # Entries pass the edge's end, or their spread along it is not normal.
    misplaced = crossing * at_end * (slip / np.sqrt(blur) + 0.2 * (widening / blur) ** 2)
    # The mean turns round near the line, and dips further than the samples show.
    nearest = np.maximum(np.abs(state.distance) - stray - 0.5 * np.abs(moved.distance), 0.0) / middle_std
    dip = np.minimum(stray / middle_std, 2.5) * normal_density(np.sqrt(nearest * nearest + travel / wander))
    # One millisecond in the time of the entries counts as 0.001 of probability.
    late = count * delay * step
    return SpanEntries(
        count,
        when,
        spread,
        misplaced + dip * on_edge + late + crossing * np.minimum(jump / middle_std, 1.0) * on_edge,
    )
