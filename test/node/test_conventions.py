"""The real node, over DDS: lifecycle, parameters, pictures and signals."""

import signal

import pytest
import yaml
from graph import Feed
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from messages import TRACKED
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rigs import AHEAD, HOST, LEAD, ROOT, later
from talk import Diagnostics, ask

from collprob_ros.formats.compose import Body
from collprob_ros.monitor.drawing import CURVES_TYPE, MARKERS_TYPE
from collprob_ros.monitor.settings.declaration import DECLARED


def state(graph):
    return graph.call(GetState, "get_state").current_state.label


def transition(graph, name):
    graph.call(ChangeState, "change_state", transition=Transition(label=name))
    return state(graph)


def set_parameter(graph, name, value):
    return graph.call(
        SetParameters, "set_parameters", parameters=[Parameter(name, value=value).to_parameter_msg()]
    ).results[0]


def test_lifecycle(graph):
    feed = Feed(graph, TRACKED)
    graph.start(autostart=False)
    assert state(graph) == "unconfigured"
    for _ in range(2):
        assert transition(graph, "configure") == "inactive"
        assert feed.objects.get_subscription_count() == 0
        assert transition(graph, "activate") == "active"
        feed.connect()
        assert ask(feed, [AHEAD]).probability > 0.99
        assert transition(graph, "deactivate") == "inactive"
        graph.wait(lambda: not feed.objects.get_subscription_count())
        assert transition(graph, "cleanup") == "unconfigured"
        feed.received.clear()
    assert transition(graph, "shutdown") == "finalized"


def test_parameters_are_described_and_change_at_run_time(graph, start):
    feed = start(horizon=5, horizont=3)
    assert state(graph) == "active"
    described = graph.call(DescribeParameters, "describe_parameters", names=list(DECLARED)).descriptors
    assert all(one.description for one in described)
    assert (described[0].name, described[0].floating_point_range[0].to_value) == ("horizon", 30)
    assert "did you mean horizon?" in graph.log

    assert ask(feed, [LEAD]).probability > 0.3
    assert set_parameter(graph, "horizon", 1).successful
    for name, value, reason in [
        ("horizon", -1, "from 0.1 to 30"),
        ("horizon", 99.0, "out of range"),
        ("horizon", "far", "expected a finite number"),
        ("sampler", "best", "one of adaptive"),
    ]:
        result = set_parameter(graph, name, value)
        assert (result.successful, reason in result.reason) == (False, True), result.reason
    answer = ask(feed, [LEAD])
    assert (answer.horizon, answer.probability) == (1.0, 0.0)


def test_bad_parameter_at_start_is_one_line(graph):
    graph.start(host__width=-2)
    assert graph.process.wait(30) == 1
    assert graph.log == "collprob_node: host.width: must be from 0.01 to 50 m, not -2\n"


def test_parameter_files_and_remapping(graph, tmp_path):
    info = {"wheel_base": 4.0, "front_overhang": 2, "rear_overhang": 1.1, "wheel_radius": 0.4}
    (tmp_path / "info.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": info}}))
    feed = Feed(graph, TRACKED, topics=("tracks", "pose"))
    files = "--params-file", ROOT / "config/autoware.yaml", "--params-file", tmp_path / "info.yaml"
    graph.start(*files, "-r", "~/input/objects:=tracks", "-r", "~/input/odometry:=pose")
    feed.connect()
    assert ask(feed, [Body(1, 38.25 + 0j)]).objects[0].time_to_collision == pytest.approx(2.0, abs=0.005)


def test_markers_and_curves_are_built_only_for_a_listener(graph, start):
    feed, diagnostics = start(timeout__objects=2), Diagnostics(graph)
    ask(feed, [LEAD])
    assert diagnostics.wait("input", lambda values: values["frames"] == "1")["pictures"] == "0"
    topic = yaml.safe_load((ROOT / "config/collprob.rviz").read_text())["Visualization Manager"]["Displays"][
        1
    ]["Topic"]["Value"]
    markers, curves = (
        graph.listen(MARKERS_TYPE, topic[1:]),
        graph.listen(CURVES_TYPE, "collprob/output/intensities"),
    )
    graph.wait(
        lambda: markers and curves and len(markers[-1].markers) > 2 and curves[-1].objects,
        lambda: ask(feed, [LEAD]),
    )
    assert [marker.ns for marker in markers[-1].markers] == [
        "",
        "host",
        "host_path",
        "boxes",
        "paths",
        "ellipses",
        "riskiest_corner",
        "labels",
    ]
    assert markers[-1].markers[0].action == markers[-1].markers[0].DELETEALL
    assert sum(curves[-1].objects[0].body) * curves[-1].step == pytest.approx(
        ask(feed, [LEAD]).probability, abs=1e-5
    )


def test_alarm_shows_in_diagnostics(graph, start):
    feed, diagnostics = start(timeout__objects=3), Diagnostics(graph)
    for step in range(3):
        ask(feed, [later(AHEAD, step / 10)], later(HOST, step / 10), step / 10)
    found = diagnostics.wait("alarm", lambda values: values.get("alarm") == "true")
    assert (found["level"], found["objects"]) == (1, "0" * 31 + "1")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_ends_it_cleanly(graph, start, number):
    ask(start(), [LEAD])
    graph.process.send_signal(number)
    assert graph.process.wait(30) == 0
    assert "Traceback" not in graph.log
