"""Encounters whose answer can be worked out by hand."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from collprob_ros.risk import CORNERS, Host, Objects, Options, Paths, RiskError, Shape, assess, side_midpoints

HOST = Host(length=4.0, width=2.0, speed=20.0)
STILL = Host(length=4.0, width=2.0)


def body(state, std=(0, 0, 0, 0, 0, 0), **values):
    return Objects.create(
        state, np.diag(np.square(std)), **{"length": 4.0, "width": 2.0, "heading": 0.0, **values}
    )


def within(low, high, mean, std):
    return norm.cdf(high, mean, std) - norm.cdf(low, mean, std)


def test_certain_hit_from_every_start_distance():
    states = [[x, 0, 0, 0, 0, 0] for x in np.linspace(30, 32, 201)]
    risks = assess(HOST, body(states, [0.2, 0.2, 0, 0, 0, 0]))
    assert risks.probability.min() >= 0.999
    assert risks.time_to_collision == pytest.approx((np.linspace(30, 32, 201) - 4) / 20, abs=0.002)


def test_bodies_that_overlap_now():
    risks = assess(HOST, body([2, 0.5, 30, 0, 0, 0], [0.2, 0.2, 0.1, 0.1, 0, 0], heading_std=0.05))
    assert risks.probability[0] >= 0.999
    assert risks.overlap_probability[0] >= 0.999
    assert risks.time_to_collision[0] == 0


def test_overlap_of_aligned_boxes_is_a_product():
    risks = assess(STILL, body([4.2, 1.8, 0, 0, 0, 0], [0.5, 0.3, 0, 0, 0, 0]))
    assert risks.probability[0] == pytest.approx(within(-4, 4, 4.2, 0.5) * within(-2, 2, 1.8, 0.3), abs=1e-6)


@pytest.mark.parametrize(("aside", "expected"), [(1.99, 1.0), (2.01, 0.0)])
def test_zero_covariance_gives_the_deterministic_answer(aside, expected):
    risks = assess(HOST, body([50, aside, 0, 0, 0, 0]))
    assert risks.probability[0] == pytest.approx(expected, abs=1e-9)
    assert risks.time_to_collision[0] == pytest.approx(2.3 if expected else math.nan, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("aside", [0.0, 2.0, 2.6, 3.0, 3.3, 3.48])
def test_lateral_offset_down_to_small_probabilities(aside):
    risks = assess(HOST, body([50, aside, 0, 0, 0, 0], [0.3, 0.4, 0, 0, 0, 0]))
    assert risks.probability[0] == pytest.approx(within(-2, 2, aside, 0.4), rel=0.01)
    corners = [within(-1, 1, aside + offset, 0.4) for offset in (1, -1, 1, -1)]
    assert risks.corner_probability[0] == pytest.approx(corners, rel=0.01, abs=1e-5)


@pytest.mark.parametrize(
    ("state", "side"), [([20, 0, -8, 0], 0), ([0, 20, 0, -8], 1), ([0, -20, 0, 8], 2), ([-20, 0, 8, 0], 3)]
)
def test_each_side_of_the_host(state, side):
    risks = assess(STILL, body([*state, 0, 0], [0.1] * 2 + [0.02] * 2 + [0] * 2))
    assert risks.side_probability[0] == pytest.approx(np.eye(4)[side], abs=1e-6)


def test_peak_without_a_deterministic_crossing():
    # The mean stops 1 m short at t = 2 and goes back, so contact is the start's error alone.
    risks = assess(STILL, body([9, 0, -4, 0, 2, 0], [0.6, 0, 0, 0, 0, 0]))
    assert risks.probability[0] == pytest.approx(norm.cdf(-1 / 0.6), rel=0.03)


def test_second_peak():
    # y = -3 + 5t - t^2 crosses the host's width twice, while x = x0 + 3t drifts along it.
    point = body([-8, -3, 3, 5, 0, -2], [3, 0, 0, 0, 0, 0], length=0.0, width=0.0)
    passes = ((5 - math.sqrt(17)) / 2, 1), (4, (5 + math.sqrt(17)) / 2)
    up, down = (within(-2 - 3 * end, 2 - 3 * begin, -8, 3) for begin, end in passes)
    risks = assess(STILL, point)
    assert min(up, down) > 0.1
    assert [risks.warning_probability[0], risks.probability[0]] == pytest.approx([up, up + down], abs=0.005)


def test_turning_host_meets_what_lies_on_its_circle():
    host, angle = Host(length=4.0, width=2.0, speed=10.0, yaw_rate=0.4), 1.2
    on_circle = 25j - 25j * np.exp(1j * angle)
    states = [[on_circle.real, on_circle.imag, 0, 0, 0, 0], [30, 0, 0, 0, 0, 0]]
    risks = assess(host, body(states, [0.05, 0.05, 0, 0, 0, 0], length=0.0, width=0.0))
    assert risks.probability == pytest.approx([1, 0], abs=1e-4)
    assert risks.time_to_collision[0] == pytest.approx((angle - math.asin(2 / 25)) / 0.4, abs=0.005)


def test_host_box_ahead_of_its_reference_point():
    risks = assess(Host(length=4.0, width=2.0, speed=20.0, center_offset=1.5), body([50, 0, 0, 0, 0, 0]))
    assert risks.time_to_collision[0] == pytest.approx(44.5 / 20, abs=1e-3)


def test_disc_reaches_as_far_as_its_radius():
    risks = assess(HOST, body([40, 2.3, 0, 0, 0, 0], [0.1, 0.3, 0, 0, 0, 0], shape=Shape.DISC, length=2.0))
    assert risks.probability[0] == pytest.approx(within(-2, 2, 2.3, 0.3), abs=0.01)


def test_polygon_reaches_as_far_as_its_vertices():
    dented = [[2, 0], [0, 0.1], [-1, 3], [-0.5, 0], [-1, -0.5]]
    risks = assess(HOST, body([40, -4.2, 0, 0, 0, 0], [0.1, 0.3, 0, 0, 0, 0], footprint=dented))
    assert risks.probability[0] == pytest.approx(within(-4, 1.5, -4.2, 0.3), abs=1e-3)


def test_any_heading_of_a_rod():
    # A rod of 4 m whose middle passes 1 m beside the host touches it if |sin(heading)| > 1/2.
    risks = assess(HOST, body([40, 2, 0, 0, 0, 0], [0.05, 0.05, 0, 0, 0, 0], width=0.0, heading_std=5.0))
    assert risks.probability[0] == pytest.approx(2 / 3, abs=0.02)


def test_reference_point_off_the_centre():
    std = [0.3, 0.3, 0.1, 0.1, 0, 0]
    offset = assess(HOST, body([40, 1, 0, 0, 0, 0], std, heading=np.pi / 2, center_offset=(2, 0)))
    centred = assess(HOST, body([40, 3, 0, 0, 0, 0], std, heading=np.pi / 2))
    assert offset.corner_probability == pytest.approx(centred.corner_probability, abs=1e-3)
    assert offset.probability == pytest.approx(centred.probability, abs=1e-3)


def test_salient_points_beyond_the_corners():
    one = body([40, 1.2, 0, 0, 0, 0], [0.2, 0.4, 0, 0, 0, 0])
    expected = [within(-1, 1, 1.2 + offset, 0.4) for offset in (0, 1, -1, 0)]
    assert assess(HOST, one, points=side_midpoints(one)).point_probability[0] == pytest.approx(
        expected, abs=1e-3
    )


def test_riskiest_corner_is_the_first_to_pass_the_threshold():
    # Turned by 30 degrees, the rear left corner leads, but the rear right is likelier to enter.
    one = body([40, 1.3, 0, 0, 0, 0], [0.05, 0.3, 0, 0, 0, 0], heading=np.pi / 6)
    risks = assess(HOST, one)
    assert CORNERS[risks.corner_probability[0].argmax()] == "rear_right"
    assert CORNERS[risks.riskiest_corner[0]] == "rear_left"
    assert risks.riskiest_corner_position[0] == pytest.approx(40 + 1.3j + (-2 + 1j) * np.exp(1j * np.pi / 6))
    assert risks.riskiest_corner_time[0] == pytest.approx((38 - math.sqrt(3) - 0.5) / 20, abs=0.005)


def test_riskiest_corner_is_the_likeliest_if_none_passes():
    risks = assess(HOST, body([40, 3, 0, 0, 0, 0], [0.1, 0.4, 0, 0, 0, 0], heading=0.05))
    assert CORNERS[risks.riskiest_corner[0]] == "rear_right"
    assert math.isnan(risks.riskiest_corner_time[0])


def test_nearest_corner_is_named_where_none_enters():
    risks = assess(HOST, body([40, 2, 0, 0, 0, 0], [0.1, 0.1, 0, 0, 0, 0], length=12.0, heading=np.pi / 2))
    assert risks.corner_probability.max() < 1e-6
    assert CORNERS[risks.riskiest_corner[0]] == "rear_left"


def test_time_distribution_of_an_uncertain_distance():
    times = assess(HOST, body([54, 0, 0, 0, 0, 0], [4, 0, 0, 0, 0, 0])).times
    assert [times.mean()[0, 0], times.median()[0, 0]] == pytest.approx([2.5, 2.5], abs=0.005)
    assert times.mode()[0, 0] == pytest.approx(2.5, abs=0.08)
    assert times.passes(0.1)[0, 0] == pytest.approx(norm.ppf(0.1, 2.5, 0.2), abs=0.01)
    edges = np.linspace(0, 5, 101)
    assert times.intensity(edges)[0, 0] == pytest.approx(np.diff(norm.cdf(edges, 2.5, 0.2)) / 0.05, abs=0.08)


def test_paths_are_a_mixture_by_weight():
    one = body([40, 8, 0, 0, 0, 0], [0.1, 0.1, 0, 0, 0, 0], model="traffic")
    steps = np.arange(11)
    points = 40 + 8j + np.array([-1j * np.minimum(4 * steps, 8), 1j * steps])
    mixed = Objects(
        **vars(one) | {"paths": Paths(np.zeros(2, int), np.array([0.3, 0.7]), np.full(2, 0.5), points)}
    )
    assert assess(Host(length=4.0, width=2.0, speed=10.0), mixed).probability[0] == pytest.approx(
        0.3, abs=1e-3
    )


def test_objects_are_independent_in_the_total():
    risks = assess(HOST, body([[50, 2, 0, 0, 0, 0], [70, -2, 0, 0, 0, 0]], [0.3, 0.4, 0, 0, 0, 0]))
    assert risks.total_probability == pytest.approx(0.75, abs=1e-3)


def test_no_objects():
    assert assess(HOST, Objects.join([])).total_probability == 0


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("field", ["state", "covariance", "heading", "heading_std", "length"])
def test_nan_in_the_input_is_never_probability_zero(field):
    two = body([[30, 0, 0, 0, 0, 0], [50, 2, 0, 0, 0, 0]], [0.3, 0.4, 0, 0, 0, 0])
    getattr(two, field)[0] = np.nan
    assert assess(HOST, two).probability == pytest.approx([math.nan, 0.5], abs=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: body([1, 2, 3]), "state: expected numbers of shape"),
        (lambda: body([math.nan] * 6), "state: must be finite"),
        (lambda: body([0] * 6, length=-1), "length: must be finite and not negative"),
        (lambda: Objects.create([0] * 6, -np.eye(6)), "positive semi-definite"),
        (lambda: Objects.create([0] * 6, np.tri(6)), "symmetric"),
        (lambda: Host(length=4, width=math.inf), "host: every value must be finite"),
        (lambda: Options(intensity="best"), "intensity: must be one of"),
        (lambda: Options(horizon=0), "horizon: must be positive"),
    ],
)
def test_bad_arguments_are_named(make, cause):
    with pytest.raises(RiskError, match=cause):
        make()
