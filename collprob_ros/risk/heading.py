"""An object's heading: from its velocity where none is known, and quadrature over its error."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .arrays import Floats, Ints, clip, normal_density, ranks

STANDSTILL_SPEED = 0.3  # m/s; below it a velocity tells no heading
WIDE_STD = 0.3  # rad; above it a lever arm's swing is far from a straight line

_MOST_PER_SIDE = 5
_MOST_NODES = 64
_CUTS = np.linspace(-3.0, 3.0, 49)


def heading_from_velocity(state: Floats, covariance: Floats, fallback: Floats) -> tuple[Floats, Floats]:
    """The paper's Ackermann form, alpha = atan2(vy, vx), and its deviation by the Jacobian.

    Near standstill the result is `fallback`, with a deviation of pi: any heading.
    """
    vx, vy = state[:, 2], state[:, 3]
    squared = vx * vx + vy * vy
    moving = squared > STANDSTILL_SPEED**2
    across = vy * vy * covariance[:, 2, 2] - 2 * vx * vy * covariance[:, 2, 3] + vx * vx * covariance[:, 3, 3]
    std = np.sqrt(np.maximum(across, 0.0)) / np.where(moving, squared, 1.0)
    return np.where(moving, np.arctan2(vy, vx), fallback), np.where(moving, np.minimum(std, np.pi), np.pi)


class HeadingNodes(NamedTuple):
    """Quadrature nodes for several objects, end to end."""

    count: Ints  # (objects,)
    offset: Floats  # (nodes,) rad from the mean heading
    weight: Floats  # (nodes,) those of one object sum to 1


def heading_nodes(std: Floats, swing: Floats, to_parallel: Floats) -> HeadingNodes:
    """As few nodes as the probability's dependence on the heading needs.

    `swing` is how far one deviation of heading moves the outline, in deviations of position.
    The probability has a kink where the bodies are parallel, `to_parallel` rad from the mean, which
    a Gauss-Hermite rule converges on slowly. So each side of the kink gets a Gauss rule of its own.
    A large swing makes the dependence a step, and gets equally spaced nodes, over at most a full turn.
    """
    per_side = np.searchsorted([0.01, 0.06, 0.45, 1.0, 1.5, 2.0], swing)
    even = (per_side > _MOST_PER_SIDE) | ((std > WIDE_STD) & (per_side > 0))
    count = np.maximum(2 * per_side, 1)
    any_even = even.any()
    if any_even:
        span = np.minimum(9.0 * std, 2 * np.pi)
        needed = 0.8 * swing * span / np.maximum(std, 1e-9)
        count = np.where(even, clip(np.ceil(needed), 16, _MOST_NODES).astype(int), count)
        per_side[even] = 0
    owner, rank = np.arange(len(std)).repeat(count), ranks(count)
    cut = to_parallel / np.maximum(std, 1e-9)
    cut = np.searchsorted(_CUTS, np.where(np.abs(cut) < 3.0, cut, 0.0) - 0.0625)
    offset, weight = _split_rules()[:, per_side[owner], cut[owner], rank % (2 * _MOST_PER_SIDE)]
    offset *= std[owner]
    if any_even:
        nodes = even[owner]
        index = owner[nodes]
        offset[nodes] = span[index] * ((rank[nodes] + 0.5) / count[index] - 0.5)
        wraps = offset[nodes] + np.arange(-6, 7)[:, None] * (2 * np.pi)
        weight[nodes] = normal_density(wraps / np.minimum(std[index], np.pi)).sum(axis=0)
        weight /= np.bincount(owner, weight)[owner]
    return HeadingNodes(count, offset, weight)


@functools.cache
def _split_rules() -> Floats:
    """Nodes and weights for a standard normal cut in two: (2, nodes per side, cut, node).

    Each side has the Gauss rule of the truncated normal, by Stieltjes' procedure and Golub-Welsch.
    """
    rules = np.zeros((2, _MOST_PER_SIDE + 1, len(_CUTS), 2 * _MOST_PER_SIDE))
    rules[1, 0, :, 0] = 1.0
    unit, unit_weight = np.polynomial.legendre.leggauss(48)
    x = _CUTS[:, None] + (9.0 - _CUTS[:, None]) * 0.5 * (unit + 1)
    measure = unit_weight * normal_density(x)
    measure /= measure.sum(axis=1, keepdims=True)
    jacobi = np.zeros((len(_CUTS), _MOST_PER_SIDE + 1, _MOST_PER_SIDE + 1))
    before, current = np.zeros_like(x), np.ones_like(x)
    for k in range(_MOST_PER_SIDE):
        jacobi[:, k, k] = (measure * x * current**2).sum(axis=1)
        following = (x - jacobi[:, k, k, None]) * current - jacobi[:, k, k - 1, None] * before
        jacobi[:, k + 1, k] = np.sqrt((measure * following**2).sum(axis=1))
        before, current = current, following / jacobi[:, k + 1, k, None]
        size = k + 1
        nodes, eigenvectors = np.linalg.eigh(jacobi[:, :size, :size])
        weights = eigenvectors[:, 0] ** 2 * ndtr(-_CUTS)[:, None]
        rules[0, size, :, : 2 * size] = np.hstack([-nodes[::-1], nodes])
        rules[1, size, :, : 2 * size] = np.hstack([weights[::-1], weights])
    return rules
