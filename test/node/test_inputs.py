"""The real node, over DDS: what goes in, and what comes back."""

import itertools
import math
import os
import signal

import pytest
from graph import Feed
from messages import RADAR, TRACKED, encode, objects_message
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rigs import AHEAD, HOST, LEAD, Rig, change, later, ns, transform_fields
from talk import STEP, Diagnostics, ask, insist

from collprob_ros.formats.cdr.writer import header
from collprob_ros.formats.codes import FrameFlag, Status
from collprob_ros.formats.compose import Body, odometry_message
from collprob_ros.formats.registry import OBJECT_FORMATS, TRAJECTORY_TYPES, TRANSFORM_TYPE

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def test_every_type_is_taken_from_the_graph_and_answered(graph):
    graph.start(timeout__objects=0.1, tracks__estimate=False)
    for time, kind in enumerate(OBJECT_FORMATS):
        feed = Feed(graph, kind)
        feed.connect()
        frame = "base_link" if kind == RADAR else "map"
        bodies = [
            change(LEAD, id=2, position=-90j),
            change(LEAD, velocity=LEAD.velocity - 15 * (kind == RADAR)),
        ]
        answer, rig = ask(feed, bodies, time=time, frame=frame), Rig(kind, tracks__estimate=False)
        rig.odometry()
        assert (answer.status, answer.header.stamp.sec, answer.horizon) == (Status.OK, 1000 + time, 5.0), kind
        assert [item.index for item in answer.objects] == [1, 0]
        assert answer.probability == rig.objects(bodies, frame=frame).probability > 0.3
        graph.node.destroy_publisher(feed.objects)
        graph.node.destroy_publisher(feed.odometry)


def test_best_effort_publishers_are_heard(start):
    assert insist(start(qos=qos_profile_sensor_data), [AHEAD]).probability > 0.99


def test_best_effort_publisher_that_joins_a_reliable_one_is_heard(graph, start):
    reliable, other = start(), Feed(graph, TRACKED, qos_profile_sensor_data)
    other.connect()
    assert insist(other, [AHEAD]).probability > 0.99
    assert insist(reliable, [LEAD], time=10, until=lambda answer: answer.header.stamp.sec >= 1010).objects


def test_overridden_qos_is_used_and_a_mismatch_is_named(graph):
    feed = Feed(graph, TRACKED, qos_profile_sensor_data)
    graph.start(input__reliability="reliable")
    graph.wait(lambda: feed.received and "is best-effort" in feed.received[-1].detail)
    assert feed.objects.get_subscription_count() == 0


def test_unsupported_type_is_named(graph):
    feed = Feed(graph, "std_msgs/msg/String")
    graph.start()
    graph.wait(lambda: feed.received and "carries std_msgs/msg/String" in feed.received[-1].detail)
    assert math.isnan(feed.received[-1].probability)


def test_package_that_is_not_installed_is_named_and_not_needed_otherwise(graph, monkeypatch):
    own = Feed(graph, "collprob_ros/msg/TrackedObjectArray")
    paths = [path for path in os.environ["PYTHONPATH"].split(":") if "interfaces" not in path]
    monkeypatch.setenv("PYTHONPATH", ":".join(paths))
    graph.start()
    own.connect()
    assert ask(own, [AHEAD]).probability > 0.99
    graph.node.destroy_publisher(own.objects)
    graph.publisher(TRACKED, "collprob/input/objects")
    graph.wait(lambda: "install or source the package autoware_perception_msgs" in own.received[-1].detail)


def test_bad_messages_cost_their_own_frame_and_never_the_node(graph, start):
    feed, diagnostics = start(), Diagnostics(graph)
    whole = objects_message(TRACKED, ns(0), [LEAD])
    assert feed.ask(None, whole[:600]).status == Status.MALFORMED
    assert feed.ask(None, whole).status == Status.ODOMETRY_MISSING
    answer = ask(feed, [change(LEAD, position=complex(math.nan)), change(AHEAD, id=2, variances=(0,) * 5)])
    assert (answer.status, [item.valid for item in answer.objects]) == (Status.DEGRADED, [True, False])
    assert ask(feed, [AHEAD], None, 2.0).status == Status.ODOMETRY_LATE
    assert ask(feed, [AHEAD], time=2.1, frame="lidar").status == Status.TRANSFORM_MISSING
    found = diagnostics.wait("input", lambda values: values["frames"] == "5")
    assert [found[name] for name in ("refused", "repaired", "invalid", "dropped", "level")] == [
        "1",
        "1",
        "1",
        "0",
        2,
    ]
    assert 0 < float(found["latency"]) < math.inf
    assert ask(feed, [AHEAD], time=2.2).status == Status.OK


def test_watchdog_speaks_before_the_first_frame_and_after_the_last(graph, start):
    feed = start()
    first = feed.received[0]
    assert (first.status, math.isnan(first.probability)) == (Status.OBJECTS_MISSING, True)
    assert "no objects yet; no odometry yet" in first.detail
    ask(feed, [AHEAD])
    graph.wait(lambda: "no objects for" in feed.received[-1].detail)
    graph.wait(lambda: len(feed.received) > 8)
    assert 0 < graph.log.count("objects_missing") < len(feed.received)


def test_transforms_and_age_compensation(graph):
    static, moving = (
        graph.publisher(TRANSFORM_TYPE, "tf_static", LATCHED),
        graph.publisher(TRANSFORM_TYPE, "tf"),
    )
    static.publish(encode(TRANSFORM_TYPE, transform_fields(0, "turret", "lidar", (0, 0, 2), (math.pi, 0, 0))))
    feed = Feed(graph, TRACKED)
    graph.start()
    feed.connect(static, moving)
    moving.publish(encode(TRANSFORM_TYPE, transform_fields(0, "base_link", "turret", (1.5, 0, 0))))
    for time in (0.0, 0.5):
        feed.odometry.publish(odometry_message(ns(time), later(HOST, time)))
    # A latched transform comes at DDS's leisure. Until then, frames are refused.
    times = (STEP * k for k in itertools.count())
    answers = (ask(feed, [Body(1, 48 + 1j)], None, next(times), "lidar") for _ in range(1000))
    answer = next(one for one in answers if one.status != Status.TRANSFORM_MISSING)
    sent = answer.header.stamp.nanosec / 1e9
    assert (answer.status, answer.age) == (Status.OK, pytest.approx(0.5 - sent))
    assert answer.objects[0].time_to_collision == pytest.approx(2.5 + sent, abs=0.005)
    assert answer.objects[0].riskiest_corner_position.y == pytest.approx(-0.1)


def test_without_any_odometry_publisher_objects_are_relative(graph):
    feed = Feed(graph, TRACKED, topics=("collprob/input/objects", "elsewhere"))
    graph.start()
    graph.wait(lambda: feed.received and feed.objects.get_subscription_count())
    answer = ask(feed, [change(AHEAD, velocity=-10 + 0j)], None, frame="base_link")
    assert (answer.flags, answer.probability > 0.99) == (FrameFlag.RELATIVE, True)


def test_planned_trajectory(graph, start):
    feed, planner = (
        start(host__prediction="trajectory"),
        graph.publisher(TRAJECTORY_TYPES[0], "collprob/input/trajectory"),
    )
    assert ask(feed, [Body(1, 60 + 0j)]).flags == FrameFlag.TRAJECTORY_FALLBACK
    feed.connect(planner)
    points = [
        {"pose": Body(0, complex(x)).pose(), "longitudinal_velocity_mps": 15 - x / 2} for x in range(31)
    ]
    planner.publish(encode(TRAJECTORY_TYPES[0], {"header": header(ns(0), "map"), "points": points}))
    answer = insist(feed, [Body(1, 60 + 0j)], time=STEP, until=lambda answer: not answer.flags)
    assert answer.probability == 0


def test_under_overload_it_takes_the_newest_frame_and_counts_the_dropped(graph, start):
    feed, diagnostics = start(), Diagnostics(graph)
    ask(feed, [LEAD])
    feed.received.clear()
    graph.process.send_signal(signal.SIGSTOP)
    os.waitpid(graph.process.pid, os.WUNTRACED)
    for step in range(1, 21):
        feed.objects.publish(objects_message(TRACKED, ns(step / 100), [LEAD]))
    graph.process.send_signal(signal.SIGCONT)
    graph.wait(lambda: feed.answers and feed.answers[-1].header.stamp.nanosec == 200_000_000)
    found = diagnostics.wait("input", lambda values: int(values["frames"]) + int(values["dropped"]) == 21)
    assert int(found["dropped"]) == 20 - len(feed.answers) > 0
