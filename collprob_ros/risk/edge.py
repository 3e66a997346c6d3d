"""The Gaussian state as one straight edge sees it.

Every contact is a corner of one body meeting a side of the other. So an edge is a point of the
object, a point of the host, and a normal that is fixed to whichever body has the side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import owens_t

from .arrays import Floats, Vectors, clip, normal_density
from .intensity import Flux
from .motion.moments import PP, VP, VV
from .motion.prediction import LEAST_VARIANCE, Relative

LEAST_SPEED_VARIANCE = 1e-18
_MOST_CORRELATION = 1 - 1e-9


class Edges(NamedTuple):
    """Edges as they lie at one time each, in the host's frame."""

    lever: Vectors  # m, from the object's reference point to its corner, or to the middle of its side
    host_point: Vectors  # m; the middle of the host's side, or its corner
    to_edge: Vectors  # turns the way in which the object must move to part from the host onto x
    of_object: Floats  # 1 where the side is the object's, and turns with it; else 0
    half_length: Floats  # m
    heading_std: Floats  # rad, carried by the Jacobian


class EdgeState(NamedTuple):
    """Distance d across the edge, place s along it, and the rate v of d. Contact is d = 0."""

    distance: Floats
    place: Floats
    speed: Floats
    place_speed: Floats
    var_d: Floats
    var_s: Floats
    var_v: Floats
    cov_ds: Floats
    cov_vd: Floats
    cov_vs: Floats


def project(state: Relative, edges: Edges) -> EdgeState:
    """The transformation to a salient point (appendix D), then into the edge's axes."""
    to_edge, yaw_rate = edges.to_edge, state.yaw_rate
    spin, lever = yaw_rate * edges.of_object, to_edge * edges.lever
    gap, rate = to_edge * (state.position - edges.host_point) + lever, to_edge * state.velocity

    isotropic, directional = state.moments[0], state.moments[1] * (to_edge * to_edge)
    same = isotropic.real + directional.real
    var_s, cov_ds = isotropic[PP].real - directional[PP].real, directional[PP].imag
    cov_vs = directional[VP].imag - isotropic[VP].imag
    # One deviation of heading moves d, s and v by -by_d, by_s and -by_v.
    by_d, by_s = edges.heading_std * lever.imag, edges.heading_std * lever.real
    by_v = yaw_rate * by_s
    # In axes that turn with the object, v gains spin * s.
    turned = cov_vs + spin * var_s
    return EdgeState(
        distance=gap.real,
        place=gap.imag,
        speed=rate.real - yaw_rate * lever.imag + spin * gap.imag,
        place_speed=rate.imag + yaw_rate * lever.real - spin * gap.real,
        var_d=np.maximum(same[PP] + by_d * by_d, LEAST_VARIANCE),
        var_s=var_s + by_s * by_s,
        var_v=same[VV] + spin * (cov_vs + turned) + by_v * by_v,
        cov_ds=cov_ds - by_d * by_s,
        cov_vd=same[VP] + spin * cov_ds + by_v * by_d,
        cov_vs=turned - by_v * by_s,
    )


class OnLine(NamedTuple):
    """Place and speed, given that the distance is 0 (appendix A)."""

    place: Floats
    speed: Floats
    var_s: Floats
    var_v: Floats
    cov_vs: Floats
    gain: Floats  # of the place, for each metre of distance


def on_line(state: EdgeState) -> OnLine:
    """Condition on d = 0."""
    gain_s, gain_v = state.cov_ds / state.var_d, state.cov_vd / state.var_d
    return OnLine(
        place=state.place - gain_s * state.distance,
        speed=state.speed - gain_v * state.distance,
        var_s=np.maximum(state.var_s - gain_s * state.cov_ds, LEAST_VARIANCE),
        var_v=np.maximum(state.var_v - gain_v * state.cov_vd, LEAST_SPEED_VARIANCE),
        cov_vs=state.cov_vs - gain_v * state.cov_ds,
        gain=gain_s,
    )


def weighted_flux(line: OnLine, half_length: Floats, weight: Floats, flux: Flux) -> Floats:
    """weight * E[max(-v, 0) * 1{|s| < half_length} | d = 0]."""
    std_v, per_s = np.sqrt(line.var_v), -1 / np.sqrt(line.var_s)
    rho = clip(line.cov_vs * per_s / std_v, -_MOST_CORRELATION, _MOST_CORRELATION)
    scale = weight * std_v
    return scale * flux(
        -line.speed / std_v,
        (line.place + half_length) * per_s,
        (line.place - half_length) * per_s,
        rho,
        scale,
    )


def entry_intensity(state: EdgeState, half_length: Floats, flux: Flux) -> Floats:
    """The paper's mu, in entries per second."""
    std = np.sqrt(state.var_d)
    return weighted_flux(on_line(state), half_length, normal_density(state.distance / std) / std, flux)


def wedge_probability(state: EdgeState, half_length: Floats) -> Floats:
    """The signed mass of the triangle between the mean and the edge, through Owen's T.

    Over the edges of a polygon it sums to the probability of being inside.
    """
    line = on_line(state)
    depth = -state.distance / np.sqrt(state.var_d)
    depth[np.abs(depth) < 1e-100] = 1e-100
    slope = np.array([-half_length - line.place, half_length - line.place]) / (np.sqrt(line.var_s) * depth)
    low, high = np.arctan(slope) / (2 * np.pi) - owens_t(depth, slope)
    return high - low
