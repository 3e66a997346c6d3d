"""Each argument is understood as its caller means it, or refused by name."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.stats import norm

from collprob_ros import risk
from collprob_ros.risk import Forecasts, Host, Objects, Options, Paths, RiskError, Shape, assess

HOST = Host(length=4.0, width=2.0, speed=10.0)
STATE = [30.0, 2.5, 0, 0, 0, 0]
VARIANCES = [0.09, 0.16, 0, 0, 0, 0]
BESIDE = norm.cdf(-0.5 / 0.4)  # the parked car is hit if it is 0.5 m nearer than it seems


def car(state=STATE, covariance=VARIANCES, **values):
    return Objects.create(state, covariance, **{"length": 4.0, "width": 2.0, "heading": 0.0, **values})


def columns(objects):
    return {name: repr(value) for name, value in vars(objects).items()}


def test_column_state_with_six_variances_is_one_car():
    assert assess(HOST, car(np.c_[STATE])).probability == pytest.approx([BESIDE], abs=1e-3)


@pytest.mark.parametrize("count", [1, 2, 6, 7])
def test_forms_of_states_and_covariances(count):
    states = np.arange(6.0 * count).reshape(count, 6)
    expected = columns(car(states, np.tile(np.diag(VARIANCES), (count, 1, 1))))
    for covariance in (VARIANCES, np.c_[VARIANCES], np.diag(VARIANCES), [np.c_[VARIANCES]] * count):
        assert columns(car([np.c_[state] for state in states], covariance)) == expected
    assert (car(states, 0.25).covariance == 0.25 * np.eye(6)).all()


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"shape": "Disc"}, {"shape": Shape.DISC, "width": 4.0}),
        ({"shape": "disc", "length": 0.0}, {"shape": Shape.DISC, "length": 2.0}),
        ({"center_offset": 1.5}, {"center_offset": (1.5, 0)}),
        ({"center_offset": 1 + 2j}, {"center_offset": (1, 2)}),
        ({"center_offset": [[1], [2]]}, {"center_offset": (1, 2)}),
        ({"center_offset": [1, 2, 3]}, {"center_offset": [(1, 0), (2, 0), (3, 0)]}),
        ({"length": [[3], [4], [5]]}, {"length": [3, 4, 5]}),
        ({"noise_psd": 0.1}, {"noise_psd": (0.1, 0.1)}),
        ({"footprint": [1, 1j, -1]}, {"footprint": [(1, 0), (0, 1), (-1, 0)]}),
        ({"model": ["traffic"] * 3, "agile": [1, 1, 1]}, {"model": "traffic", "agile": True}),
    ],
)
def test_other_ways_to_say_the_same(given, meant):
    assert columns(car([STATE] * 3, **given)) == columns(car([STATE] * 3, **meant))


def test_each_object_may_have_its_own_shape():
    three = car([STATE] * 3, shape=["box", "disc", "box"], footprint=[None, None, [(3, 0), (0, 1), (0, -1)]])
    assert three.shape.tolist() == [Shape.BOX, Shape.DISC, Shape.POLYGON]
    assert (three.length.tolist(), three.width.tolist()) == ([4, 4, 6], [2, 4, 2])


def test_replaced_columns_are_understood_too():
    changed = dataclasses.replace(car(), state=np.c_[STATE], covariance=0.1, length=5, center_offset=(1, 2))
    assert columns(changed) == columns(car(covariance=0.1, length=5.0, center_offset=1 + 2j))


@pytest.mark.parametrize("offset", [(1.5, 0.5), [1.5, 0.5], np.array([[1.5], [0.5]]), 1.5 + 0.5j])
def test_hosts_offset(offset):
    host = Host(length=np.array([4.0]), width=2, speed=np.float32(10), center_offset=offset)
    risks = assess(host, car())
    assert risks.probability == pytest.approx([0.5], abs=1e-3)
    assert risks.time_to_collision == pytest.approx([(30 - 1.5 - 4) / 10], abs=0.01)


CUTTING = np.array([(30.0, 8.0), (30, 4), (30, 0), (30, 0), (30, 0)])
LEAVING = np.array([(30.0, 8.0), (30, 9)])


def with_paths(*values):
    return car([30, 8, 0, 0, 0, 0], 0.01, model="traffic", paths=Paths(*values))


@pytest.mark.parametrize(
    "points", [CUTTING, CUTTING.tolist(), [CUTTING], CUTTING @ (1, 1j), [CUTTING @ (1, 1j)]]
)
def test_path_in_any_form_is_a_certain_hit(points):
    assert assess(HOST, with_paths(0, 1, 0.5, points)).probability == pytest.approx([1], abs=1e-3)


def test_paths_of_different_lengths_with_weights_that_are_shares():
    mixed = with_paths(0, [1, 3], 0.5, [CUTTING, LEAVING])
    assert mixed.paths.points[1, -1] == 30 + 12j
    assert assess(HOST, [car(), mixed]).probability == pytest.approx([BESIDE, 0.25], abs=1e-3)


def test_hosts_path_as_rows():
    swerving = dataclasses.replace(HOST, path=Paths(0, 1, 1.0, [(10 * t, 2.5 * min(t, 1)) for t in range(6)]))
    assert assess(swerving, car()).probability == pytest.approx([1], abs=1e-3)


@pytest.mark.parametrize("covariance", [0.16, (0.09, 0.16), np.diag([0.09, 0.16]), [0.16] * 11])
def test_forecast_with_variances(covariance):
    forecasts = Forecasts.create([STATE[:2]] * 11, covariance, step=0.5)
    assert not forecasts.covariance[..., 0, 1].any()
    assert assess(HOST, car(forecasts=forecasts)).probability == pytest.approx([BESIDE], abs=2e-3)


def test_salient_points_as_rows():
    expected = assess(HOST, car(), points=np.array([[-2 - 1j, 0j]])).point_probability
    assert expected[0] == pytest.approx([BESIDE, norm.cdf(-1.5 / 0.4)], abs=1e-3)
    assert (assess(HOST, car(), points=[(-2, -1), (0, 0)]).point_probability == expected).all()
    assert assess(HOST, car(), points=(-2, -1)).point_probability == pytest.approx(expected[:, :1])


def test_every_function_takes_a_list_of_objects():
    parts = [car(), car([20, 0, 0, 0, 0, 0])]
    for function in (
        lambda objects: risk.entry_intensity(HOST, objects, [[1.6], [2.6]]),
        lambda objects: risk.instantaneous_overlap(HOST, objects, 3),
        lambda objects: risk.assess_plans(HOST, [[(0, 0), (10, 0)]], objects, step=1).probability,
        lambda objects: np.array([one.probability for one in risk.simulate(HOST, objects, paths=1e2)]),
        risk.side_midpoints,
    ):
        assert function(parts).any()
        assert (function(parts) == function(Objects.join(parts))).all()


def test_the_papers_functions_take_plain_numbers():
    moving = [10, 1, 5, 2, 0, 1]
    found = risk.to_salient_point(np.c_[moving], VARIANCES, (2, 1), jerk=(0, 1))
    expected = risk.to_salient_point(np.array([moving], float), np.diag(VARIANCES)[None], 2 + 1j, jerk=1j)
    assert all((one == other).all() for one, other in zip(found, expected, strict=True))
    assert (
        risk.steady_state_covariance(np.c_[moving], 0.5)
        == risk.steady_state_covariance(moving, np.eye(2) / 2)
    ).all()


def test_take_by_truth_values():
    assert car([STATE, [9, 0, 0, 0, 0, 0]]).take([False, True]).state[:, 0].tolist() == [9]


TWO = car([STATE] * 2)
REFUSED = [
    ("state", lambda: car(np.zeros((6, 3)))),
    ("state", lambda: car([30, 0, 5, 0])),
    ("state", lambda: car([STATE, [1, 2]])),
    ("state", lambda: car(np.ma.masked_equal(STATE, 30))),
    ("state", lambda: car([30 + 1j, 0, 0, 0, 0, 0])),
    ("covariance", lambda: car(covariance=np.eye(4))),
    ("covariance", lambda: car(covariance=np.eye(6).ravel())),
    ("covariance", lambda: car([STATE] * 3, [0.1, 0.2, 0.3])),
    ("covariance", lambda: car(covariance=-1)),
    ("covariance", lambda: car(covariance=None)),
    ("covariance", lambda: dataclasses.replace(TWO, covariance=np.zeros((3, 6, 6)))),
    ("length", lambda: car(length=[4, 5])),
    ("heading", lambda: car(heading="north")),
    ("shape", lambda: car(shape="circle")),
    ("shape", lambda: car(shape=7)),
    ("model", lambda: car(model=None)),
    ("agile", lambda: car(agile="no")),
    ("footprint", lambda: car(footprint=[(0, 1, 2), (0, 1, 0)])),
    ("footprint", lambda: car(shape="polygon")),
    ("footprint", lambda: assess(HOST, dataclasses.replace(car(), shape="polygon"))),
    ("center_offset", lambda: car([STATE] * 2, center_offset=[[1], [2]])),
    ("noise_psd", lambda: car(noise_psd=np.eye(2))),
    ("jerk_amplitude", lambda: car(jerk_amplitude=0.5)),
    ("points", lambda: Paths(0, 1, 0.5, CUTTING.T)),
    ("points", lambda: Paths(0, 1, 0.5, [(30, 8)])),
    ("points", lambda: Paths(0, 1, 0.5, [(30, 8), (math.nan, 0)])),
    ("owner", lambda: Paths([0, 1], 1, 0.5, CUTTING)),
    ("owner", lambda: Paths(-1, 1, 0.5, CUTTING)),
    ("weight", lambda: Paths(0, 0, 0.5, CUTTING)),
    ("step", lambda: Paths(0, 1, 0, CUTTING)),
    ("paths", lambda: with_paths(1, 1, 0.5, CUTTING)),
    ("paths", lambda: car(paths=CUTTING)),
    ("mean", lambda: Forecasts.create(CUTTING.T, 0.1, step=0.5)),
    ("covariance", lambda: Forecasts.create(CUTTING, np.eye(3), step=0.5)),
    ("host: .* width is -2", lambda: Host(length=4, width=-2)),
    ("host: speed", lambda: Host(length=4, width=2, speed=(10, 0))),
    ("host: length", lambda: Host(length=None, width=2)),
    ("host: center_offset", lambda: Host(length=4, width=2, center_offset=(1, 0, 0))),
    ("host: path", lambda: Host(length=4, width=2, path=CUTTING)),
    ("horizon", lambda: Options(horizon=[1, 2])),
    ("sampler", lambda: Options(sampler=["uniform"])),
    ("host", lambda: assess(car(), HOST)),
    ("objects", lambda: assess(HOST, np.array([STATE]))),
    ("objects", lambda: assess(HOST, [STATE])),
    ("options", lambda: assess(HOST, car(), 3.0)),
    ("reaction", lambda: assess(HOST, car(), reaction=1.5)),
    ("age", lambda: assess(HOST, car(), age=math.nan)),
    ("points", lambda: assess(HOST, car(), points=[(1, 0, 0)])),
    ("times", lambda: risk.entry_intensity(HOST, car(), [-1, 0])),
    ("times", lambda: risk.instantaneous_overlap(HOST, car(), np.ones((2, 2)))),
    ("paths", lambda: risk.simulate(HOST, car(), paths=0.5)),
    ("seed", lambda: risk.simulate(HOST, car(), seed=-1)),
    ("one", lambda: risk.initial_condition_times(HOST, TWO)),
    ("side", lambda: risk.implicit_function_gaussian(HOST, car(), "back")),
    ("radar", lambda: risk.steady_state_covariance(STATE, 1, radar=0.25)),
    ("jerk_psd", lambda: risk.steady_state_covariance(STATE, [1, 1, 1])),
    ("offset", lambda: risk.to_salient_point(STATE, 0.1, (1, 2, 3))),
    ("index", lambda: TWO.take([2])),
    ("index", lambda: assess(HOST, TWO).times.take([1, 0])),
    ("time", lambda: assess(HOST, TWO).times.probability([1, 2, 3])),
    ("threshold", lambda: assess(HOST, TWO).times.passes([0.1, 0.5])),
    ("edges", lambda: assess(HOST, TWO).times.intensity(50)),
]


@pytest.mark.parametrize(("name", "call"), REFUSED, ids=[name for name, _ in REFUSED])
def test_refused_by_name(name, call):
    with pytest.raises(RiskError, match="^" + name):
        call()
