"""Threats whose measures can be worked out by hand, and the critical probability against simulation."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.stats import norm

from collprob_ros.risk import SIDES, Host, Objects, Options, Paths, Reaction, RiskError, assess, simulate
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.motion.prediction import predict
from collprob_ros.risk.reaction.threats import outlook
from collprob_ros.risk.timing import ContactTimes

REACTION = Reaction(time=1.5, deceleration=5.0, brake_time=0.5, brake_deceleration=7.0, margin=0.0)
SURE = pytest.approx(1)
PRECISE = (0.01, 0.01, 0.01, 0.001, 0, 0)
NOISY = {"std": (0.4, 0.25, 0.5, 0.1, 0, 0), "noise_psd": (0.3, 0.03), "heading_std": 0.04}


def car(x, y=0.0, vx=0.0, vy=0.0, ax=0.0, std=PRECISE, **values):
    given = {"length": 4.0, "width": 2.0, "heading": math.atan2(vy, vx), "model": "traffic"} | values
    return Objects.create([x, y, vx, vy, ax, 0], np.diag(np.square(std)), **given)


def host(speed, **values):
    return Host(**{"length": 4.0, "width": 2.0, "speed": speed, "model": "traffic"} | values)


def threat(driver, one, options=None, reaction=REACTION):
    threats = assess(driver, one, options, reaction=reaction).threats
    values = {name: value[0].item() for name, value in vars(threats).items()}
    return dataclasses.replace(threats, **values | {"direction": SIDES[values["direction"]]})


def test_no_threats_without_a_reaction_and_the_rest_is_the_same():
    plain, full = (
        assess(host(30), car(90, 1.5, **NOISY), reaction=reaction) for reaction in (None, REACTION)
    )
    assert plain.threats is None
    assert full.probability == plain.probability
    assert assess(host(30), Objects.join([]), reaction=REACTION).threats.gap.shape == (0,)


@pytest.mark.parametrize("horizon", [0.5, 5.0, 12.0])
@pytest.mark.parametrize("speed", [3.0, 14.0, 36.0])
def test_standing_obstacle_at_the_stopping_distance(speed, horizon):
    gap = 1.5 * speed + speed**2 / 10 + 0.3
    found = threat(host(speed), car(gap + 4, std=(0.5, 0.01, 0, 0, 0, 0)), Options(horizon=horizon))
    assert found.critical_probability == pytest.approx(norm.cdf(-0.6), abs=0.003)
    assert found.emergency_probability < 1e-3
    assert found.gap == pytest.approx(gap)
    assert found.required_deceleration == pytest.approx(speed**2 / (2 * gap), rel=0.005)
    assert found.impact_speed == pytest.approx(speed)
    assert (found.direction, found.braking_helps) == ("front", True)


def test_emergency_probability_at_the_emergency_stopping_distance():
    found = threat(host(14), car(4 + 7 + 14 - 0.5, std=(0.5, 0.01, 0, 0, 0, 0)))
    assert found.emergency_probability == pytest.approx(norm.cdf(1), abs=0.003)
    assert found.critical_probability == SURE


@pytest.mark.parametrize(
    ("lead", "expected"),
    [
        (car(34, vx=10), 10**2 / (2 * 30)),  # the speeds match
        (car(24, vx=20, ax=-6), 20**2 / (2 * (20 + 20**2 / 12))),  # behind where it stops
        (car(9, vx=20, ax=-1.5), 20**2 / (2 * (5 + 20**2 / 3))),  # the same, long after the horizon
        (car(14, vx=14, ax=-1), 1 + 6**2 / (2 * 10)),  # the speeds match while it still brakes
        (car(34, vx=25), 0.0),
        (car(34, y=3.5), 0.0),
    ],
)
def test_required_deceleration_behind_a_lead(lead, expected):
    assert threat(host(20), lead).required_deceleration == pytest.approx(expected, rel=0.01)


def test_own_braking_counts_where_it_is_harder():
    wall = car(4 + 20**2 / 16 + 0.2, std=(0.2, 0.01, 0, 0, 0, 0))
    found = threat(host(20, acceleration=-8), wall)
    assert found.critical_probability == pytest.approx(norm.cdf(-1), abs=0.005)
    assert found.required_deceleration == pytest.approx(20**2 / (2 * 25.2), rel=0.005)
    gentle = threat(host(20, acceleration=-2), car(4 + 27.75 + 17**2 / 10, std=(0.2, 0.01, 0, 0, 0, 0)))
    assert gentle.critical_probability == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(("spare", "expected"), [(0.5, 0), (-0.5, 1)])
def test_oncoming_vehicle_brakes_too(spare, expected):
    found = threat(host(10), car(4 + (15 + 10) + (30 + 40) + spare, vx=-20))
    assert found.critical_probability == pytest.approx(expected, abs=1e-3)
    assert found.required_deceleration == math.inf
    assert found.impact_speed == pytest.approx(30)
    assert found.braking_helps


@pytest.mark.parametrize("speed", [0.0, 10.0])
@pytest.mark.parametrize(("spare", "expected"), [(0.5, 0), (-0.5, 1)])
def test_vehicle_from_behind_must_brake_itself(speed, spare, expected):
    found = threat(host(speed), car(-4 - (30 + 40) - spare, vx=speed + 20))
    assert found.critical_probability == pytest.approx(expected, abs=1e-3)
    assert (found.direction, found.braking_helps, found.required_deceleration) == ("rear", False, math.inf)


def test_follower_is_not_charged_with_the_hosts_braking():
    found = threat(host(20), car(-9, vx=20))
    assert (found.critical_probability, found.emergency_probability, found.impact_speed) == (0, 0, 0)
    assert (found.direction, found.gap) == ("rear", 5)


def test_pedestrian_does_not_react():
    walker = {"length": 0.5, "width": 0.5, "agile": True}
    assert threat(host(0), car(0, 3, vy=-2, **walker)).critical_probability == SURE
    found = threat(host(10), car(20, -4, vy=2, **walker))
    assert found.critical_probability == SURE
    assert found.braking_helps
    # Either the host stops short, or it arrives when the walker has left its width, after 2.625 s.
    assert found.required_deceleration == pytest.approx(2 * (26.25 - 17.75) / 2.625**2, rel=0.01)


def test_crossing_vehicle_that_the_host_could_let_pass():
    found = threat(host(10), car(20, -25, vy=10))
    assert (found.direction, found.braking_helps) == ("right", True)
    assert found.impact_speed == pytest.approx(10 * math.sqrt(2))
    assert found.required_deceleration == pytest.approx(2 * (28 - 17) / 2.8**2, rel=0.01)


@pytest.mark.parametrize(
    ("driver", "obstacle", "direction"),
    [(host(-3), car(-8), "rear"), (host(0, lateral_speed=3), car(0, 6), "left")],
)
def test_host_in_any_direction_of_travel(driver, obstacle, direction):
    found = threat(driver, obstacle)
    assert (found.critical_probability, found.direction, found.braking_helps) == (SURE, direction, True)
    assert found.required_deceleration == pytest.approx(9 / 8, rel=0.005)


@pytest.mark.parametrize(("angle", "expected"), [(0.8, 1), (1.3, 0)])
def test_host_that_spins_on_the_spot_stops_spinning(angle, expected):
    spinning = host(0, yaw_rate=0.6, yaw_rate_time=1e3, length=2.0, width=0.1)
    found = threat(spinning, car(0.9 * math.cos(angle), 0.9 * math.sin(angle), length=0.05, width=0.05))
    assert found.critical_probability == pytest.approx(expected, abs=1e-3)
    assert found.impact_speed == pytest.approx(0.54, abs=0.03)
    assert found.braking_helps


@pytest.mark.parametrize(("angle", "expected"), [(1.2, 1), (1.45, 0)])
def test_margin_of_a_spinning_host(angle, expected):
    # It turns on for 0.5 s: 0.3 rad on top of the 0.94 to stop, and the 0.09 that the bodies are wide.
    spinning = host(0, yaw_rate=0.6, yaw_rate_time=1e3, length=2.0, width=0.1)
    post = car(0.9 * math.cos(angle), 0.9 * math.sin(angle), length=0.05, width=0.05)
    assert threat(spinning, post).critical_probability < 1e-3
    found = threat(spinning, post, reaction=dataclasses.replace(REACTION, margin=2.5))
    assert found.critical_probability == pytest.approx(expected, abs=1e-3)


def test_braking_keeps_to_a_bend():
    turning = host(15, yaw_rate=0.3, yaw_rate_time=math.inf, length=0.1, width=1.0)
    for way, expected in ((44.7, 1), (45.3, 0)):  # it stops after 22.5 + 22.5 m
        place = 50j - 50j * np.exp(1j * way / 50)
        found = threat(turning, car(place.real, place.imag, length=0.0, width=0.0))
        assert found.critical_probability == pytest.approx(expected, abs=1e-3)
        assert found.required_deceleration == pytest.approx(15**2 / (2 * way), rel=0.01)


def test_margin_lengthens_the_way_but_standing_near_is_no_threat():
    careful = dataclasses.replace(REACTION, margin=1.0)
    assert threat(host(10), car(4 + 25.8)).critical_probability == 0
    assert threat(host(10), car(4 + 25.8), reaction=careful).critical_probability == SURE
    assert threat(host(0), car(4.2), reaction=careful).critical_probability == 0
    assert threat(host(10), car(4.5, vx=10), reaction=careful).critical_probability == 0
    # At 0.5 m/s the way is 0.775 m, and sqrt(0.5 / 5) of the margin counts: 1.091 m in all.
    slow = [threat(host(0.5), car(4 + gap), reaction=careful).critical_probability for gap in (1.04, 1.15)]
    assert slow == pytest.approx([1, 0], abs=1e-3)


def test_likely_contact_stands_in_where_the_means_just_miss():
    found = threat(host(20), car(44, 2.1, std=(0.1, 0.4, 0, 0, 0, 0)))
    assert found.critical_probability == pytest.approx(norm.cdf(-0.25), abs=0.003)
    assert found.required_deceleration == pytest.approx(5, rel=0.02)
    assert found.impact_speed == pytest.approx(20)
    assert (found.direction, found.braking_helps) == ("front", True)


@pytest.mark.parametrize(
    ("x", "y", "gap", "direction"), [(7, 6, 5, "left"), (1, -5, 3, "right"), (3, 0, 0, "front")]
)
def test_gap_and_direction_of_what_stands_near(x, y, gap, direction):
    found = threat(host(0), car(x, y))
    assert (found.gap, found.direction, found.braking_helps) == (pytest.approx(gap), direction, False)


def test_nan_is_never_no_threat():
    two = Objects.join([car(30), car(30)])
    two.state[0, 2] = math.nan
    threats = assess(host(20), two, reaction=REACTION).threats
    assert threats.critical_probability == pytest.approx([math.nan, 1], nan_ok=True)
    assert np.isnan(
        [threats.emergency_probability[0], threats.required_deceleration[0], threats.gap[0]]
    ).all()


def _on_paths(one, *ends):
    start = complex(*one.state[0, :2])
    points = start + np.outer(ends, np.arange(13) / 2)
    weights = np.full(len(ends), 1 / len(ends))
    return dataclasses.replace(
        one, paths=Paths(np.zeros(len(ends), int), weights, np.full(len(ends), 0.5), points)
    )


@pytest.mark.parametrize(
    ("driver", "one"),
    [
        (host(25, speed_std=0.3, yaw_rate_std=0.005), car(49, 0.5, vx=10, **NOISY)),
        (host(20, speed_std=0.2), car(32, 0.5, vx=20, ax=-5, **NOISY)),
        (host(12, speed_std=0.2), car(84, 1.0, vx=-15, **NOISY)),
        (host(10), car(-48, 0.5, vx=25, **NOISY)),
        (host(12, yaw_rate=0.1), car(33, -26, vy=11, **NOISY)),
        (host(12), _on_paths(car(81, 1.0, vx=-15, **NOISY), -15, -15 + 3j)),
    ],
    ids=["slow lead", "braking lead", "oncoming", "from behind", "crossing", "paths"],
)
def test_critical_probability_against_simulation(driver, one):
    (truth,) = simulate(driver, one, paths=8000, step=0.1, reaction=REACTION)
    assert 0.05 < truth.probability < 0.95
    assert threat(driver, one).critical_probability == pytest.approx(truth.probability, abs=0.025)


@pytest.mark.parametrize("values", [{"time": -1}, {"deceleration": 0}, {"margin": math.nan}, {"time": "1"}])
def test_bad_reaction_is_named(values):
    with pytest.raises(RiskError, match=next(iter(values))):
        Reaction(**values)


@pytest.mark.parametrize("acceleration", [0.0, -0.5, -3.0])
@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_objects_with_room_to_spare_lose_nothing_by_the_shortcut(acceleration, noise):
    rng = np.random.default_rng(3)
    states = rng.uniform([-30, -9, -14, -1, -2, 0], [110, 9, 14, 1, 1, 0], (400, 6))
    covariance = noise * np.diag(np.square(PRECISE))
    objects = Objects.create(states, covariance, length=4.0, width=2.0, model="traffic")
    options = Options()
    scene = predict(host(12.0, acceleration=acceleration, yaw_rate=0.03), objects, options, 5.0, corners=True)
    entries = engine.first_entries(scene, options)
    times = ContactTimes.collect(scene, entries)
    with_room, without = (
        engine.threats(outlook(engine.Findings(scene, given, times), objects, options, Reaction()))
        for given in (entries, entries._replace(room=np.zeros(len(states))))
    )
    assert np.count_nonzero(entries.room > 4) > 50
    assert np.count_nonzero(without[0] > 0.5) > 5
    np.testing.assert_array_equal(with_room, without)
