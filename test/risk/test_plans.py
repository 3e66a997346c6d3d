"""Many plans at once."""

import dataclasses
import runpy

import numpy as np
import pytest
from rigs import ROOT
from scipy.stats import norm

from collprob_ros.risk import Host, Objects, Options, Paths, RiskError, assess, assess_plans, simulate

HOST = Host(length=4.0, width=2.0, speed=10.0)
STEP = 0.1
TIMES = np.arange(51) * STEP


def cars(*states, std=(0.3, 0.4, 0, 0, 0, 0), **values):
    given = {"length": 4.0, "width": 2.0, "heading": 0.0} | values
    return Objects.create([[*state, 0, 0, 0, 0][:6] for state in states], np.diag(np.square(std)), **given)


def lane_changes(*offsets):
    share = np.minimum(TIMES / 2, 1)
    return np.array([np.column_stack([10 * TIMES, y * share**2 * (3 - 2 * share)]) for y in offsets])


def test_each_plan_against_each_object():
    offsets, others = np.array([0.0, 2.0, 2.5, -2.2, 4.0]), np.array([0.0, 4.0])
    risks = assess_plans(HOST, lane_changes(*offsets), cars((34, 0), (44, 4)), step=STEP)
    apart = np.abs(offsets[:, None] - others)
    expected = norm.cdf(2, apart, 0.4) - norm.cdf(-2, apart, 0.4)
    assert risks.probability == pytest.approx(expected, abs=1e-3)
    assert risks.total_probability == pytest.approx(1 - (1 - expected).prod(axis=1), abs=2e-3)
    assert risks.time_to_collision[[0, 4], [0, 1]] == pytest.approx([3, 4], abs=0.005)
    assert risks.warning_probability.max() == 0


def test_plans_are_what_a_host_with_that_path_gets():
    host = dataclasses.replace(HOST, speed_std=0.2, yaw_rate_std=0.01)
    others = cars((25, 1, 3), (-10, 3.5, 14), model="traffic", noise_psd=(0.4, 0.02), heading_std=0.05)
    plans = lane_changes(-1, 0.5, 3.5)
    one_by_one = [
        assess(dataclasses.replace(host, path=Paths(0, 1, STEP, plan)), others).probability for plan in plans
    ]
    assert assess_plans(host, plans, others, step=STEP).probability == pytest.approx(
        np.array(one_by_one), abs=1e-3
    )


@pytest.mark.parametrize(("heading", "reach"), [(None, 2), (np.pi / 2, 2), (0.0, 3)])
def test_host_turns_with_its_plan_unless_that_has_headings(heading, reach):
    plan = np.column_stack([0 * TIMES, 10 * TIMES, np.full(len(TIMES), heading or 0.0)])
    risks = assess_plans(HOST, [plan[:, : 2 if heading is None else 3]], cars((1 + reach, 30)), step=STEP)
    assert risks.probability[0, 0] == pytest.approx(0.5, abs=1e-3)


def test_heading_may_wrap():
    plan = np.column_stack([-10 * TIMES, 0 * TIMES, np.where(np.arange(51) % 2, np.pi, -np.pi)])
    assert assess_plans(HOST, [plan], cars((-30, 2)), step=STEP).probability[0, 0] == pytest.approx(
        0.5, abs=1e-3
    )


def test_plan_runs_on_beyond_its_end_and_one_that_stops_stays():
    short, stopping = np.zeros((2, 11, 2))
    short[:, 0] = 10 * TIMES[:11]
    stopping[:, 0] = np.minimum(short[:, 0], 8)
    for horizon, expected in ((5.0, [1, 0]), (2.0, [0, 0])):
        risks = assess_plans(HOST, [short, stopping], cars((40, 0)), Options(horizon=horizon), step=STEP)
        assert risks.probability[:, 0] == pytest.approx(expected, abs=1e-3)


def test_swerve_between_two_knots_of_the_object_is_seen():
    plan = lane_changes(0)
    plan[0, :, 1] = np.exp(-0.5 * np.square((TIMES - 2.25) / 0.08))
    plan = np.dstack([plan, np.zeros(len(TIMES))[None]])
    assert assess_plans(HOST, plan, cars((22.5, 2.5), std=[0.01] * 2 + [0] * 4), step=STEP).probability == 1


def test_plans_against_simulation():
    host = dataclasses.replace(HOST, speed_std=0.3, yaw_rate_std=0.01)
    std = (0.3, 0.3, 0.4, 0.1, 0, 0)
    others = cars(
        (16, 0, 3), (-9, 3.5, 12), std=std, model="traffic", noise_psd=(0.4, 0.02), heading_std=0.04
    )
    plans = lane_changes(2.2)
    truth = [each.probability for each in simulate(host, others, plan=plans[0], plan_step=STEP, step=0.1)]
    assert 0.1 < min(truth) <= max(truth) < 0.9
    assert assess_plans(host, plans, others, step=STEP).probability[0] == pytest.approx(truth, abs=0.02)


def test_no_plans_and_no_objects():
    assert assess_plans(HOST, np.zeros((0, 5, 2)), cars((9, 0)), step=STEP).probability.shape == (0, 1)
    assert assess_plans(HOST, lane_changes(0), [], step=STEP).total_probability.tolist() == [0]


@pytest.mark.parametrize(
    ("plans", "step", "cause"),
    [
        (np.zeros((5, 2)), 0.1, "plans: expected"),
        (np.zeros((1, 1, 2)), 0.1, "plans: expected"),
        (np.zeros((1, 5, 4)), 0.1, "plans: expected"),
        ([[[0, 0], [1, 0]], [[0, 0], [np.nan, 0]]], 0.1, "plan 1 is not"),
        (np.zeros((1, 5, 2)), 0, "step: must be positive"),
    ],
)
def test_bad_plans_are_named(plans, step, cause):
    with pytest.raises(RiskError, match=cause):
        assess_plans(HOST, plans, cars((9, 0)), step=step)


def test_example_picks_a_safe_plan_and_draws_it(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["plans.py", str(tmp_path / "plans.png")])
    names = runpy.run_path(str(ROOT / "examples/plans.py"))
    assert names["risk"].min() < 0.05
    assert names["choices"][names["best"]][0] == 3.5  # the left lane
    assert np.median(names["risk"]) > 0.5
    assert (tmp_path / "plans.png").read_bytes().startswith(b"\x89PNG")
