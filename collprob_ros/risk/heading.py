"""An object's heading: from its velocity where none is known, and quadrature over its error."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from .arrays import Bools, Floats, Ints, clip, normal_density, ranks

STANDSTILL_SPEED = 0.3  # m/s; below it a velocity tells no heading
WIDE_STD = 0.3  # rad; above it a lever arm's swing is far from a straight line

# The largest swing that 1, 2, 3, ... nodes serve, and that 0, 1, 2, ... nodes on each side of a kink do.
_SMOOTH_SWINGS = np.array([0.03, 0.5, 0.8, 1.05, 1.3, 1.5, 1.7, 1.85, 2.0])
_KINKED_SWINGS = np.array([0.015, 0.2, 0.8, 1.3, 1.7, 2.0])
MOST_GAUSS_NODES = 10
_MOST_NODES = 64
_CUTS = np.linspace(-2.5, 2.5, 41)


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

    sizes: Ints  # (objects,)
    offset: Floats  # (nodes,) rad from the mean heading
    weight: Floats  # (nodes,) those of one object sum to 1

    def take(self, kept: Bools) -> HeadingNodes:
        nodes = kept.repeat(self.sizes)
        return HeadingNodes(self.sizes[kept], self.offset[nodes], self.weight[nodes])


def heading_nodes(std: Floats, swing: Floats, to_parallel: Floats) -> HeadingNodes:
    """As few nodes as the probability's dependence on the heading needs.

    `swing` is how far one deviation of heading moves the outline, in deviations of position.
    The probability has a kink where the bodies are parallel, `to_parallel` rad from the mean, which
    a Gauss-Hermite rule converges on slowly. If that is near, each side of it gets a Gauss rule of
    its own. A large swing makes the dependence a step, and gets equally spaced nodes.
    """
    cut = to_parallel / (std + 1e-9)
    kinked = np.abs(cut) < _CUTS[-1]
    sizes = np.maximum(
        np.where(kinked, 2 * _KINKED_SWINGS.searchsorted(swing), 1 + _SMOOTH_SWINGS.searchsorted(swing)), 1
    )
    rule = np.where(kinked, _CUTS.searchsorted(cut - 0.0625), -1) * (MOST_GAUSS_NODES + 1) + sizes
    even = (swing > _KINKED_SWINGS[-1]) | ((std > WIDE_STD) & (sizes > 1))
    if any_even := np.count_nonzero(even):
        span = np.minimum(9.0 * std, 2 * np.pi)
        sizes[even] = clip(np.ceil(0.8 * (swing * span)[even] / std[even]), 16, _MOST_NODES)
    rank = ranks(sizes)
    offset, weight = _rules().take((rule * MOST_GAUSS_NODES).repeat(sizes) + rank, axis=1, mode="wrap")
    offset *= std.repeat(sizes)
    if any_even:
        owner, nodes = np.arange(len(std)).repeat(sizes), even.repeat(sizes)
        index = owner[nodes]
        offset[nodes] = span[index] * ((rank[nodes] + 0.5) / sizes[index] - 0.5)
        wraps = offset[nodes] + np.arange(-6, 7)[:, None] * (2 * np.pi)
        weight[nodes] = normal_density(wraps / np.minimum(std[index], np.pi)).sum(axis=0)
        weight /= np.bincount(owner, weight)[owner]
    return HeadingNodes(sizes, offset, weight)


@functools.cache
def _rules() -> Floats:
    """Nodes and weights for a standard normal: (2, cut * number of nodes * node), the last cut being none.

    Each side of a cut has the Gauss rule of the truncated normal, by Stieltjes' procedure and Golub-Welsch.
    """
    rules = np.zeros((2, len(_CUTS) + 1, MOST_GAUSS_NODES + 1, MOST_GAUSS_NODES))
    rules[1, :, 1, 0] = 1.0
    for size in range(2, MOST_GAUSS_NODES + 1):
        nodes, weights = np.polynomial.hermite_e.hermegauss(size)
        rules[:, -1, size, :size] = nodes, weights / weights.sum()
    unit, unit_weight = np.polynomial.legendre.leggauss(48)
    x = _CUTS[:, None] + (9.0 - _CUTS[:, None]) * 0.5 * (unit + 1)
    measure = unit_weight * normal_density(x)
    measure /= measure.sum(axis=1, keepdims=True)
    jacobi = np.zeros((len(_CUTS), MOST_GAUSS_NODES, MOST_GAUSS_NODES))
    before, current = np.zeros_like(x), np.ones_like(x)
    for k in range(MOST_GAUSS_NODES // 2):
        jacobi[:, k, k] = (measure * x * current**2).sum(axis=1)
        following = (x - jacobi[:, k, k, None]) * current - jacobi[:, k, k - 1, None] * before
        jacobi[:, k + 1, k] = np.sqrt((measure * following**2).sum(axis=1))
        before, current = current, following / jacobi[:, k + 1, k, None]
        size = k + 1
        nodes, eigenvectors = np.linalg.eigh(jacobi[:, :size, :size])
        weights = eigenvectors[:, 0] ** 2 * ndtr(-_CUTS)[:, None]
        rules[0, :-1, 2 * size, : 2 * size] = np.hstack([-nodes[::-1], nodes])
        rules[1, :-1, 2 * size, : 2 * size] = np.hstack([weights[::-1], weights])
    return rules.reshape(2, -1)
