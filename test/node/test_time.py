"""The real node, over DDS: its clock against the stamps."""

import time

import pytest
from graph import Feed
from messages import CARLA, objects_message
from rigs import AHEAD, HOST, LEAD, later, ns
from rosgraph_msgs.msg import Clock
from talk import Diagnostics, ask

from collprob_ros.formats.cdr.writer import duration
from collprob_ros.formats.codes import FrameFlag, Status
from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.threats import THREATS_TYPE


def test_paused_sim_clock_is_no_fault_and_a_restart_resets(graph):
    clock = graph.publisher("rosgraph_msgs/msg/Clock", "clock")
    feed, diagnostics = Feed(graph, CARLA), Diagnostics(graph)

    def tick(time):
        """/clock is best-effort, so it is sent until the node's diagnostics carry it."""
        message = Clock()
        message.clock.sec, message.clock.nanosec = duration(ns(time)).values()
        graph.wait(lambda: diagnostics.stamps[-1:] == [ns(time)], lambda: clock.publish(message))

    graph.start(use_sim_time=True)
    feed.connect(clock)
    for step in range(4):
        tick(50 + step / 10)
        answer = ask(feed, [later(AHEAD, step / 10)], later(HOST, step / 10), 50 + step / 10)
    assert (answer.status, answer.alarm) == (Status.OK, True)
    # Twenty of the node's diagnostics take it twice timeout.objects or longer.
    diagnostics.stamps.clear()
    graph.wait(lambda: len(diagnostics.stamps) > 20)
    assert feed.received[-1] is answer
    tick(52.0)
    graph.wait(lambda: feed.received[-1].status == Status.OBJECTS_MISSING)
    tick(0.0)
    answer = ask(feed, [LEAD])
    assert (answer.status, answer.flags, answer.alarm) == (Status.OK, FrameFlag.TIME_RESET, False)
    assert "use_sim_time" not in graph.log


def test_a_bag_played_without_clock_gives_numbers_and_a_hint(graph, start):
    feed, diagnostics = start(), Diagnostics(graph)
    answer = ask(feed, [AHEAD])
    assert (answer.status, answer.probability > 0.99) == (Status.OK, True)
    diagnostics.wait("input", lambda values: "set use_sim_time" in values["message"])
    assert "set use_sim_time" in graph.log


def test_inputs_that_both_lag_the_clock_are_late(graph):
    threats = graph.listen(THREATS_TYPE, "collprob/output/threats")
    feed = Feed(graph, CARLA)
    graph.start(brake__when_unknown="on")
    feed.connect()
    graph.wait(lambda: threats)

    def answer(lag):
        stamp = time.time_ns() - round(lag * 1e9)
        risks = feed.ask(odometry_message(stamp, HOST), objects_message(feed.kind, stamp, [later(LEAD, 10)]))
        return risks, graph.wait(lambda: next((one for one in threats if one.header == risks.header), None))

    risks, late = answer(3.0)
    assert (risks.status, late.status, late.brake) == (Status.OBJECTS_LATE, Status.OBJECTS_LATE, True)
    assert "s behind the node's clock" in risks.detail
    assert 0 <= risks.probability < 1
    # Stamped ahead, so that no delay of this machine makes it late.
    risks, fresh = answer(-100.0)
    assert (risks.status, fresh.brake) == (Status.OK, False)


@pytest.mark.parametrize(("stamp", "words"), [(0, "are 0"), (ns(0), "stand still")])
def test_stamps_that_stand_still_raise_the_alarm_and_are_named(graph, start, stamp, words):
    feed = start()
    frame = odometry_message(stamp, HOST), objects_message(feed.kind, stamp, [AHEAD])
    for _ in range(100):
        answer = feed.ask(*frame)
        if answer.alarm and answer.status == Status.STAMPS_STUCK:
            break
        graph.spin(0.1)
    assert (answer.status, answer.alarm) == (Status.STAMPS_STUCK, True)
    assert f"{graph.namespace}/collprob/input/objects {words}" in answer.detail
