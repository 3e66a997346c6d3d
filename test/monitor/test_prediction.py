"""The traffic model, through the monitor."""

import cmath
import math

import numpy as np
import pytest
from messages import CARLA, encode
from rigs import HOST, Rig, change, later, moved, ns

from collprob_ros.drives import mover
from collprob_ros.formats.cdr.writer import header
from collprob_ros.formats.codes import Class, FrameFlag
from collprob_ros.formats.compose import Body, planar_covariance
from collprob_ros.formats.registry import TRAJECTORY_TYPES

STILL = Body(0, 0j)
AUTOWARE = (0.02, 0.0, 0.0, 0.001, 0.005)
SPEED_VARIANCE = {"kinematics.twist_with_covariance.covariance": planar_covariance(1.0, 0.01, 0.005)}


def course(rig, time):
    """Where the last frame's first object is expected."""
    return rig.last.scene.sketch(np.array([time])).position[0, 0]


def test_braking_car_stops_and_does_not_reverse_into_the_host():
    braking, rig = Body(1, 7 + 0j, velocity=4 + 0j, acceleration=-4 + 0j), Rig()
    assert rig.frame([braking], STILL).probability < 1e-4
    assert course(rig, 5.0) == pytest.approx(9, abs=0.1)
    assert Rig(model="jerk").frame([braking], STILL).probability > 0.99


def test_braking_host_stops():
    rig, host = Rig(), mover(0, 16.0, braking=(0, 4.0))  # stands after 32 m
    for step in range(101):
        rig.odometry(host(step / 50), step / 50)
    risks = rig.objects([Body(1, 39 + 0j), Body(2, 19 + 0j)], 2.0)
    assert risks.objects["probability"].max() < 0.05
    assert rig.last.scene.sketch(np.array([5.0])).host_position[0] == pytest.approx(8, abs=0.5)


def test_reversing_object_and_reversing_host():
    toward = Rig(classes__car__noise_along=0.4, classes__car__noise_across=0.02).frame(
        [Body(1, 10.5 + 0j, velocity=-3 + 0j)], STILL
    )
    backing = Rig().frame([Body(1, -10.5 + 0j)], change(HOST, velocity=-3 + 0j))
    for risks, side in ((toward, 0), (backing, 3)):
        assert risks.objects["side_probability"][0, side] > 0.95
        assert risks.objects["time_to_collision"][0] == pytest.approx(2, abs=0.05)


def test_yaw_rate_fades():
    rig = Rig(traffic__yaw_rate_time=1.0, traffic__yaw_rate_noise=0)
    rig.frame([Body(1, 500j, velocity=10 + 0j, yaw_rate=0.5)])
    times = np.linspace(0, 5, 5001)
    expected = 500j + 50 * np.exp(0.5j * (1 - np.exp(-times))).mean()
    assert course(rig, 5.0) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("heading", [0.0, math.pi / 2])
def test_parked_car_stays_put_despite_autowares_speed_variance(heading):
    aside = 0.9 + 0.7 + (2.25 if heading else 0.9)
    parked = Body(1, complex(50, -aside), heading, 0.1 * cmath.exp(1j * heading), variances=AUTOWARE)
    assert Rig().frame([parked], edits=SPEED_VARIANCE).probability < 1e-3


def test_standing_pedestrian_can_go_any_way():
    for heading in (0.0, 1.0, math.pi / 2):
        walker = Body(1, 45 - 2.5j, heading, length=0.5, width=0.5, classification=Class.PEDESTRIAN)
        assert 0.05 < Rig(CARLA).frame([walker]).probability < 0.3


def test_process_noise_lies_along_the_heading():
    rig = Rig(CARLA)
    rig.frame([moved(Body(1, 200 + 0j, velocity=10 + 0j), 0, 1.0)])
    drawn = rig.last.scene.sketch(np.array([3.0]))
    _, velocity, _, along, across, steering = rig.monitor.settings.class_table[Class.CAR]
    assert drawn.major[0, 0] ** 2 == pytest.approx((0.2**2 + (3 * velocity) ** 2 + 9 * along) * cmath.exp(2j))
    # Across, a kick at t is steered away, and has moved the car by `reach` at 3 s.
    reach = steering * -np.expm1(-np.linspace(3, 0, 30_001) / steering)
    expected = 0.2**2 + (reach[0] * velocity) ** 2 + 3 * across * np.mean(reach**2)
    assert drawn.minor[0, 0] ** 2 == pytest.approx(expected, rel=1e-3)


def test_braking_is_found_from_the_speed_where_the_tracker_gives_no_acceleration():
    rig, lead = Rig(), mover(40, 15.0, braking=(0, 3.0))
    for step in range(21):
        rig.frame([change(lead(step / 10), id=1, acceleration=0j)], later(HOST, step / 10), step / 10)
    assert rig.last.scene.objects.state[0, 4] == pytest.approx(-3, abs=0.3)


def test_weaving_is_not_believed_to_last_but_widens_the_prediction():
    rig = Rig()
    for step in range(21):
        phase = math.pi * step / 5
        body = Body(1, 500j + step, 0.032 * math.sin(phase), 10 + 0j, yaw_rate=0.2 * math.cos(phase))
        rig.frame([body], later(HOST, step / 10), step / 10)
    objects = rig.last.scene.objects
    assert abs(objects.yaw_rate[0]) < 0.02
    assert objects.noise_psd[0, 1] > 5 * rig.monitor.settings["classes.car.noise_across"]


@pytest.mark.parametrize(
    ("sideways", "label", "kept"), [(0.3, Class.CAR, 0.0), (1.5, Class.CAR, 1.5), (0.3, Class.UNKNOWN, 0.3)]
)
def test_vehicle_does_not_slide_sideways_on_noise_alone(sideways, label, kept):
    rig = Rig()
    rig.frame(
        [Body(1, 50 + 9j, velocity=1 + 1j * sideways, classification=label, variances=(0.04, 0.04, 0, 0, 0))]
    )
    assert rig.last.scene.objects.state[0, 2:4] == pytest.approx([1, kept], abs=0.01)


def test_id_that_is_reused_elsewhere_brings_no_history():
    rig, other = Rig(), Body(1, 40 + 2j, velocity=4 + 0j)
    rig.frame([Body(1, 90 + 0j, velocity=6 + 0j, yaw_rate=0.4)], time=-0.1, host=later(HOST, -0.1))
    fresh = Rig()
    fresh.odometry(later(HOST, -0.1), -0.1)
    assert rig.frame([other]).probability == pytest.approx(fresh.frame([other]).probability, abs=1e-9)


def test_hosts_speed_and_yaw_rate_uncertainty_count():
    beside, far = Body(1, 30 + 3j), Body(1, 82 + 0j)
    assert max(Rig().frame([body]).probability for body in (beside, far)) < 1e-4
    assert Rig().frame([beside], change(HOST, variances=(0, 0, 0, 0, 0.002))).probability > 0.1
    # It must be 2.5 m further after 5 s, which is one deviation of 0.5 m/s.
    assert Rig().frame([far], change(HOST, variances=(0, 0.25, 0, 0, 0))).probability == pytest.approx(
        0.16, abs=0.01
    )


def test_hosts_map_uncertainty_counts_only_on_request():
    beside, host = (
        Body(1, 30 + 2.8j, variances=(1e-6, 0.01, 0, 0, 0)),
        change(HOST, variances=(1.0, 0, 0, 0, 0)),
    )
    assert Rig().frame([beside], host).probability == 0
    assert Rig(host__pose_uncertainty=True).frame([beside], host).probability == pytest.approx(
        0.1586, abs=0.002
    )


def plan(rig, points, speeds, time=0.0, kind=TRAJECTORY_TYPES[0]):
    items = [
        {"pose": Body(0, complex(p)).pose(0), "longitudinal_velocity_mps": v}
        for p, v in zip(points, speeds, strict=True)
    ]
    rig.monitor.trajectory(
        rig.channel(kind), encode(kind, {"header": header(ns(time), "map"), "points": items})
    )


WAY = np.arange(-5.0, 100.0)
SWERVE = WAY + 4j / (1 + np.exp((20 - WAY) / 3)) - 4j / (1 + np.exp(20 / 3))


@pytest.mark.parametrize("kind", TRAJECTORY_TYPES)
def test_host_follows_the_planned_trajectory(kind):
    rig = Rig(host__prediction="trajectory")
    plan(rig, SWERVE, [15] * len(WAY), kind=kind)
    risks = rig.frame([Body(1, 50 + 0j), Body(2, 60 + 4j)])
    assert risks.flags == 0
    assert dict(zip(risks.objects["index"], risks.objects["probability"].round(3), strict=True)) == {
        0: 0,
        1: 1,
    }


def test_planned_stop_counts_only_as_far_as_brakes_allow():
    rig = Rig(host__prediction="trajectory")
    plan(rig, WAY, np.sqrt(np.maximum(225 - 6 * np.maximum(WAY, 0), 0)))  # stands after 37.5 m
    assert rig.frame([Body(1, 44.5 + 0j)]).probability < 1e-3
    plan(rig, WAY, 0 * WAY)
    assert rig.frame([Body(1, 16 + 0j)]).probability > 0.999


@pytest.mark.parametrize(
    "send",
    [
        lambda rig: None,
        lambda rig: plan(rig, SWERVE, [15] * len(WAY), -2.0),
        lambda rig: plan(rig, SWERVE + 20j, [15] * len(WAY)),
        lambda rig: plan(rig, SWERVE, [math.nan] * len(WAY)),
        lambda rig: plan(rig, [], []),
    ],
    ids=["none", "stale", "elsewhere", "NaN", "empty"],
)
def test_unusable_trajectory_falls_back_with_a_flag(send):
    rig = Rig(host__prediction="trajectory")
    send(rig)
    risks = rig.frame([Body(1, 50 + 0j)])
    assert (risks.flags, risks.probability > 0.999) == (FrameFlag.TRAJECTORY_FALLBACK, True)
