"""Late, missing and stopped inputs, and time that jumps."""

import math

import pytest
from messages import TRACKED, objects_message
from rigs import AHEAD, HOST, LEAD, Rig, change, later, moved, ns

from collprob_ros.formats.codes import FrameFlag, Status
from collprob_ros.formats.compose import Body
from collprob_ros.monitor.watchdog import Watchdog

PARKED = Body(1, 49.5 + 0j)  # 3 s ahead of the host


def contact(risks):
    return risks.objects["time_to_collision"][0]


def test_odometry_is_interpolated_to_the_stamp():
    rig = Rig(input__compensate_age=False)
    rig.odometry(moved(change(later(HOST, -0.1), velocity=14 + 0j), 0, -0.1), -0.1)
    rig.odometry(moved(change(later(HOST, 0.1), velocity=16 + 0j), 0, 0.1), 0.1)
    rig.objects([PARKED])
    assert rig.last.scene.host.speed == pytest.approx(15)
    assert rig.last.scene.objects.state[0, :2] == pytest.approx([49.5, -1.5 * math.sin(0.1)])


def test_odometry_a_little_behind_is_extrapolated():
    rig = Rig()
    rig.odometry(later(HOST, -0.2), -0.2)
    assert contact(rig.objects([PARKED])) == pytest.approx(3.0, abs=0.002)


@pytest.mark.parametrize("frame", ["map", "base_link"])
def test_age_of_the_objects_is_reported_and_made_up_for(frame):
    rig = Rig(classes__car__noise_along=0)
    for step in range(26):
        rig.odometry(later(HOST, step / 50), step / 50)
    risks = rig.objects([change(PARKED, position=34.5 + 0j, velocity=5 + 0j)], frame=frame)
    assert (risks.status, risks.stamp, risks.age) == (Status.OK, ns(0), 0.5)
    assert contact(risks) == pytest.approx(2.5, abs=0.01)


def test_late_objects_keep_their_numbers_until_they_are_useless():
    rig = Rig()
    rig.odometry(later(HOST, 1.2), 1.2)
    late = rig.objects([PARKED])
    assert (late.status, contact(late)) == (Status.OBJECTS_LATE, pytest.approx(1.8, abs=0.002))
    rig.odometry(later(HOST, 9), 9)
    useless = rig.objects([PARKED], 0.1)
    assert (useless.status, math.isnan(useless.probability)) == (Status.OBJECTS_LATE, True)


def test_stopped_odometry():
    rig = Rig()
    rig.odometry()
    for frame in ("map", "base_link"):
        risks = rig.objects([AHEAD], 1.0, frame)
        assert (risks.status, math.isnan(risks.probability)) == (Status.ODOMETRY_LATE, True)


def test_nan_odometry_is_named_and_never_means_relative():
    rig = Rig()
    rig.odometry(change(HOST, velocity=complex(math.nan)))
    risks = rig.objects([AHEAD], frame="base_link")
    assert (risks.status, "not finite" in risks.detail) == (Status.ODOMETRY_MISSING, True)


def test_frame_waits_for_odometry_that_is_on_its_way():
    rig = Rig()
    assert rig.monitor.objects(rig.channel(TRACKED), objects_message(TRACKED, ns(0), [AHEAD]), 0) == []
    (answer,) = rig.odometry()
    assert answer.risks.status == Status.OK
    assert rig.monitor.release() == []


@pytest.mark.parametrize("objects_first", [False, True])
def test_time_that_jumps_back_resets_all_state(objects_first):
    rig = Rig()
    rig.transform("base_link", "lidar")
    for step in range(8):
        time = 100 + step / 10
        before = rig.frame([later(AHEAD, step / 10)], later(HOST, step / 10), time)
    assert before.alarm
    if objects_first:
        rig.monitor.objects(rig.channel(TRACKED), objects_message(TRACKED, ns(0), [LEAD], "lidar"), 0)
        after = rig.odometry()[0].risks
    else:
        rig.odometry()
        after = rig.objects([LEAD], frame="lidar")
    assert (after.flags, after.alarm, rig.monitor.counts["resets"]) == (FrameFlag.TIME_RESET, False, 1)
    assert after.probability == pytest.approx(Rig().frame([LEAD]).probability)


def test_one_frame_stamped_in_the_future_does_not_cost_the_next():
    rig = Rig()
    rig.odometry()
    assert rig.objects([LEAD], 500.0).status == Status.ODOMETRY_LATE
    assert rig.frame([LEAD], time=0.1).status == Status.OK


def test_odometry_slightly_out_of_order_is_no_reset():
    rig = Rig()
    rig.odometry(later(HOST, 0.02), 0.02)
    risks = rig.frame([PARKED])
    assert (risks.flags, risks.age) == (0, 0.02)


def test_watchdog_names_what_is_silent():
    dog = Watchdog(ns(0), 0)
    dog.advance(ns(1.5), 1_500_000_000)
    assert dog.fault(1.0) == "no objects yet; no odometry yet"
    dog.hear("objects")
    assert dog.fault(1.0) == ""
    dog.advance(ns(3.5), 3_500_000_000)
    dog.hear("odometry")
    assert dog.fault(1.0) == "no objects for 2.0 s"


@pytest.mark.parametrize("clock", [ns(0), ns(-50)], ids=["paused", "jumped back"])
def test_paused_clock_is_no_fault(clock):
    dog = Watchdog(ns(0), 0)
    dog.hear("objects")
    dog.advance(clock, 60 * 10**9)
    assert dog.fault(1.0) == ""


def test_simulated_clock_that_never_starts_does_not_blind_the_watchdog():
    dog = Watchdog(0, 0)
    dog.hear("objects")
    dog.compare(ns(0))
    dog.advance(0, 2 * 10**9)
    assert "no objects for 2.0 s" in dog.fault(1.0)
    assert "/clock" in dog.clock_hint(simulated=True)
