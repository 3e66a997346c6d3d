"""The alarm in time to stop, the brake request, and belief in a track."""

import math

import numpy as np
import pytest
from dialects import AUTOWARE, NATIVE
from rigs import ROOT, Rig
from road import BOX, LEAD, LEFT, ROBOT, WALKER, go, keep, odometry_variances, play, polygon
from stops import stop, towards_standing_car

from collprob_ros.drives import DRIVES
from collprob_ros.formats.codes import Class
from collprob_ros.offline.parameters import chosen_settings
from collprob_ros.risk import SIDES

RADAR = chosen_settings([ROOT / "config/radar.yaml"], [])
HOST = go(speed=14)


def brakes(run):
    return np.array([answer.brake for answer in run.answers])


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize("speed", [8, 14, 22, 36])
def test_alarm_leaves_time_to_react_and_to_stop_whatever_the_horizon(speed, horizon):
    run = play(go(speed=speed), [go(7 * speed + 4.5)], odometry_variances(), end=8, seed=1, horizon=horizon)
    assert run.lead >= 0.8 + speed / (2 * 6)


def test_measures_of_a_standing_car():
    (threat,) = play(HOST, [go(60.5)]).answers[20].threats
    assert [threat["gap"], threat["impact_speed"]] == pytest.approx([28, 14], abs=0.01)
    assert threat["required_deceleration"] == pytest.approx(14**2 / (2 * 28), rel=0.01)
    assert SIDES[threat["direction"]] == "front"


def test_red_light_is_likely_contact_but_not_critical():
    answer = play(HOST, [go(70.5)]).answers[5]
    assert answer.probability == pytest.approx(0.896, abs=0.005)  # by 200,000 simulated paths
    assert answer.threats["critical_probability"][0] < 0.01


def test_released_criterion_waits_for_the_warning_time():
    run = play(go(speed=36), [go(184.5)], alarm__criterion="warning_probability")
    assert run.lead == pytest.approx(2 - 0.2, abs=0.11)


@pytest.mark.parametrize("host_speed", [0, 10])
def test_threat_from_behind_warns_and_never_brakes(host_speed):
    run = play(go(speed=host_speed), [go(-44.5, 0, host_speed + 10)], seed=1)
    assert run.lead >= LEAD
    assert SIDES[run.answers[-5].threats["direction"][0]] == "rear"
    assert not brakes(run).any()


def test_alarm_can_leave_out_a_direction():
    assert not play(go(), [go(-44.5, 0, 10)], alarm__rear=False).alarms.any()
    assert play(HOST, [go(60.5)], alarm__rear=False).lead >= LEAD


def test_reversing_host_brakes_for_what_is_behind_it():
    assert brakes(play(go(speed=-3), [go(-14.5)], seed=1))[-5:].all()


@pytest.mark.parametrize("kmh", [10, 30, 70, 130])
def test_host_that_brakes_on_request_stops_short_of_a_standing_car(kmh):
    found = stop(towards_standing_car(kmh), seed=kmh)
    assert (found.least_gap > 0, found.requests, found.speed) == (True, 1, 0)
    assert found.brake_time - found.alarm_time >= 0.8 - 1e-6


@pytest.mark.parametrize("name", [name for name, drive in DRIVES.items() if drive.collides])
def test_it_avoids_every_built_in_crash(name):
    assert stop(DRIVES[name], 7, AUTOWARE).least_gap > 0


@pytest.mark.parametrize("dialect", [NATIVE, AUTOWARE], ids=["native", "autoware"])
@pytest.mark.parametrize("name", [name for name, drive in DRIVES.items() if not drive.collides])
def test_it_never_brakes_in_a_harmless_drive(name, dialect):
    assert stop(DRIVES[name], 7, dialect).requests == 0


def test_brake_is_released_when_the_threat_has_left_and_when_the_host_stands():
    left = play(HOST, [lambda time: go(60.5, 9 * (time > 2.95))(time)], end=5)
    assert brakes(left)[[29, 45]].tolist() == [True, False]
    stopped = play(go(speed=14, push=(3.0, -8)), [go(60.5)])
    assert brakes(stopped)[[30, 46, 52]].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("policy", "expected"), [("keep", [False, True]), ("on", [True, True]), ("off", [False, False])]
)
def test_brake_while_the_risk_is_unknown(policy, expected):
    calm = Rig(brake__when_unknown=policy)
    braking = play(HOST, [go(60.5)], brake__when_unknown=policy).monitor
    assert [rig.send(b"garbled").brake for rig in (calm, braking)] == expected


def test_robot_brakes_for_a_box():
    assert brakes(play(go(speed=1, **ROBOT), [go(4.85, **BOX)], seed=1, noise=0.3))[-7:].all()


def test_pedestrian_who_steps_out_alarms_within_three_tenths_of_a_second():
    run = play(go(speed=11), [go(46.5, -5.6, 1.4, LEFT, **WALKER)], keep(lambda time: time > 2.75), seed=1)
    assert run.times[run.alarms.argmax()] <= 2.8 + 0.3 + 1e-6


def test_strict_settings_differ_only_in_belief():
    assert all(name.startswith("belief.") for name in RADAR)


@pytest.mark.parametrize(
    ("other", "settings", "delay"),
    [
        (go(60.5), {}, 0.2),
        (go(60.5, classification=Class.UNKNOWN), {}, 0.3),
        (go(40.5, 0, 5), RADAR, 0.5),
        (go(60.5), RADAR, math.inf),
        (go(48, -24.5, 6.5, math.radians(65)), {}, 0.2),
        (go(48, -24.5, 6.5, math.radians(65)), RADAR, math.inf),
    ],
    ids=["car", "unclassified", "radar: drives along", "radar: stands", "slants", "radar: slants"],
)
def test_young_track_must_earn_belief(other, settings, delay):
    run = play(HOST, [other], keep(lambda time: time > 2.45), **settings)
    assert min(run.times[run.alarms], default=math.inf) == pytest.approx(2.5 + delay)


def test_low_existence_probability_delays_the_alarm_but_never_bars_it():
    def doubtful(sent):
        for item in sent.objects:
            item["existence_probability"] = 0.2

    run = play(HOST, [go(60.5)], keep(lambda time: time > 2.45), doubtful)
    assert run.times[run.alarms.argmax()] == pytest.approx(2.5 + 0.2 * 0.8 / 0.2)


@pytest.mark.parametrize("seed", [None, 1])
def test_guard_rail_outside_a_bend(seed):
    """40 m of rail, 1.5 m clear of the host's corner. Its hull lies across the road."""
    arc = 30j - 1j * np.exp(1j * np.linspace(0.8, 0.8 + 40 / 32.5, 12))[:, None] * [32.5, 32.7]
    middle = arc.mean()
    rail = go(middle.real, middle.imag, classification=Class.UNKNOWN)
    outline = polygon(np.r_[arc[:, 1], arc[::-1, 0]] - middle)
    assert play(go(speed=8, bend=30), [rail], outline, end=9, boxes=False, seed=seed).quiet
