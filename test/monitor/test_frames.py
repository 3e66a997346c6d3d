"""Objects in the map's, the host's or a sensor's frame."""

import math

import numpy as np
import pytest
from messages import CARLA, TRACKED
from rigs import AHEAD, HOST, LEAD, Rig, by_index, change, later, moved
from scipy.spatial.transform import Rotation

from collprob_ros.formats.codes import Flag, FrameFlag, Status
from collprob_ros.formats.compose import Body

POSE = "kinematics.pose_with_covariance."
FAR_HOST = moved(HOST, 100 + 50j, 0.7)
EXPECTED = Rig().frame([LEAD]).objects[0]
TRIANGLE = {
    "shape": {
        "type": 2,
        "footprint": {"points": [(2, 0, 0), (-2, 0.2, 0), (-2, -0.9, 0)]},
        "dimensions": (0, 0, 1.5),
    }
}


def same(risks, expected=EXPECTED):
    assert risks.status == Status.OK
    for name in ("probability", "corner_probability", "time_to_collision"):
        assert risks.objects[name][0] == pytest.approx(expected[name], abs=1e-3)


def seen_from(translation, angles, body=LEAD):
    """Edits that give the body, which lies in the host's frame, in a frame mounted on the host."""
    back = Rotation.from_euler("xyz", angles).inv()
    position = back.apply(np.subtract(body.pose()["position"], translation))
    turn = np.kron(np.eye(2), back.as_matrix())
    covariance = turn @ np.diag([0.09, 0.09, 0.5, 0, 0, 0.0009]) @ turn.T
    return {
        POSE + "pose": (position.tolist(), back.as_quat().tolist()),
        POSE + "covariance": covariance.ravel(),
    }


def test_objects_in_the_hosts_frame():
    rig = Rig()
    rig.odometry(FAR_HOST)
    same(rig.objects([LEAD], frame="/base_link"))


@pytest.mark.parametrize(
    "angles",
    [(0, 0, 2.0), (math.pi, 0, 0.4), (0, 0.2, 0), (-math.pi / 2, 0, -math.pi / 2)],
    ids=["turned", "upside down", "pitched", "optical"],
)
def test_sensor_frame_through_a_chain_of_static_transforms(angles):
    rig = Rig()
    rig.transform("base_link", "rack", (1, 0, 1.5))
    rig.transform("rack", "sensor", (0.5, -0.4, 0.3), angles)
    rig.odometry(FAR_HOST)
    same(rig.objects([LEAD], frame="sensor", edits=seen_from((1.5, -0.4, 1.8), angles)))


def test_upside_down_sensor_that_reports_only_yaw_mirrors_turns_and_footprints():
    turning = change(LEAD, yaw_rate=-0.1)
    mirrored = {
        "shape": TRIANGLE["shape"] | {"footprint": {"points": [(2, 0, 0), (-2, -0.2, 0), (-2, 0.9, 0)]}}
    }
    rig = Rig()
    rig.transform("base_link", "sensor", (0, 0, 1.5), (math.pi, 0, 0))
    rig.odometry(FAR_HOST)
    found = rig.objects([change(turning, position=30 - 1.9j, yaw_rate=0.1)], frame="sensor", edits=mirrored)
    same(found, Rig().frame([turning], edits=TRIANGLE).objects[0])


def test_map_objects_with_odometry_in_another_frame_through_a_moving_transform():
    rig = Rig()
    rig.transform("map", "odom", (99, 50, 0), (0, 0, 0.69), time=-0.1)
    rig.transform("map", "odom", (101, 50, 0), (0, 0, 0.71), time=0.1)
    rig.odometry(frame="odom")
    same(rig.objects([moved(LEAD, 100 + 50j, 0.7)]))


def test_host_and_object_on_a_slope():
    slope, rig = Rotation.from_euler("y", -0.15), Rig()
    rig.odometry(edits={"pose": (((0, 0, 300), slope.as_quat().tolist()), np.zeros(36))})
    pose = (slope.apply([30, 1.9, 0.75]) + np.array([0, 0, 300])).tolist(), slope.as_quat().tolist()
    same(rig.objects([LEAD], edits={POSE + "pose": pose}))


def test_tracker_without_heights_on_a_mountain():
    rig = Rig()
    rig.odometry(
        edits={"pose": (((0, 0, 800), Rotation.from_euler("y", 0.02).as_quat().tolist()), np.zeros(36))}
    )
    assert rig.objects([change(LEAD, z=0.0)]).probability == pytest.approx(EXPECTED["probability"], abs=2e-3)


@pytest.mark.parametrize("height", [6.5, -6.0])
def test_object_on_another_level_is_no_threat(height):
    (record,) = Rig().frame([change(AHEAD, z=height)]).objects
    assert (record["valid"], record["probability"], record["flags"]) == (True, 0, Flag.OTHER_LEVEL)
    assert Rig(input__drop_other_levels=False).frame([change(AHEAD, z=height)]).probability > 0.99


@pytest.mark.parametrize("rise", [0.1, -0.1])
def test_object_on_a_ramp_ahead_is_still_a_threat(rise):
    assert Rig().frame([Body(1, 60 + 0j, z=0.75 + 60 * rise)]).probability > 0.99


def test_without_odometry_objects_in_the_hosts_frame_are_relative():
    risks = Rig().objects([change(LEAD, velocity=-10 + 0j)], frame="base_link")
    assert risks.flags == FrameFlag.RELATIVE
    same(risks, Rig(model="jerk").frame([LEAD]).objects[0])


@pytest.mark.parametrize(
    ("settings", "frame", "status"),
    [
        ({}, "map", Status.ODOMETRY_MISSING),
        ({"input__require_odometry": True}, "base_link", Status.ODOMETRY_MISSING),
        ({}, "lidar", Status.TRANSFORM_MISSING),
    ],
)
def test_without_odometry_anything_else_is_unknown(settings, frame, status):
    rig = Rig(**settings)
    rig.transform("map", "base_link", time=0.0)
    risks = rig.objects([AHEAD], frame=frame)
    assert risks.status == status
    assert math.isnan(risks.probability)


def test_missing_transform_names_the_frame():
    rig = Rig()
    rig.transform("a", "b")
    rig.transform("b", "a")
    rig.odometry()
    risks = rig.objects([AHEAD], frame="a")
    assert (risks.status, "'a'" in risks.detail) == (Status.TRANSFORM_MISSING, True)


def test_stopped_transform():
    rig = Rig()
    rig.transform("base_link", "turret", time=0.0)
    rig.odometry(time=1.0)
    risks = rig.objects([AHEAD], 1.0, "turret")
    assert (risks.status, "'turret'" in risks.detail) == (Status.TRANSFORM_LATE, True)


def test_vehicle_info_gives_the_hosts_box():
    info = {"wheel_base": 2.79, "front_overhang": 1.0, "rear_overhang": 1.1, "wheel_tread": 1.64}
    rig = Rig(**info, left_overhang=0.128, right_overhang=0.128)
    assert rig.monitor.settings.host_box == pytest.approx((4.89, 1.896, 2.0, 1.345))
    assert rig.frame([Body(1, 36.04 + 0j)]).objects["time_to_collision"][0] == pytest.approx(2.0, abs=0.005)


def test_ego_in_carlas_list_is_left_out():
    rig = Rig(CARLA)
    for time in (0.0, 0.05):
        host = later(FAR_HOST, time)
        risks = rig.frame([change(host, id=88), later(moved(LEAD, 100 + 50j, 0.7), time)], host, time)
        assert risks.objects["index"].tolist() == [1]


@pytest.mark.parametrize(
    "other",
    [change(HOST, id=2, position=0.8 + 0j), change(HOST, id=2, heading=1.0), change(HOST, id=2, velocity=0j)],
)
@pytest.mark.parametrize("ego", [[], [change(HOST, id=88)]])
def test_leaving_out_the_ego_hides_no_real_overlap(other, ego):
    risks = Rig(CARLA).frame([other, *ego])
    assert risks.objects["index"].tolist() == [0]
    assert risks.probability > 0.999


def test_only_one_object_is_ever_the_ego_and_only_in_carlas_format():
    assert len(Rig(CARLA).frame([HOST, change(HOST, id=2)]).objects) == 1
    assert by_index(Rig(TRACKED).frame([HOST]))["overlap_probability"][0] > 0.999


@pytest.mark.parametrize(
    ("sent", "stamp"), [((0, 1), 0.5), ((0, 1), 1.9), ((0, 3), 1.5)], ids=["bracketed", "next not due", "gap"]
)
def test_slow_transform_is_not_late(sent, stamp):
    rig = Rig()
    for time in sent:
        rig.transform("map", "odom", (100, 50, 0), (0, 0, 0.7), time=time)
    rig.odometry(time=stamp, frame="odom")
    same(rig.objects([moved(LEAD, 100 + 50j, 0.7)], stamp))
    rig.odometry(time=6.0, frame="odom")
    assert rig.objects([LEAD], 6.0).status == Status.TRANSFORM_LATE


@pytest.mark.parametrize("time", [None, 0.0], ids=["static", "on /tf"])
def test_odometry_of_a_sensor_is_moved_to_the_hosts_frame(time):
    """The lidar is 2 m ahead, 3 m up and faces left, so the host's turn carries it sideways."""
    rig, host = Rig(), change(HOST, yaw_rate=0.1)
    rig.transform("base_link", "lidar", (2, 0, 3), (0, 0, math.pi / 2), time=time)
    rig.odometry(
        change(host, position=2 + 0j, heading=math.pi / 2, velocity=15 + 0.2j, z=3.75), child="lidar"
    )
    risks = rig.objects([LEAD])
    assert risks.frame == "base_link"
    same(risks, Rig().frame([LEAD], host).objects[0])


def test_another_vehicles_base_link_is_not_the_hosts():
    rig = Rig()
    rig.transform("map", "base_link", (50, 9, 0), time=0.0)
    rig.transform("map", "hero", time=0.0)
    rig.odometry(child="hero")
    same(rig.objects([LEAD]))


@pytest.mark.parametrize(
    ("height", "z", "passable"),
    [(0.1, 0.05, True), (0.1, 0.0, True), (0.3, 0.15, False), (0.1, 1.0, False), (0, 0.0, False)],
)
def test_low_objects_are_ignored_on_request_if_they_lie_on_the_ground(height, z, passable):
    low = change(AHEAD, height=height, z=z)
    (record,) = Rig(input__min_height=0.15).frame([low]).objects
    assert (record["probability"] == 0) == bool(record["flags"] & Flag.PASSABLE) == passable
    assert Rig().frame([low]).probability > 0.99
