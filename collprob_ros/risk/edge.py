"""The Gaussian state as one straight edge sees it.

Every contact is a corner of one body meeting a side of the other. So an edge is a point of the
object, a point of the host, and a normal that is fixed to whichever body has the side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import owens_t

from .arrays import Bools, Floats, Vectors, clip, normal_density
from .intensity import Flux
from .moments import PP, VP, VV
from .prediction import LEAST_VARIANCE

LEAST_SPEED_VARIANCE = 1e-18
_MOST_CORRELATION = 1 - 1e-9


class Edges(NamedTuple):
    """Arrays of one shape, or that broadcast to it."""

    object_point: Vectors  # m, in the object's axes: its corner, or the middle of its side
    host_point: Vectors  # m, in the host's axes: the middle of its side, or its corner
    normal: Vectors  # the way in which the object must move to part from the host
    of_object: Bools  # the side is the object's, and `normal` is in the object's axes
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


def project(
    position: Vectors, velocity: Vectors, forward: Vectors, yaw_rate: Floats, moments: Vectors, edges: Edges
) -> EdgeState:
    """The transformation to a salient point (appendix D), then into the edge's axes.

    `forward` is the object's heading as a unit vector. All is in the host's frame.
    """
    lever = forward * edges.object_point
    to_edge = (np.where(edges.of_object, forward, 1.0) * edges.normal).conj()
    spin = yaw_rate * edges.of_object
    lever_in_edge = to_edge * lever
    gap = to_edge * (position - edges.host_point) + lever_in_edge
    rate = to_edge * velocity + 1j * (yaw_rate * lever_in_edge - spin * gap)

    isotropic, directional = moments[0], moments[1] * (to_edge * to_edge)
    same = isotropic.real + directional.real
    var_s, cov_ds = isotropic[PP].real - directional[PP].real, directional[PP].imag
    cov_vs = directional[VP].imag - isotropic[VP].imag
    # One deviation of heading moves d, s and v by these.
    by_d, by_s = edges.heading_std * -lever_in_edge.imag, edges.heading_std * lever_in_edge.real
    by_v = -yaw_rate * by_s
    # In axes that turn with the object, v gains spin * s.
    spun = spin * var_s
    return EdgeState(
        distance=gap.real,
        place=gap.imag,
        speed=rate.real,
        place_speed=rate.imag,
        var_d=np.maximum(same[PP] + by_d * by_d, LEAST_VARIANCE),
        var_s=var_s + by_s * by_s,
        var_v=same[VV] + spin * (2 * cov_vs + spun) + by_v * by_v,
        cov_ds=cov_ds + by_d * by_s,
        cov_vd=same[VP] + spin * cov_ds + by_v * by_d,
        cov_vs=cov_vs + spun + by_v * by_s,
    )


class OnLine(NamedTuple):
    """Place and speed, given that the distance is 0 (appendix A)."""

    place: Floats
    speed: Floats
    var_s: Floats
    var_v: Floats
    cov_vs: Floats


def on_line(state: EdgeState) -> OnLine:
    """Condition on d = 0."""
    gain_s, gain_v = state.cov_ds / state.var_d, state.cov_vd / state.var_d
    return OnLine(
        place=state.place - gain_s * state.distance,
        speed=state.speed - gain_v * state.distance,
        var_s=np.maximum(state.var_s - gain_s * state.cov_ds, LEAST_VARIANCE),
        var_v=np.maximum(state.var_v - gain_v * state.cov_vd, LEAST_SPEED_VARIANCE),
        cov_vs=state.cov_vs - gain_v * state.cov_ds,
    )


def inward_flux(line: OnLine, half_length: Floats, flux: Flux) -> Floats:
    """E[max(-v, 0) * 1{|s| < half_length} | d = 0]."""
    std_s, std_v = np.sqrt(line.var_s), np.sqrt(line.var_v)
    rho = clip(line.cov_vs / -(std_s * std_v), -_MOST_CORRELATION, _MOST_CORRELATION)
    low, high = (-half_length - line.place) / std_s, (half_length - line.place) / std_s
    return std_v * flux(-line.speed / std_v, low, high, rho)


def entry_intensity(state: EdgeState, half_length: Floats, flux: Flux) -> Floats:
    """The paper's mu, in entries per second."""
    std = np.sqrt(state.var_d)
    return normal_density(state.distance / std) / std * inward_flux(on_line(state), half_length, flux)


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
