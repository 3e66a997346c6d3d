"""Tracks as real trackers send them."""

import math

import numpy as np
import pytest
from messages import DETECTED, TRACKED, VISION, object_fields
from rigs import Rig, change
from road import BOX, LEAD, LEFT, WALKER, corners, go, keep, object_twist, play, polygon, variances

from collprob_ros.formats.codes import Class, Flag, FrameFlag, Status
from collprob_ros.formats.compose import NATIVE_TYPE, twist

HOST = go(speed=14)
PARKED = go(60.5)
BRAKING = go(16.5, 0, 14, push=(2, -6))


def flags(answer):
    return int(answer.objects["flags"][0])


@pytest.mark.parametrize(
    "wrong",
    [
        lambda body: 0j,
        lambda body: body.velocity,
        lambda body: 3.6 * body.own(body.velocity),
        lambda body: -body.own(body.velocity),
    ],
    ids=["zero", "along the map", "km/h", "wrong sign"],
)
def test_wrong_velocity_gives_way_to_the_positions(wrong, seed):
    run = play(go(speed=11), [go(46.5, -12, 3, LEFT, **BOX)], object_twist(wrong), seed=seed)
    last = run.answers[-1]
    assert run.lead >= LEAD
    assert last.threats["speed"][0] == pytest.approx(3, abs=0.3)
    assert flags(last) & Flag.RATES_REPLACED
    assert "TrackedObjects: the reported velocity" in last.detail


def test_leader_without_a_velocity_is_no_wall(seed):
    leader = go(18, 0, 11, classification=Class.UNKNOWN)
    assert play(go(speed=11), [leader], object_twist(lambda body: 0j), seed=seed).quiet


def test_new_track_of_a_source_with_wrong_velocities_is_doubted_at_once():
    """Each is sent as if it drove along with the host."""

    def late(sent):
        if sent.time < 3:
            del sent.objects[1]

    run = play(HOST, [go(90, 5), go(60.5, id=2)], object_twist(lambda body: 14 + 0j), late)
    assert run.answers[30].warning_probability > 0.5


@pytest.mark.parametrize(("speed", "kind"), [(0.5, TRACKED), (1.0, TRACKED), (0.5, NATIVE_TYPE)])
def test_creeping_car_is_seen_to_move(speed, kind, seed):
    car = go(4.5 + 5 * speed, 0, -speed, variances=(0.04, 0.66, 0, 0.002, 0.005))
    edits = [variances(twist=(0.66, 0.01, 0.005))] if kind == TRACKED else []
    assert play(go(), [car], *edits, kind=kind, seed=seed).lead >= LEAD


@pytest.mark.parametrize(
    "edits", [[], [object_twist(lambda body: 0j)]], ids=["noisy velocity", "no velocity"]
)
@pytest.mark.parametrize("seed", [3, 4, 5])
def test_parked_car_with_noisy_positions_is_not(edits, seed):
    run = play(go(), [go(5.5)], *edits, seed=seed, noise=2.5, end=12)
    assert run.quiet
    assert np.mean([answer.threats["speed"][0] == 0 for answer in run.answers[10:]]) > 0.9


@pytest.mark.parametrize("edits", [[], [object_twist(lambda body: 0j)]], ids=["velocity", "no velocity"])
@pytest.mark.parametrize(
    "growth",
    [lambda time: 4.0 * (time > 2), lambda time: np.clip(2 * time - 4, 0, 4)],
    ids=["at once", "gradually"],
)
def test_box_that_grows_has_not_moved(edits, growth, seed):
    """Its near end stays 1 m from the host, while its centre moves away and comes back."""

    def truck(time):
        longer = growth(time) - growth(time - 3)
        return go(5.5 + longer / 2, length=4.5 + longer)(time)

    run = play(go(), [truck], *edits, seed=seed, end=9)
    assert run.quiet
    assert max(answer.threats["speed"][0] for answer in run.answers[10:]) < 0.3


def test_consistent_covariance_of_the_users_tracker_is_honoured(seed):
    given = (0.09, 0.25, 0, 0.0009, 0)
    run = play(HOST, [go(30, 4, 12, variances=given)], kind=NATIVE_TYPE, seed=seed)
    objects = run.monitor.last.scene.objects
    assert objects.covariance[0].diagonal()[:4] == pytest.approx(np.repeat(given[:2], 2))
    assert objects.heading_std[0] == pytest.approx(0.03)


@pytest.mark.parametrize("variance", [1.0, 1e3])
def test_placeholder_covariance_does_not_dilute_the_risk(variance, seed):
    placeholder = variances((variance,) * 3, (variance,) * 3)
    assert play(HOST, [go(40, 0, 5)], placeholder, seed=seed).lead >= LEAD


@pytest.mark.parametrize(("every", "period"), [(3, 0.1), (4, 0.1), (2, 0.1), (4, 0.05)])
def test_flickering_track(every, period, seed):
    run = play(HOST, [PARKED], keep(lambda time: round(time / period) % every), period=period, seed=seed)
    missing = run.answers[every * (len(run.answers) // every - 1)]
    assert run.lead >= LEAD
    assert flags(missing) & Flag.REMEMBERED
    assert missing.probability > 0.95


def test_flickering_track_without_the_estimator():
    assert play(HOST, [PARKED], keep(lambda time: round(time * 10) % 3), model="jerk").lead >= LEAD


@pytest.mark.parametrize("speed", [1, 1.5, 5])
def test_threat_lost_in_the_blind_zone(speed, seed):
    run = play(
        go(speed=speed),
        [go(2.5 + 4 * speed, **BOX)],
        keep(lambda time: speed * (4 - time) > 2),
        seed=seed,
        noise=0.5,
    )
    assert run.lead >= LEAD
    assert run.answers[-1].probability > 0.95
    assert flags(run.answers[-1]) & Flag.REMEMBERED


@pytest.mark.parametrize(
    ("host", "kept", "gone"),
    [(go(speed=2, push=(3.5, -2)), 44, 55), (go(speed=2), 70, 85)],
    ids=["stopped", "passed"],
)
def test_it_is_forgotten_once_the_host_has_stopped_or_passed(host, kept, gone):
    run = play(host, [go(12, **BOX)], keep(lambda time: time < 3.3), end=9, boxes=False)
    assert [len(run.answers[frame].objects) for frame in (kept, gone)] == [1, 0]


def test_track_that_vanishes_far_ahead_is_soon_forgotten():
    run = play(HOST, [go(90)], keep(lambda time: time < 1))
    assert [len(answer.objects) for answer in run.answers[13:17]] == [1, 1, 0, 0]


@pytest.mark.parametrize("frames", [1, 2])
def test_ghost_raises_nothing(frames, seed):
    run = play(
        HOST, [go(36)], keep(lambda time: 20 <= round(time * 10) < 20 + frames), end=4, boxes=False, seed=seed
    )
    assert run.quiet
    assert run.answers[20 + frames].probability == 0


@pytest.mark.parametrize(("other", "frames"), [(PARKED, 1), (BRAKING, 5), (BRAKING, 1)])
def test_id_switches(other, frames, seed):
    def renamed(sent):
        sent.objects[0]["object_id"] = {"uuid": [1 + round(sent.time * 10) // frames] * 16}

    run = play(HOST, [other], renamed, seed=seed)
    assert run.lead >= LEAD
    assert {len(answer.objects) for answer in run.answers} == {1}


def test_objects_without_ids(seed):
    assert play(HOST, [BRAKING], kind=DETECTED, seed=seed).lead >= LEAD


def test_heading_flips(seed):
    def flipped(sent):
        body = change(
            sent.bodies[0], heading=sent.bodies[0].heading + math.pi * (round(sent.time * 10) // 5 % 2)
        )
        sent.objects[:] = object_fields(TRACKED, 0, [body])["objects"]

    assert play(HOST, [BRAKING], flipped, variances(), seed=seed).lead >= LEAD
    assert play(HOST, [go(16.5, 0, 14)], flipped, variances(), seed=seed).quiet


@pytest.mark.parametrize("period", [0.2, 0.5])
@pytest.mark.parametrize("edits", [[], [object_twist(lambda body: 0j)]], ids=["velocity", "no velocity"])
def test_slow_sources(period, edits, seed):
    assert play(HOST, [go(45, 0, 5)], *edits, period=period, seed=seed).lead >= LEAD
    assert play(HOST, [go(45, 0, 14)], *edits, period=period, seed=seed).quiet


def test_each_message_twice(seed):
    def stepped(body):
        return lambda time: body(math.floor(10 * time + 1e-6) / 10)

    def twice(sent):
        sent.header["stamp"]["nanosec"] = sent.header["stamp"]["nanosec"] // 10**8 * 10**8
        sent.odometry["header"]["stamp"] = sent.header["stamp"]

    run = play(stepped(HOST), [stepped(BRAKING)], twice, period=0.05, seed=seed)
    assert run.lead >= LEAD
    assert {answer.status for answer in run.answers} == {Status.OK}


@pytest.mark.parametrize("seconds", [0, 1000])
@pytest.mark.parametrize("inputs", [("objects",), ("odometry",), ("objects", "odometry")])
def test_stamps_that_are_zero_or_stand_still(seconds, inputs):
    def stuck(sent):
        for name in inputs:
            header = sent.header if name == "objects" else sent.odometry["header"]
            header["stamp"] = {"sec": seconds, "nanosec": 0}

    run = play(HOST, [PARKED], stuck)
    assert run.lead >= LEAD
    assert run.answers[-1].status == Status.STAMPS_STUCK
    assert ("stand still" if seconds else "are 0") in run.answers[-1].detail


def test_acceleration_that_the_speed_contradicts_is_not_believed(seed):
    def tilted(sent):
        sent.objects[0]["kinematics"]["acceleration_with_covariance"]["accel"] = twist(-9.81 + 0j)

    run = play(HOST, [go(40, 0, 14)], tilted, seed=seed)
    assert run.monitor.last.scene.objects.state[0, 4] == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("yaw_variance", [0.01, 0.0001])
def test_straight_guard_rail(yaw_variance, seed):
    rail = go(50, -2.0, classification=Class.UNKNOWN, length=40, width=0.2)
    assert play(HOST, [rail], polygon(corners(rail(0)) - (50 - 2j), yaw_variance), seed=seed, noise=0.5).quiet


@pytest.mark.parametrize("aside", [0, -0.45])
def test_crossing_walker(aside, seed):
    assert play(go(speed=11), [go(46.5, aside - 5.6, 1.4, LEFT, **WALKER)], seed=seed).lead >= LEAD


@pytest.mark.parametrize("kind", [VISION, TRACKED], ids=["no velocity", "velocity over ground"])
def test_without_odometry_the_positions_still_tell_that_a_parked_car_comes_closer(kind):
    rig = Rig(kind)
    for step in range(25):
        risks = rig.objects([go(46.5 - 1.4 * step)(0)], step / 10, "base_link")
    assert (risks.flags, risks.alarm) == (FrameFlag.RELATIVE, True)
    assert risks.objects["time_to_collision"][0] == pytest.approx(0.6, abs=0.02)
