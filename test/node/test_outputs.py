"""The real node, over DDS: what a stack reacts to."""

import math

from graph import Feed
from messages import TRACKED
from rigs import HOST, LEAD, change, later
from talk import Diagnostics, ask

from collprob_ros.formats.codes import Status
from collprob_ros.formats.threats import THREATS_TYPE
from collprob_ros.node.interfaces import is_installed
from collprob_ros.node.outputs import BOOL_TYPE, PROCESSING_TIME_TYPES, TWIST_TYPE

STANDING = change(LEAD, position=50 + 0j, velocity=0j)
FAR = change(LEAD, id=2, position=-300j)


def test_every_answer_comes_on_every_topic(graph):
    kinds = {"threats": THREATS_TYPE, "alarm": BOOL_TYPE, "brake": BOOL_TYPE}
    heard = {name: graph.listen(kind, f"collprob/output/{name}") for name, kind in kinds.items()}
    stops = graph.listen(TWIST_TYPE, "collprob/output/stop")
    stamped_stops = graph.listen(TWIST_TYPE + "Stamped", "collprob/output/stop_stamped")
    timing = next(filter(is_installed, PROCESSING_TIME_TYPES))
    times = graph.listen(timing, "collprob/debug/processing_time_ms")
    feed, diagnostics = Feed(graph, TRACKED), Diagnostics(graph)
    graph.start()
    feed.connect()
    graph.wait(lambda: all(heard.values()))
    assert heard["threats"][0].status == Status.OBJECTS_MISSING
    assert math.isnan(heard["threats"][0].critical_probability)

    answers = [ask(feed, [later(FAR, k / 10), STANDING], later(HOST, k / 10), k / 10) for k in range(28)]

    def threats():
        return [one for one in heard["threats"] if one.status != Status.OBJECTS_MISSING]

    graph.wait(lambda: len(threats()) == len(answers) and heard["brake"][-1].data and heard["alarm"][-1].data)
    assert [(one.header, one.alarm) for one in threats()] == [(one.header, one.alarm) for one in answers]
    stages = [(one.alarm, one.brake) for one in threats()]
    assert list(dict.fromkeys(stages)) == [(False, False), (True, False), (True, True)]
    assert not heard["brake"][0].data
    (threat,) = threats()[-1].objects
    assert (threat.index, threat.direction, threat.brake) == (1, threat.DIRECTION_FRONT, True)
    assert abs(threat.gap - (50 - 4.5 - 15 * 2.7)) < 0.1

    graph.wait(lambda: stops and stamped_stops and times)
    assert stops[0] == stamped_stops[0].twist == type(stops[0])()
    assert times[0].data > 0
    for name, level in (("alarm", 1), ("brake", 2)):
        found = diagnostics.wait(name, lambda values, name=name: values.get(name) == "true")
        assert found["level"] == level
    assert {"rates_replaced", "remembered"} < diagnostics.statuses["input"].keys()


def test_diagnostics_come_more_often_than_the_watchdog(graph, start):
    """Both hang on one timer, so a busy machine slows them alike. The watchdog has 5 Hz."""
    feed, diagnostics = start(), Diagnostics(graph)
    graph.wait(lambda: diagnostics.stamps)
    feed.received.clear()
    graph.wait(lambda: len(feed.received) > 8)
    first, last = (one.header.stamp.sec * 10**9 + one.header.stamp.nanosec for one in feed.received[::8][:2])
    graph.wait(lambda: diagnostics.stamps[-1] > last)
    assert sum(first <= stamp <= last for stamp in diagnostics.stamps) >= 7
