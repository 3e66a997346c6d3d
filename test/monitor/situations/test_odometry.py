"""Odometry as real sources send it."""

import cmath
import math

import numpy as np
import pytest
from road import (
    BOX,
    LEAD,
    LEFT,
    ROBOT,
    WALKER,
    go,
    odometry_twist,
    odometry_variances,
    on_bend,
    play,
    variances,
)

from collprob_ros.formats.codes import FrameFlag, Status

WRONG_TWISTS = {
    "zero": lambda time, velocity, yaw_rate: (0j, 0.0),
    "along the map": lambda time, velocity, yaw_rate: (1j * velocity, yaw_rate),
    "slightly off the axes": lambda time, velocity, yaw_rate: (cmath.exp(0.1j) * velocity, yaw_rate),
    "km/h": lambda time, velocity, yaw_rate: (3.6 * velocity, yaw_rate),
    "wrong sign": lambda time, velocity, yaw_rate: (-velocity, yaw_rate),
    "dies on the way": lambda time, velocity, yaw_rate: (velocity * (time < 2.5), yaw_rate),
}


@pytest.mark.parametrize("fault", WRONG_TWISTS)
def test_wrong_twist_gives_way_to_the_poses(fault, seed):
    run = play(
        go(speed=14, heading=LEFT), [go(0, 60.5, 0, LEFT)], odometry_twist(WRONG_TWISTS[fault]), seed=seed
    )
    last = run.answers[-1]
    assert run.lead >= LEAD
    assert last.host_speed == pytest.approx(14, abs=0.2)
    assert (last.status, last.flags) == (Status.OK, FrameFlag.HOST_RATES_REPLACED)
    assert "Odometry: the twist says" in last.detail
    assert run.monitor.monitor.counts["rates_replaced"] >= 10


@pytest.mark.parametrize("factor", [0, -1, 180 / math.pi])
def test_wrong_yaw_rate_gives_way_to_the_poses(factor, seed):
    wrong = odometry_twist(lambda time, velocity, yaw_rate: (velocity, factor * yaw_rate))
    run = play(go(speed=22, bend=250), [on_bend(250, 110)], wrong, seed=seed)
    assert run.lead >= LEAD
    assert "but the poses show 0.09" in run.answers[-1].detail


@pytest.mark.parametrize("period", [0.02, 0.1, 0.5])
def test_sound_odometry_is_not_flagged(period, seed):
    run = play(go(speed=14, push=(2, -6), bend=60), [go(500)], seed=seed, period=period)
    assert {(answer.flags, answer.detail) for answer in run.answers} == {(0, "")}


@pytest.mark.parametrize(
    ("speed", "other"),
    [
        (14, go(60.5)),
        (25, go(104.5)),
        (25, go(104.5, 0.9)),
        (14, go(58.5, **WALKER)),
        (25, go(29.5, 0, 25, push=(1, -6))),
    ],
)
def test_momentary_variances_of_a_filter_do_not_dilute_the_risk(speed, other, seed):
    assert play(go(speed=speed), [other], odometry_variances(), seed=seed).lead >= LEAD


@pytest.mark.parametrize("variance", [0.1, 1e3, 1e5])
def test_placeholder_variances_do_not_either(variance, seed):
    run = play(
        go(speed=1, **ROBOT), [go(4.85, **BOX)], odometry_variances(variance, variance), seed=seed, noise=0.5
    )
    assert run.lead >= LEAD


@pytest.mark.parametrize(
    ("radius", "speed", "aside"),
    [(20, 7, 0), (250, 22, 0), (500, 30, 0), (500, 30, 0.9), (500, 30, 1.35), (800, 36, 0.9)],
)
def test_stopped_car_in_a_steady_bend(radius, speed, aside, seed):
    assert play(go(speed=speed, bend=radius), [on_bend(radius, 5 * speed, aside)], seed=seed).lead >= LEAD


@pytest.mark.parametrize(("radius", "speed"), [(100, 14), (250, 22), (500, 30)])
def test_cars_parked_outside_a_steady_bend(radius, speed, seed):
    parked = [on_bend(radius, 4 * speed + 7 * k, -2.6, id=k + 1) for k in range(3)]
    assert play(go(speed=speed, bend=radius), parked, seed=seed).quiet


def test_robot_that_moves_sideways(seed):
    assert play(go(speed=0.6, slip=LEFT, **ROBOT), [go(0, 2.95, **BOX)], seed=seed, noise=0.3).lead >= LEAD


@pytest.mark.parametrize(("slip", "box"), [(LEFT, go(0, 4.35, **BOX)), (0, go(4.65, **BOX))])
def test_braking_counts_in_any_direction_of_travel(slip, box, seed):
    assert play(go(speed=3, push=(0, -1.5), slip=slip, **ROBOT), [box], end=4, seed=seed, noise=0.3).quiet


def test_gentle_docking(seed):
    """From 1.2 m/s at 0.3 m/s^2, to stop 0.3 m from a wall."""
    exact = variances((0.0025, 0.0025, 0.001), (0.0025, 0.0025, 0.001))
    assert play(go(speed=1.2, push=(1, -0.3), **ROBOT), [go(4.75, **BOX)], exact, seed=seed, noise=0.3).quiet


@pytest.mark.parametrize("spin", [0.3, 0.6])
def test_spin_on_the_spot(spin, seed):
    post = go(0, 0.95, **BOX | {"length": 0.2, "width": 0.2})
    exact = variances((0.0025, 0.0025, 0.002), (0.01, 0.01, 0.005))
    assert (
        play(go(spin=spin, length=2.0, width=0.6), [post], exact, end=14, seed=seed, noise=0.1).lead >= LEAD
    )


def relocalised(when, shift, turn, *, with_objects):
    """From `when` on, the map is shifted and turned about the host."""

    def move(pose, pivot):
        place = (complex(*pose["position"][:2]) - pivot) * cmath.exp(1j * turn) + pivot + shift
        half = math.atan2(*pose["orientation"][2:]) + turn / 2
        pose.update(
            position=(place.real, place.imag, pose["position"][2]),
            orientation=(0, 0, math.sin(half), math.cos(half)),
        )

    def edit(sent):
        if sent.time >= when:
            move(sent.odometry["pose"][0], 14 * when)
            for item in sent.objects if with_objects else []:
                move(item["kinematics"]["pose_with_covariance"]["pose"], 14 * when)

    return edit


@pytest.mark.parametrize(
    ("shift", "turn", "with_objects"), [(8 - 5j, 0.4, True), (0.5j, 0, True), (-1.5, 0, False)]
)
@pytest.mark.parametrize(
    "twist", [odometry_variances(), odometry_twist(WRONG_TWISTS["zero"])], ids=["twist", "poses alone"]
)
def test_relocalisation_is_no_motion_and_wipes_nothing(shift, turn, with_objects, twist, seed):
    leap = relocalised(2.45, shift, turn, with_objects=with_objects)
    run = play(go(speed=14), [go(18.5, 0, 14, push=(2, -6))], twist, leap, seed=seed)
    assert run.lead >= LEAD
    assert [answer.host_speed for answer in run.answers[10:]] == pytest.approx(
        [14] * (len(run.times) - 10), abs=0.3
    )
    assert play(go(speed=14), [go(18.5, 0, 14), go(50, -2.6, id=2)], twist, leap, seed=seed).quiet


def test_pose_that_is_renewed_once_a_second(seed):
    def held(sent):
        sent.odometry["pose"][0].update(
            position=(14.0 * math.floor(sent.time), 0, 0), orientation=(0, 0, 0, 1)
        )

    run = play(go(speed=14), [go(500)], held, seed=seed)
    assert [answer.host_speed for answer in run.answers] == pytest.approx([14] * 60, abs=0.3)


def test_frozen_pose_is_named_and_never_means_that_the_host_stands():
    run = play(go(speed=14), [go(60.5)], lambda sent: sent.odometry["pose"][0].update(position=(0, 0, 0)))
    last = run.answers[-1]
    assert (last.status, last.host_speed) == (Status.MOTION_UNKNOWN, pytest.approx(14))
    assert "stands still" in last.detail


def test_scattered_poses_without_a_twist_are_unknown():
    random = np.random.default_rng(0)

    def scattered(sent):
        sent.odometry["pose"][0].update(position=(*random.normal(0, 5, 2), 0))

    last = play(go(speed=14), [go(60.5)], scattered, odometry_twist(WRONG_TWISTS["zero"])).answers[-1]
    assert (last.status, math.isnan(last.probability)) == (Status.MOTION_UNKNOWN, True)


def test_one_setting_takes_messages_as_they_come():
    run = play(go(speed=14), [go(60.5)], odometry_twist(WRONG_TWISTS["zero"]), tracks__estimate=False)
    assert {(answer.host_speed, answer.flags) for answer in run.answers} == {(0, 0)}
