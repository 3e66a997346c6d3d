"""The simulator against hand calculations, and the closed form against the simulator."""

import numpy as np
import pytest
from draws import encounter
from scipy.stats import norm

from collprob_ros.risk import Host, Objects, Options, assess, simulate


def vehicle(state, std=(0.3, 0.3, 0.4, 0.15, 0, 0), **values):
    given = {
        "length": 4.5,
        "width": 1.8,
        "heading": 0.0,
        "heading_std": 0.04,
        "noise_psd": (0.4, 0.04),
        **values,
    }
    return Objects.create(state, np.diag(np.square(std)), model="traffic", **given)


def host(**values):
    return Host(length=4.5, width=1.8, model="traffic", **values)


def test_simulator_does_not_jump_over_the_host():
    point = Objects.create([100, 1.2, -80, 0, 0, 0], np.diag([1, 0.16, 0, 0, 0, 0]))
    (result,) = simulate(Host(length=0.1, width=2.0), point, paths=20_000, step=0.2)
    assert result.probability == pytest.approx(norm.cdf(-0.5), abs=4 * result.standard_error)
    assert result.time_to_collision == pytest.approx(99.95 / 80, abs=0.002)
    assert result.side_probability.tolist() == [result.probability, 0, 0, 0]


def test_simulator_counts_repeated_entries():
    # y = -3 + 8t - 3t^2 enters on the right, leaves on the left, and comes back through the left.
    point = Objects.create([0, -3, 0, 8, 0, -6], np.zeros((6, 6)))
    (result,) = simulate(Host(length=4.0, width=2.0), point, paths=10)
    assert result.entries[0].tolist() == [0, 1, 1, 0]
    assert result.repeat_probability == 1


def test_simulator_is_seeded():
    first, again, other = (simulate(*encounter(0), paths=500, seed=seed)[0].first_time for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("seed", range(100, 115))
def test_jerk_model_on_other_draws(seed):
    (truth,) = simulate(*encounter(seed), paths=20_000)
    risks = assess(*encounter(seed))
    assert risks.probability[0] == pytest.approx(truth.probability, abs=0.006 + 3 * truth.standard_error)
    assert risks.side_probability[0] == pytest.approx(truth.side_probability, abs=0.05)


@pytest.mark.parametrize("aside", [5.4, 6.0, 6.4])
def test_small_probabilities_against_a_long_simulation(aside):
    driver = Host(length=4.5, width=1.8, speed=20.0)
    one = Objects.create(
        [30, aside, 5, -0.5, 0, 0],
        np.diag(np.square([0.4, 0.3, 0.5, 0.3, 0.2, 0.1])),
        length=4.5,
        width=1.8,
        heading=-0.1,
        heading_std=0.06,
        noise_psd=(0.1, 0.05),
    )
    options = Options(horizon=3.0)
    (truth,) = simulate(driver, one, options, paths=800_000, step=0.15)
    assert 1e-4 < truth.probability < 1e-2
    assert assess(driver, one, options).probability[0] == pytest.approx(truth.probability, rel=0.2)


@pytest.mark.parametrize(
    ("driver", "one"),
    [
        (host(speed=14), vehicle([25, 1.5, 12, 0, -5, 0])),
        (
            host(speed=14, acceleration=-4, speed_std=0.3),
            vehicle([29.5, 0, 0, 0, 0, 0], (0.5, 0.2, 0.8, 0.1, 0, 0)),
        ),
        (host(speed=10, yaw_rate_std=0.03), vehicle([60, 3.5, -10, 0, 0, 0], heading=np.pi, yaw_rate=0.03)),
        (host(speed=6, yaw_rate=0.25), vehicle([45, 9.5, -9, 0, 0, 0], heading=np.pi)),
        (
            host(speed=-3),
            vehicle([-9, 5, 0, -1.2, 0, 0], length=0.6, width=0.6, noise_psd=(0.1, 0.1), agile=True),
        ),
        (host(speed=0), vehicle([14, 1.5, -2.5, 0, 0, 0])),
    ],
    ids=["braking ahead", "host brakes", "oncoming turns", "host turns", "host reverses", "object reverses"],
)
def test_traffic_model(driver, one):
    (truth,) = simulate(driver, one, paths=20_000)
    assert 0.02 < truth.probability < 0.98
    assert assess(driver, one).probability[0] == pytest.approx(truth.probability, abs=0.02)


@pytest.mark.parametrize(("seed", "aside"), [(70, 3.7646), (49, 14.2529)])
def test_small_probability_of_a_fast_graze(seed, aside):
    driver, one = encounter(seed)
    one.state[0, 1] += aside
    (truth,) = simulate(driver, one, paths=300_000, step=0.1)
    assert 1e-4 < truth.probability < 1e-2
    assert assess(driver, one).probability[0] == pytest.approx(truth.probability, rel=0.2)
