"""The parts of the paper beside the main method."""

import json
import math

import numpy as np
import pytest
from rigs import DATA
from scipy.integrate import quad_vec, solve_ivp
from scipy.linalg import expm
from scipy.stats import norm

from collprob_ros import risk
from collprob_ros.offline.scenario import read_scenario
from collprob_ros.risk.motion.jerk import predict_state, process_noise, transition_matrix
from collprob_ros.risk.paper.stepwise import stepwise_samples

DYNAMICS = np.eye(6, k=2)


def test_closed_form_process_noise_is_its_integral():
    psd = np.array([[0.3, 0.1], [0.1, 0.2]])
    expected = quad_vec(lambda t: expm(DYNAMICS * t)[:, 4:] @ psd @ expm(DYNAMICS * t)[:, 4:].T, 0, 1.7)[0]
    assert process_noise(1.7, psd) == pytest.approx(expected)
    assert transition_matrix(1.7) == pytest.approx(expm(DYNAMICS * 1.7))


@pytest.mark.parametrize("frequency", [0.5, 1e-4, 0.0])
def test_time_dependent_input_solves_the_differential_equation(frequency):
    start, amplitude = [1, 2, 3, 4, 0.5, -0.5], np.array([0, 0, 0, 0, -0.2, 0.3])
    one = risk.Objects.create(start, np.eye(6), jerk_amplitude=amplitude[4:], jerk_frequency=frequency)
    solved = solve_ivp(
        lambda t, x: DYNAMICS @ x + amplitude * np.sin(frequency * t), (0, 4), start, rtol=1e-10, atol=1e-12
    )
    assert predict_state(one, 4.0)[0] == pytest.approx(solved.y[:, -1], abs=1e-7)


@pytest.mark.parametrize(("name", "front", "right"), [("front", 0.505, 0.136), ("front_right", 0.273, 0.448)])
@pytest.mark.parametrize(("sampler", "error"), [("adaptive", 0.004), ("uniform", 0.004), ("stepwise", 0.03)])
def test_the_papers_scenarios_by_each_sampler(name, front, right, sampler, error):
    risks = risk.assess(*read_scenario(DATA / f"paper_{name}.json", {"sampler": sampler})[:3])
    assert risks.side_probability[0] == pytest.approx([front, 0, right, 0], abs=error)
    assert sampler != "stepwise" or 9 <= risks.samples[0] <= 16


def test_stepwise_sampler_step_for_step():
    # From the better start, in steps of 0.5 down to 0.01, then of 0.2 in the two intervals at the peak.
    times = stepwise_samples(lambda time: 0.5 * math.exp(-((time - 3.1) ** 2) / 0.5), [1.0, 3.0], 8.0)
    assert times == pytest.approx([1, 1.5, 2, 2.5, 2.6, 2.8, 3, 3.2, 3.4, 3.5, 4, 4.5])


def test_radar_covariance_is_where_the_filter_settles():
    state, radar = np.array([10, -10, -2, 1.6, 0, 0]), risk.Radar()

    def measure(x):
        return np.array([np.hypot(*x[:2]), np.arctan2(x[1], x[0]), x[:2] @ x[2:4] / np.hypot(*x[:2])])

    jacobian = np.array(
        [(measure(state + step) - measure(state - step)) / 2e-6 for step in 1e-6 * np.eye(6)]
    ).T
    covariance, transition = np.eye(6), expm(DYNAMICS * 0.05)
    for _ in range(3000):
        gain = (
            covariance
            @ jacobian.T
            @ np.linalg.inv(jacobian @ covariance @ jacobian.T + np.diag(np.square(radar[:3])))
        )
        covariance = transition @ (covariance - gain @ jacobian @ covariance) @ transition.T + process_noise(
            0.05, 0.0101 * np.eye(2)
        )
        covariance = 0.5 * (covariance + covariance.T)
    found = risk.steady_state_covariance(state, [0.0101, 0.0101])
    assert found == pytest.approx(covariance, rel=1e-5)
    given = json.loads((DATA / "paper_front_right.json").read_text())["objects"][0]["covariance"]
    assert found == pytest.approx(np.array(given), rel=1e-4)


def test_salient_point_moves_as_a_corner_on_the_path_does():
    state, jerk, offset = np.array([[3.0, 1, 4, 2, -0.5, 1.2]]), 0.3 - 0.4j, 3.5 - 0.9j

    def corner(t):
        p, v, a = state.view(complex)[0]
        velocity = v + a * t + jerk * t * t / 2
        return p + v * t + a * t * t / 2 + jerk * t**3 / 6 + offset * velocity / abs(velocity)

    h = 1e-3
    expected = [
        corner(0),
        (corner(h) - corner(-h)) / (2 * h),
        (corner(h) - 2 * corner(0) + corner(-h)) / h**2,
    ]
    covariance = np.diag([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])[None]
    mean, found = risk.to_salient_point(state, covariance, offset, jerk=jerk)
    assert mean.view(complex)[0] == pytest.approx(expected, abs=1e-5)
    ahead, behind = (
        risk.to_salient_point(state + s * np.eye(6), covariance, offset, jerk=jerk)[0] for s in (1e-6, -1e-6)
    )
    jacobian = (ahead - behind).T / 2e-6
    assert found[0] == pytest.approx(jacobian @ covariance[0] @ jacobian.T, abs=1e-6)


def test_heading_from_velocity_is_guarded_at_standstill():
    mean, covariance = risk.to_salient_point(
        np.array([[0, 0, 1e-9, 0, 0, 1.0]]), np.eye(6)[None], 2j, heading=np.pi / 2
    )
    assert mean[0] == pytest.approx([-2, 0, 0, 0, 0, 1], abs=1e-8)
    assert covariance[0] == pytest.approx(np.eye(6))
    two = risk.Objects.create([[0, 0, 0, 5, 0, 0], [0] * 6], np.eye(6))
    assert [two.heading[0], *two.heading_std] == pytest.approx([np.pi / 2, 0.2, np.pi])


HOST = risk.Host(length=4.0, width=2.0, speed=3.0)
POINT = risk.Objects.create([12, 0.8, -2, 0, 0, 0], np.diag([1, 0.04, 0, 0, 0, 0]), heading=0.0)


def test_instantaneous_overlap():
    expected = (norm.cdf(0) - norm.cdf(-4)) * norm.cdf(1)
    assert risk.instantaneous_overlap(HOST, POINT, [0, 2])[0] == pytest.approx([0, expected], abs=1e-6)


def test_initial_condition_histogram():
    times = risk.initial_condition_times(HOST, POINT)
    assert [np.isfinite(times).mean(), np.nanmean(times), np.nanstd(times)] == pytest.approx(
        [norm.cdf(1), 2, 0.2], abs=0.004
    )
    assert np.isnan(risk.initial_condition_times(HOST, POINT, "rear")).all()


def test_implicit_function_gaussian_includes_process_noise():
    noisy = risk.Objects(**vars(POINT) | {"noise_psd": np.array([[0.5, 0.0]])})
    assert risk.implicit_function_gaussian(HOST, noisy) == pytest.approx(
        (2, math.sqrt(1 + 0.5 * 2**5 / 20) / 5)
    )
