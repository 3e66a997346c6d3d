"""The motion models' courses and errors, against their equations and against simulation."""

import dataclasses

import numpy as np
import pytest
from draws import traffic_draw
from scipy.integrate import quad, solve_ivp
from scipy.stats import norm

from collprob_ros.risk import Forecasts, Host, Objects, Options, Paths, assess, simulate
from collprob_ros.risk.arrays import coordinates
from collprob_ros.risk.motion.prediction import predict
from collprob_ros.risk.sketch import sketch

HOST = Host(length=4.5, width=1.8, speed=12.0, model="traffic")
TIMES = np.arange(11) * 0.5


def car(state, std=(0.3, 0.2, 0.4, 0.2, 0, 0), **values):
    given = {"length": 4.5, "width": 1.8, "heading": 0.0, "model": "traffic", "noise_psd": (0.4, 0.05)}
    return Objects.create([*state, 0, 0, 0, 0][:6], np.diag(np.square(std)), **given | values)


def agrees(host, one, tolerance=0.02, **arguments):
    (truth,) = simulate(host, one, paths=12_000, step=0.1, **arguments)
    assert 0.03 < truth.probability < 0.97
    assert assess(host, one, **arguments).probability[0] == pytest.approx(truth.probability, abs=tolerance)


@pytest.mark.parametrize("fade", [1e3, np.inf])
def test_steady_bend_is_a_circle_for_a_whole_lap(fade):
    times = np.linspace(0, 6.3, 20)
    host = dataclasses.replace(HOST, speed=5.0, yaw_rate=1.0, yaw_rate_time=fade)
    drawn = sketch(host, car([0, 0, 5], yaw_rate=1.0, yaw_rate_time=fade), Options(), times)
    circle = 5j - 5j * np.exp(1j * times)
    assert drawn.host_position == pytest.approx(circle, abs=0.15 if fade == 1e3 else 0.005)
    assert drawn.position[0] == pytest.approx(drawn.host_position, abs=0.01)


def test_braking_ends_at_standstill_also_sideways():
    host = Host(length=1, width=1, lateral_speed=-3.0, lateral_acceleration=2.2, model="traffic")
    drawn = sketch(host, car([0, 0, 10, 0, -3.7]), Options(), TIMES)
    slowed, sideways = np.minimum(TIMES, 10 / 3.7), np.minimum(TIMES, 3 / 2.2)
    assert drawn.position[0] == pytest.approx(10 * slowed - 1.85 * slowed**2, abs=1e-6)
    assert drawn.host_position == pytest.approx(-1j * (3 * sideways - 1.1 * sideways**2), abs=1e-6)


@pytest.mark.parametrize("tau", [0.7, 3.0, np.inf])
def test_steering_back_solves_the_lyapunov_equation(tau):
    dynamics = np.array([[0, 1], [0, -1 / tau]])

    def rate(_, flat):
        grown = dynamics @ flat.reshape(2, 2)
        return (grown + grown.T + np.diag([0, 0.05])).ravel()

    solved = solve_ivp(rate, (0, 5), [0.04, 0, 0, 0.04], t_eval=TIMES, rtol=1e-9, atol=1e-12)
    drawn = sketch(HOST, car([0, 0, 10], steering_time=tau), Options(), TIMES)
    assert drawn.minor[0] == pytest.approx(np.sqrt(solved.y[0]), rel=1e-5)


def test_place_of_a_body_that_stops_is_skewed():
    # It stops after v^2 / 2a, so the way passes 9 m where v passes 6 m/s. One Gaussian would give 0.14.
    one = car([-13.5, 0, 4.5, 0, -2], (0, 0, 1.0, 0, 0, 0), noise_psd=0)
    expected = quad(lambda v: norm.pdf(v, 4.5, 1.0), 6, np.inf)[0]
    assert assess(dataclasses.replace(HOST, speed=0.0), one).probability[0] == pytest.approx(
        expected, abs=0.012
    )


def test_steering_back_against_simulation():
    agrees(HOST, car([10, 2.8, 9], steering_time=1.0, noise_psd=(0.4, 0.2)))


def test_age_against_simulation():
    agrees(HOST, car([25, -21, 0, 10], heading=np.pi / 2), age=0.37)


def test_paths_against_simulation():
    turning = 30 - 18j + 12 * (np.exp(1j * np.minimum(0.6 * TIMES, np.pi / 2)) - 1)
    stopping = 30 - 18j + 1j * np.minimum(7 * TIMES, 14)
    paths = Paths(0, [0.3, 0.3, 0.4], 0.5, [turning, stopping, 30 - 18j + 6j * TIMES])
    agrees(HOST, car([30, -18, 0, 7], heading=np.pi / 2, heading_std=0.05, steering_time=2.0, paths=paths))


def test_hosts_path_against_simulation():
    path = Paths(0, 1, 0.5, 60j - 60j * np.exp(0.2j * TIMES))
    agrees(
        dataclasses.replace(HOST, path=path, speed_std=0.3, yaw_rate_std=0.01), car([35, 8.3], heading=0.6)
    )


def test_forecast_is_its_gaussian_where_the_host_passes():
    means = np.array([[[40.0, y]] * len(TIMES) for y in (2.0, -2.6)])
    forecasts = Forecasts.create(means, [0.09, 0.25], step=0.5, weight=[3, 1])
    expected = 0.75 * norm.cdf(-0.4) + 0.25 * norm.cdf(-1.6)
    two = Objects.join([car([99, 0]), car([40, 9])])
    two = dataclasses.replace(two, forecasts=forecasts)
    assert assess(HOST, two).probability == pytest.approx([expected, 0], abs=1e-3)
    assert assess(HOST, two.take([1, 0])).probability == pytest.approx([0, expected], abs=1e-3)


@pytest.mark.parametrize("heading", [None, 0.4])
def test_forecasts_against_simulation(heading):
    cutting_in = np.column_stack([12 + 8 * TIMES, 3.5 - np.minimum(0.5 * TIMES, 1.5)])
    keeping = np.column_stack([12 + 8 * TIMES, np.full(len(TIMES), 3.5)])
    covariance = 0.05 * np.eye(2) + TIMES[:, None, None] ** 2 * np.array([[0.3, 0.04], [0.04, 0.04]])
    forecasts = Forecasts.create([cutting_in, keeping], covariance, step=0.5, heading=heading)
    agrees(HOST, car([12, 3.5, 8], heading_std=0.05, forecasts=forecasts), tolerance=0.015)


HARD_DRAWS = {
    "a body that stops, whose errors of speed along and across go together": 1539,
    "a body that stops late": 2877,
    "a long body that turns parallel to the host beside it": 1632,
    "the host's corner swings into a long body": 1346,
    "a body that drifts in and out beside the host": 1102,
}


@pytest.mark.parametrize("case", HARD_DRAWS)
def test_hard_draws_against_simulation(case):
    job = traffic_draw(HARD_DRAWS[case])
    (truth,) = simulate(*job, paths=30_000, step=0.1)
    assert assess(*job).probability[0] == pytest.approx(truth.probability, abs=0.015)


def test_parts_of_a_stopping_body_add_up_to_its_gaussian_before_any_stops():
    roots = np.random.default_rng(0).normal(0, 0.2, (4, 4))
    covariance = np.pad(roots @ roots.T, (0, 2))
    one = dataclasses.replace(car([0, 0, 9, 0, -2.5]), covariance=covariance[None])
    time = 1.0
    scene = predict(HOST, one, Options(), 5.0)
    assert len(scene.weight) > 1
    positions, _, errors = scene.tracks.sampled(np.array([time]))
    means, modes = coordinates(positions[1:, 0]), coordinates(errors[:, 1:, 0])
    mean = scene.weight @ means
    found = np.einsum("h,mhi,mhj->ij", scene.weight, modes, modes)
    found += np.einsum("h,hi,hj->ij", scene.weight, means - mean, means - mean)
    transition = np.hstack([np.eye(2), time * np.eye(2)])
    expected = transition @ covariance[:4, :4] @ transition.T + np.diag([0.4, 0.05]) * time**3 / 3
    assert mean == pytest.approx([9 * time - 2.5 * time**2 / 2, 0], abs=1e-9)
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("yaw_rate", [0.3, 2.5])
def test_hosts_course_does_not_depend_on_the_objects(yaw_rate):
    host = dataclasses.replace(HOST, yaw_rate=yaw_rate, acceleration=-3.0, speed_std=0.2, yaw_rate_std=0.02)
    alone, beside_traffic = (
        predict(host, car([9, 0, 5], model=model), Options(), 5.0, age=0.37).tracks.sampled(TIMES + 0.1)
        for model in ("jerk", "traffic")
    )
    for one, other in zip(alone, beside_traffic, strict=True):
        assert one[..., 0, :] == pytest.approx(other[..., 0, :], abs=1e-12)
