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

from .arrays import Floats, Vectors, clip, normal_density
from .edge import EdgeState, OnLine, on_line, weighted_flux
from .intensity import Flux

_LEAST_RISE = 1e-3  # of z; keeps the moments of the piece from cancelling


class Piece(NamedTuple):
    """For each pair of edge and span: the part of the standard normal that z runs through."""

    height: Floats  # its mean density
    rise: Floats  # of z
    when: Floats  # its mean time, as a share of the span
    spread: Floats  # and its deviation
    blend: Floats  # the share of the span's change of variance that is reached by then
    distance: Floats  # m, at that time
    travel: Floats  # m, the distance's change over the span
    scale: Floats  # m for one unit of z, as z moves then


def normal_piece(distance: Floats, std: Floats) -> Piece:
    """From (2, pairs) values at the start and the end of each span, for lines between them."""
    start, end = distance / std
    rise = end - start
    # Mirrored into the lower tail, where the distribution function keeps its digits.
    mirror = np.copysign(1.0, -start - end)
    width = np.copysign(np.maximum(np.abs(rise), _LEAST_RISE), rise) * mirror
    start = mirror * start
    ends = np.array([start, start + width])
    (first, last), below = (density := normal_density(ends)), ndtr(ends)
    height = (below[1] - below[0]) / width
    per_mass = 1 / (np.maximum(height, 1e-100) * width)
    mean, moment = (first - last) * per_mass, ends * density
    variance = 1 + (moment[0] - moment[1]) * per_mass - mean * mean
    share = clip((mean - start) / width, 0.0, 1.0)

    # From the share of z's way to the share of time.
    before, after = std
    scale = after + share * (before - after)
    when, growth = share * before / scale, after / scale
    spread = np.minimum(np.sqrt(np.abs(variance)) * growth * before / (np.abs(width) * scale), 0.3)
    blend, travel = when * before * (1 + growth) / (before + after), distance[1] - distance[0]
    return Piece(height, rise, when, spread, blend, distance[0] + when * travel, travel, scale)


def span_entries(
    piece: Piece, state: EdgeState, bend: Vectors, step: Floats, half_length: Floats, flux: Flux
) -> tuple[Floats, Floats]:
    """The expected number of entries in each span of `step` s, and an estimate of its error.

    `state` holds at the piece's mean time, with the speeds of the straight lines. `bend` is how far
    the curved mean strays from those, across the edge and along it.
    """
    line = on_line(state._replace(distance=piece.distance))
    swept = np.abs(state.place_speed * step - line.gain * piece.travel)
    widening = np.square(swept * piece.spread)
    # The flux in units of z per span. Its mean, the rise of z, makes the spans add up exactly.
    unit = step / piece.scale
    widened = OnLine(
        line.place,
        piece.rise,
        line.var_s + widening,
        line.var_v * unit * unit + 1e-24,
        line.cov_vs * unit,
        line.gain,
    )
    entries = weighted_flux(widened, half_length, piece.height, flux)

    # Turning, a change of the leading corner and the deviation's own curve bend the distance too.
    wander, away = line.var_v * step * step, np.abs(piece.distance)
    stray = np.abs(bend.real) + np.abs(state.distance - piece.distance) + 0.125 * away * wander / state.var_d
    wander += 16 * stray * stray + 1e-24
    travel = piece.travel * piece.travel
    delay = stray / np.sqrt(travel + wander)
    slip = np.abs(bend.imag - line.gain * bend.real) + delay * swept
    blur = 1 / np.sqrt(widened.var_s + slip * slip)
    beyond = (np.abs(line.place) - half_length) * blur
    at_end = normal_density(beyond)
    crossing = piece.height * (np.maximum(-piece.rise, 0.0) + 0.4 * np.sqrt(widened.var_v))
    # Entries pass the edge's end, or their spread along it is not normal.
    misplaced = crossing * at_end * (slip * blur + 0.2 * np.square(widening * blur * blur))
    # The mean turns round near the line, and dips further than the samples show.
    nearest = np.square(np.maximum(away - stray - 0.5 * np.abs(piece.travel), 0.0)) / state.var_d
    dip = np.minimum(stray / np.sqrt(state.var_d), 2.5) * np.exp(
        -0.5 * np.minimum(nearest + travel / wander, 99)
    )
    # One millisecond in the time of the entries counts as 0.001 of probability.
    return entries, misplaced + 0.4 * dip * np.maximum(at_end, beyond < 0) + entries * delay * step
