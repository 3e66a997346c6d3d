"""Footprints: a concave one counts as itself, and a doubtful one as its hull."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.stats import norm

from collprob_ros.risk import Host, Objects, Reaction, assess, instantaneous_overlap, simulate
from collprob_ros.risk.outline import outline_of

HOST = Host(length=4.0, width=2.0, speed=10.0)
# A bay, 4 m wide and 40 m deep, that opens towards the host.
BAY = np.array([-20 + 2j, 20 + 2j, 20 - 2j, -20 - 2j, -20 - 3j, 21 - 3j, 21 + 3j, -20 + 3j])


def polygon(points, place, std=(0.05, 0.05), **values):
    covariance = np.diag(np.square([*std, 0, 0, 0, 0]))
    given = {"footprint": np.column_stack([points.real, points.imag]), "heading": 0.0} | values
    return Objects.create([place.real, place.imag, 0, 0, 0, 0], covariance, **given)


def rail(vertices=12):
    """40 m outside a bend of 30 m radius."""
    arc = 30j - 1j * np.exp(1j * np.linspace(0.3, 1.53, vertices))[:, None] * [32.5, 32.7]
    return np.r_[arc[:, 1], arc[::-1, 0]] - arc.mean(), arc.mean()


@pytest.mark.parametrize("points", [BAY, BAY[::-1], np.roll(BAY, 3), np.append(BAY, BAY[0]), BAY.repeat(2)])
def test_host_drives_into_a_bay_whichever_way_it_is_listed(points):
    assert assess(HOST, polygon(points, 40)).probability[0] == 0
    assert assess(HOST, polygon(points, 40 + 0.7j, (0.1, 0.3))).probability[0] == pytest.approx(
        norm.cdf(-1), abs=0.002
    )
    hit = assess(HOST, polygon(points, 25), reaction=Reaction())
    assert [hit.probability[0], hit.time_to_collision[0]] == pytest.approx([1, 4.3], abs=0.005)
    assert hit.threats.gap[0] == pytest.approx(np.hypot(3, 1))
    assert hit.threats.required_deceleration[0] == pytest.approx(100 / 86, rel=0.01)


def test_overlap_with_a_concave_body():
    still = Host(length=4.0, width=2.0)
    for place, expected in ((0j, 0), (1j, 0.5), (2.5j, 1)):
        one = polygon(BAY, place, (0.2, 0.1))
        assert assess(still, one).probability[0] == pytest.approx(expected, abs=0.005)
        assert instantaneous_overlap(still, one, [1.0])[0, 0] == pytest.approx(expected, abs=0.005)
    assert assess(still, polygon(20 * BAY, -50j)).overlap_probability[0] == 1  # wholly inside a wall


def test_rail_in_a_bend_is_no_threat_to_a_host_that_follows_it():
    turning = Host(length=4.5, width=1.8, speed=8.0, yaw_rate=8 / 30)
    assert assess(turning, polygon(*rail(), (0.1, 0.1), heading_std=0.005)).probability[0] < 1e-6
    assert assess(HOST, polygon(*rail(), (0.1, 0.1), heading_std=0.005)).probability[0] > 0.999


SAW = np.array([*(x + 0.3j * (x % 2) for x in range(12, -1, -1)), -1j, 12 - 1j])


@pytest.mark.parametrize(
    ("host", "one"),
    [
        (
            Host(length=4.5, width=1.8, speed=8.0, yaw_rate=0.255),
            polygon(*rail(), (0.4, 0.4), heading_std=0.01),
        ),
        (HOST, polygon(SAW, 20 - 1.5j, (0.3, 0.3), heading_std=0.02)),
        (HOST, polygon(BAY, 40, (0.5, 0.4), heading_std=0.02)),
    ],
    ids=["rail", "saw", "bay"],
)
def test_pieces_of_one_body_are_not_independent(host, one):
    (truth,) = simulate(host, one, paths=8000, step=0.1)
    assert 0.1 < truth.probability < 0.9
    assert assess(host, one).probability[0] == pytest.approx(truth.probability, abs=0.03)


@pytest.mark.parametrize("aside", [1.3, 1.6, 2.0])
def test_teeth_of_a_saw_count_once(aside):
    found = assess(HOST, polygon(SAW, 20 - 1j * aside, (0.3, 0.3))).probability[0]
    assert found == pytest.approx(norm.cdf((1.3 - aside) / 0.3), rel=0.15)


@pytest.mark.parametrize(
    "points",
    [
        np.array([0, 2 + 2j, 2, 2j]),  # crosses itself
        np.array([0, 1 + 1j, 2 + 2j, 2, 1 + 1j, 2j]),  # and at a vertex
        np.array([0, 4, 4 + 2j, 2, 2j]),  # touches itself
        np.array([0, 1 + 1j, 3 + 1.2j, 1 + 1j]),  # there and back
        np.random.default_rng(0).normal(size=(40, 2)) @ [1, 1j],
    ],
)
def test_outline_that_meets_itself_is_its_hull(points):
    vertices, concave = outline_of(polygon(points, 0j), 0)
    hull = points[ConvexHull(np.column_stack([points.real, points.imag])).vertices]
    assert not concave
    assert np.roll(vertices, -np.abs(vertices - hull[0]).argmin()) == pytest.approx(hull)


@pytest.mark.parametrize("points", [[0], [0, 0, 0], [-1j, 1j], [-1j, 0, 1j, 0.5j], [-1j, 1j, 1e-12]])
def test_footprint_without_area_is_a_point_or_a_rod(points):
    points = np.array(points, dtype=complex)
    reach = 1 + points.imag.max()
    found = assess(HOST, polygon(points, 30 + 1j * (reach + 0.2), (0.2, 0.2))).probability[0]
    assert found == pytest.approx(norm.cdf(-1), abs=1e-3)


def test_any_polygon_in_the_hosts_way_is_hit():
    rng = np.random.default_rng(1)
    for _ in range(300):
        points = rng.integers(-2, 3, (rng.integers(3, 8), 2)) @ [1, 1j]  # a grid makes many sides touch
        one = polygon(points, 30 - points[0], (0.01, 0.01))
        assert assess(HOST, one).probability[0] > 0.99, points
