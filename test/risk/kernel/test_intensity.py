"""The formulas for one edge, against numerical integration of the bivariate normal."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from collprob_ros.risk import Host, Objects, Options, assess, entry_intensity
from collprob_ros.risk.kernel.engine import edge_flux
from collprob_ros.risk.kernel.methods import METHODS


def integral(speed, low, high, rho):
    def integrand(x, y):
        exponent = (x * x - 2 * rho * x * y + y * y) / (2 * (1 - rho * rho))
        return (speed + x) * np.exp(-exponent) / (2 * np.pi * np.sqrt(1 - rho * rho))

    return dblquad(integrand, low, high, -speed, 12, epsabs=1e-12)[0]


def flux(method, *values):
    return edge_flux(method, *values)


CASES = [
    (1.0, -1, 2, 0.5),
    (-0.5, 0.5, 3, -0.8),
    (0, 0, 1, 0.3),
    (3, -4, -1, 0.95),
    (-2, -1, 0, 0),
    (0.3, 1, 9, 0.6),
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("method", "error"), [("exact", 1e-8), ("quadrature", 1e-7), ("auto", 0.01)])
def test_accurate_at_any_correlation(method, error, case):
    assert flux(method, *case) == pytest.approx(integral(*case), rel=error)


@pytest.mark.parametrize(
    ("method", "order"), [("taylor0", 1), ("taylor1_covariance", 2), ("taylor1_inverse", 2)]
)
def test_order_of_each_expansion(method, order):
    coarse, fine = (
        abs(flux(method, 0.7, 0.2, 1.5, rho) - integral(0.7, 0.2, 1.5, rho)) for rho in (0.04, 0.02)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)


def test_midpoint_rule_is_right_for_a_short_edge_only():
    assert flux("midpoint", 1, 0.5, 0.51, 0.6) == pytest.approx(integral(1, 0.5, 0.51, 0.6), rel=1e-4)
    assert flux("midpoint", 1, -4, 4, 0) == pytest.approx(8 * 0.39894 * 1.08332, rel=1e-4)


def test_intensity_of_a_point_at_constant_speed_is_its_density_times_that_speed():
    point = Objects.create([12, 0, -5, 0, 0, 0], np.diag([4.0, 0, 0, 0, 0, 0]))
    rate = entry_intensity(Host(length=4, width=2), point, [2.0, 2.4])[0, :, 0, 0]
    assert rate == pytest.approx(5 / np.sqrt(8 * np.pi) * np.exp([0, -0.5]), rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_every_formula_can_be_chosen(method):
    # The deviation across is large beside the host's width, where even the mid-point rule is good.
    point = Objects.create([12, 1, -5, 0, 0, 0], np.diag([0.1, 25, 0.01, 0, 0, 0]))
    risks = assess(Host(length=4, width=1), point, Options(intensity=method))
    assert risks.probability[0] == pytest.approx(0.617911 - 0.539828, rel=0.01)  # Phi(0.3) - Phi(0.1)
