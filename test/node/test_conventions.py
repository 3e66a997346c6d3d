"""The real node, over DDS: lifecycle, parameters, pictures and signals."""

import functools
import os
import signal
import subprocess
import sys

import pytest
import yaml
from graph import NODE, PATIENCE, Feed
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from messages import TRACKED
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rigs import AHEAD, LEAD, ROOT
from talk import STEP, Diagnostics, ask, insist

from collprob_ros import __version__
from collprob_ros.formats.compose import Body
from collprob_ros.monitor.drawing import CURVES_TYPE, MARKERS_TYPE
from collprob_ros.monitor.settings.declaration import DECLARED
from collprob_ros.node.isolation import private_graph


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


def test_a_manager_that_configures_the_self_started_node_gets_a_reply(graph):
    graph.start()
    for asked in (Transition(id=Transition.TRANSITION_CONFIGURE), Transition(label="configure")):
        assert not graph.call(ChangeState, "change_state", transition=asked).success
    assert state(graph) == "active"
    assert "set autostart to false" in graph.log


FAULTY_NODE = """
from collprob_ros.node import main, session
session.Session._connect = lambda _: 1 / 0
main.main()
"""


def test_an_error_inside_a_transition_is_logged_and_leaves_nothing_behind(graph, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for_ros = "--ros-args", "-r", f"__ns:={graph.namespace}", "-p", "autostart:=false"
    graph.run([sys.executable, "-c", FAULTY_NODE, *for_ros])
    publishers = functools.partial(graph.node.count_publishers, f"{graph.namespace}/collprob/output/brake")
    assert transition(graph, "configure") == "inactive"
    graph.wait(publishers)
    assert transition(graph, "activate") == "unconfigured"
    assert "on_activate failed" in graph.log
    assert "ZeroDivisionError" in graph.log
    graph.wait(lambda: not publishers())


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["--help"], 0, "usage: collprob_node"),
        (["--ros-args", "-p", "horizon:=3", "-h"], 0, "usage: collprob_node"),
        (["--version"], 0, __version__),
        (["--params-file", "mine.yaml"], 2, "those for ROS go after --ros-args"),
    ],
)
def test_arguments_that_are_not_for_ros_start_no_node(arguments, status, text):
    environment = os.environ | private_graph()
    done = subprocess.run(
        [NODE, *arguments], env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert (done.returncode, text in done.stdout + done.stderr) == (status, True)


def test_parameters_are_described_and_change_at_run_time(graph, start):
    feed = start(horizon=5, horizont=3, alarm__siren=True, gain=2)
    assert state(graph) == "active"
    described = graph.call(DescribeParameters, "describe_parameters", names=list(DECLARED)).descriptors
    assert all(one.description for one in described)
    assert (described[0].name, described[0].floating_point_range[0].to_value) == ("horizon", 30)
    assert "did you mean horizon?" in graph.log
    assert "unknown parameter alarm.siren" in graph.log
    assert "gain" not in graph.log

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
    assert graph.process.wait(PATIENCE) == 1
    assert graph.log == "collprob_node: host.width: must be from 0.01 to 50 m, not -2\n"


def test_parameter_files_and_remapping(graph, tmp_path):
    info = {"wheel_base": 4.0, "front_overhang": 2, "rear_overhang": 1.1, "wheel_radius": 0.4}
    (tmp_path / "info.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": info}}))
    feed = Feed(graph, TRACKED, topics=("tracks", "pose"))
    files = "--params-file", ROOT / "config/autoware.yaml", "--params-file", tmp_path / "info.yaml"
    graph.start(*files, "-r", "~/input/objects:=tracks", "-r", "~/input/odometry:=pose")
    feed.connect()
    assert ask(feed, [Body(1, 38.25 + 0j)]).objects[0].time_to_collision == pytest.approx(2.0, abs=0.005)
    assert "the host is 7.1 x 1.896 m, centre offset 2.45 m, height 2.5 m, by vehicle_info" in graph.log
    assert f"objects from {graph.namespace}/tracks, odometry from {graph.namespace}/pose" in graph.log
    assert "no effect" not in graph.log

    result = set_parameter(graph, "host.length", 9.0)
    assert result.reason.startswith("host.length has no effect: vehicle_info's wheel_base")
    assert result.reason in graph.log
    assert set_parameter(graph, "wheel_base", 0.0).successful
    assert "the host is 9 x 1.896 m" in graph.log


def test_markers_and_curves_are_built_only_for_a_listener(graph, start):
    feed, diagnostics = start(), Diagnostics(graph)
    ask(feed, [LEAD])
    assert diagnostics.wait("input", lambda values: values["frames"] == "1")["pictures"] == "0"
    topic = yaml.safe_load((ROOT / "config/collprob.rviz").read_text())["Visualization Manager"]["Displays"][
        1
    ]["Topic"]["Value"]
    markers, curves = (
        graph.listen(MARKERS_TYPE, topic[1:]),
        graph.listen(CURVES_TYPE, "collprob/output/intensities"),
    )

    def drawn(_):
        return any(len(one.markers) > 2 for one in markers) and any(one.objects for one in curves)

    insist(feed, [LEAD], time=STEP, until=drawn)
    picture = next(one for one in markers if len(one.markers) > 2)
    curve = next(one for one in curves if one.objects)
    assert [marker.ns for marker in picture.markers][:10] == [
        "",
        "host",
        "host_path",
        "stopping_way",
        "stopping_place",
        "boxes",
        "paths",
        "ellipses",
        "riskiest_corner",
        "labels",
    ]
    assert picture.markers[0].action == picture.markers[0].DELETEALL
    answer = graph.wait(lambda: next((one for one in feed.answers if one.header == curve.header), None))
    assert sum(curve.objects[0].body) * curve.step == pytest.approx(answer.probability, abs=1e-5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_ends_it_cleanly(graph, start, number):
    ask(start(), [LEAD])
    graph.process.send_signal(number)
    assert graph.process.wait(PATIENCE) == 0
    assert "Traceback" not in graph.log
