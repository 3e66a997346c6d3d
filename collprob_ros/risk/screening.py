"""A cheap bound that clears objects whose probability of contact is below 1e-6.

Contact needs the object to reach past each of the host's four side lines. Between two samples, the
mean gap to a line is at least the straight line between its end values less `bend`. Its deviation,
which is convex in time, is at most the straight line between its own. So their ratio z is least at
an end. If it stays above `CLEAR` for one line, Rice's formula limits the probability of reaching
that to about Phi(-z) + phi(z) times the integral of 0.4 * speed deviation / gap deviation over time,
which is of order 1: under 1e-6 in all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Vectors
from .heading import WIDE_STD
from .inputs import Host, Objects, Shape
from .motion.moments import DIRECTIONAL, ISOTROPIC, PP
from .motion.prediction import Relative
from .outline import DISC_MARGIN

CLEAR = 5.3  # standard deviations


class Reach(NamedTuple):
    """(n,) m: a box with rounded corners that holds an object and its salient points."""

    half_length: Floats
    half_width: Floats
    rounding: Floats
    swing: Floats  # how far one deviation of heading can move its outline


def reach(objects: Objects, points: Vectors) -> Floats:
    """The fields of `Reach` as one (4, n) array. `points` are the (n, k) salient points."""
    offset = objects.center_offset
    grown = np.where(objects.shape == Shape.DISC.value, 0.5 * DISC_MARGIN, 0.5)
    along = np.maximum(grown * objects.length + np.abs(offset.real), np.abs(points.real).max(axis=1))
    across = np.maximum(grown * objects.width + np.abs(offset.imag), np.abs(points.imag).max(axis=1))
    radius, known = np.hypot(along, across), objects.heading_std <= WIDE_STD
    return np.array([along * known, across * known, radius * ~known, radius * known * objects.heading_std])


def bend(state: Relative, steps: Floats) -> Floats:
    """(n, k - 1) m: how far the mean can stray from the straight line between two samples."""
    chord = state.position[:, 1:] - state.position[:, :-1]
    velocity = state.velocity
    return 0.25 * (np.abs(velocity[:, :-1] * steps - chord) + np.abs(velocity[:, 1:] * steps - chord))


class Clearance(NamedTuple):
    """The gaps to the host's four side lines, in standard deviations."""

    samples: Floats  # (4, n, k)
    between: Floats  # (n, k - 1) the bound for each span between samples, by its best line


def clearance(state: Relative, times: Floats, size: Reach, host: Host) -> Clearance:
    """`size` holds (n, 1) arrays."""
    cos, sin = np.abs(state.forward.real), np.abs(state.forward.imag)
    isotropic = state.moments[ISOTROPIC, PP].real + size.swing**2
    directional = state.moments[DIRECTIONAL, PP].real
    std = np.sqrt(np.abs([isotropic + directional, isotropic - directional]))
    extent = np.array(
        [
            size.half_length * cos + size.half_width * sin + (size.rounding + 0.5 * host.length),
            size.half_length * sin + size.half_width * cos + (size.rounding + 0.5 * host.width),
        ]
    )
    place = np.array([state.position.real, state.position.imag])
    gap = np.array([place, -place]) - extent
    turned = state.heading[:, 1:] - state.heading[:, :-1]
    stray = bend(state, times[:, 1:] - times[:, :-1]) + (size.half_length + size.half_width) * turned**2 / 8
    # At the start, the middle and the end of each span. Its halves may be cleared by different lines.
    first, last = gap[..., :-1] - stray, gap[..., 1:] - stray
    middle = (first + last) / (std[..., :-1] + std[..., 1:])
    halves = (
        np.minimum([first / std[..., :-1], last / std[..., 1:]], middle)
        .reshape(2, 4, *stray.shape)
        .max(axis=1)
    )
    return Clearance((gap / std).reshape(4, *cos.shape), np.minimum(*halves))
