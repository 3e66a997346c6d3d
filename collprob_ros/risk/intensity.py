"""The entry intensity through one straight edge (the paper's section IV-C and appendix C).

    mu(t) = p(distance = 0) * E[max(inward speed, 0) * 1{on the edge} | distance = 0]

Given distance 0, the inward speed and the place along the edge are jointly Gaussian. In units of
their standard deviations the expectation is

    flux(speed, low, high, rho) = E[max(speed + X, 0) * 1{low < Y < high}]

for standard normal X and Y with correlation rho. Each function here is one way to compute it.
A fifth argument is the factor that the result will get, which tells `auto` what matters.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, owens_t

from .arrays import Floats, clip, normal_density

Flux = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def _positive_part(mean: Floats) -> Floats:
    """E[max(mean + X, 0)]."""
    return mean * ndtr(mean) + normal_density(mean)


def taylor1_covariance(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """First order in the off-diagonal element of the covariance."""
    inward = ndtr(speed)
    zeroth = (speed * inward + normal_density(speed)) * (ndtr(high) - ndtr(low))
    return np.maximum(zeroth + rho * inward * (normal_density(low) - normal_density(high)), 0.0)


def taylor1_inverse(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """First order in the off-diagonal element of the inverse covariance.

    It has the same form as the other expansion, in the paper's deviations with a tilde.
    """
    tilde = np.sqrt(1 - rho * rho)
    return tilde * taylor1_covariance(speed / tilde, low / tilde, high / tilde, rho)


def taylor0(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """Zeroth order in the off-diagonal element of the inverse covariance: the paper's main formula."""
    tilde = np.sqrt(1 - rho * rho)
    return tilde * _positive_part(speed / tilde) * (ndtr(high / tilde) - ndtr(low / tilde))


def _at_place(place: Floats, speed: Floats, rho: Floats) -> Floats:
    """The integrand along the edge: the density of Y, times the inward speed to expect there."""
    rest = np.sqrt(1 - rho * rho)
    return normal_density(place) * rest * _positive_part((speed + rho * place) / rest)


def midpoint(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """Blom and Bakker's rule: the integrand at the middle of the edge, times its length."""
    return (high - low) * _at_place(0.5 * (low + high), speed, rho)


def quadrature(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """Gauss-Legendre along the edge, on either side of the place where the mean speed turns inward."""
    low, high = clip(low, -9.0, 9.0), clip(high, -9.0, 9.0)
    bend = clip(-speed / np.where(np.abs(rho) < 1e-9, 1e-9, rho), low, high)
    total = np.zeros_like(speed)
    for begin, end in ((low, bend), (bend, high)):
        half = 0.5 * (end - begin)
        places = (begin + half)[..., None] + half[..., None] * _NODES
        total = total + half * (_at_place(places, speed[..., None], rho[..., None]) @ _WEIGHTS)
    return total


def exact(speed: Floats, low: Floats, high: Floats, rho: Floats, _: object = None) -> Floats:
    """The first moment of a truncated bivariate normal, through Owen's T.

    With a = speed, r = sqrt(1 - rho^2) and [f] = f(high) - f(low):

        a [P(X > -a, Y < y)] + phi(a) [Phi((y + rho a) / r)] - rho [phi(y) Phi((a + rho y) / r)]
    """
    rest = np.sqrt(1 - rho * rho)
    # Owen's formula divides by both limits, and is continuous where they vanish.
    a = np.where(np.abs(speed) < 1e-100, 1e-100, speed)
    y = np.array([low, high])
    y[np.abs(y) < 1e-100] = 1e-100
    across, along = (y + rho * a) / rest, (a + rho * y) / rest
    joint = 0.5 * (ndtr(y) - (a * y < 0)) - owens_t(a, across / a) - owens_t(y, along / y)
    ends = a * joint + normal_density(a) * ndtr(across) - rho * normal_density(y) * ndtr(along)
    return np.maximum(ends[1] - ends[0], 0.0)


def auto(speed: Floats, low: Floats, high: Floats, rho: Floats, factor: Floats | float = 1e3) -> Floats:
    """`taylor1_covariance`, and `exact` where the correlation makes that poor.

    The expansion's second-order term is rho^2 / 2 * phi(speed) * [-y phi(y)]. It vanishes where
    the speed's sign is certain, and where the edge's ends are far from the mean.
    """
    flux = taylor1_covariance(speed, low, high, rho)
    end, size = np.minimum(np.abs(low), np.abs(high)), np.abs(rho)
    # The largest that the neglected terms get, as they move the speed by up to rho * end.
    shift = size * (1 + end)
    margin = np.maximum(np.abs(speed) - shift, 0.0)
    neglected = size * shift * np.exp(-0.5 * np.minimum(margin * margin + end * end, 99.0))
    poor = np.nonzero((neglected - 0.05 * flux) * factor > 1e-5)
    if len(poor[0]):
        flux[poor] = exact(speed[poor], low[poor], high[poor], rho[poor])
    return flux


METHODS: dict[str, Flux] = {
    method.__name__: method
    for method in (auto, exact, quadrature, taylor0, taylor1_covariance, taylor1_inverse, midpoint)
}
