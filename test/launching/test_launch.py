"""Every launch file under the real `ros2 launch`. Needs that, and the package built by colcon.

`colcon test` runs these. RViz, twist_mux and the bag player are stood in for by a script that only
prints its arguments.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

pytest.importorskip("ros2launch", reason="needs `ros2 launch`, which is not on PyPI: run `colcon test`")

from ament_index_python import get_packages_with_prefixes
from graph import PATIENCE, Feed, Graph
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from rigs import AHEAD
from talk import insist

from collprob_ros.formats.compose import NATIVE_TYPE
from collprob_ros.node.isolation import private_graph

PACKAGES = get_packages_with_prefixes()
pytestmark = pytest.mark.skipif("collprob_ros" not in PACKAGES, reason="needs a workspace with collprob_ros")

COMMON = {"objects", "odometry", "trajectory", "preset_file", "params_file", "vehicle_info_file"}
COMMON |= {"namespace", "use_sim_time", "autostart", "rviz", "rviz_frame"}
STAND_IN = '#!/bin/sh\necho "stand-in $(basename "$0") $*"\nexec sleep 600\n'


def package(prefix, name):
    (prefix / "share/ament_index/resource_index/packages").mkdir(parents=True, exist_ok=True)
    (prefix / "share/ament_index/resource_index/packages" / name).touch()


def program(path):
    path.parent.mkdir(parents=True)
    path.write_text(STAND_IN)
    path.chmod(0o755)


@pytest.fixture
def ros2(tmp_path, monkeypatch):
    """The real command. What it starts beside the node are stand-ins."""
    real = shutil.which("ros2")
    prefix = tmp_path / "prefix"
    for name in ("rviz2", "twist_mux", "ros2bag"):
        package(prefix, name)
        program(prefix / "lib" / name / name)
    program(prefix / "bin/ros2")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    monkeypatch.setenv("PATH", str(prefix / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bag").mkdir()
    return real


@pytest.fixture
def graph(ros2):
    with Graph() as made:
        yield made


def finished(ros2, *arguments):
    command = [ros2, "launch", "collprob_ros", *arguments]
    environment = os.environ | private_graph()
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    return done.returncode, done.stdout + done.stderr


def include(name, **arguments):
    given = "".join(f'<arg name="{key}" value="{value}"/>' for key, value in arguments.items())
    return f'<include file="$(find-pkg-share collprob_ros)/launch/{name}">{given}</include>'


def launch_parent(graph, ros2, *elements):
    Path("parent.launch.xml").write_text(f"<launch>{''.join(elements)}</launch>")
    graph.run([ros2, "launch", "parent.launch.xml"])


def started(graph, count):
    """What each node says at its start, by its namespace's last part."""
    pattern = r"(\w+)\.collprob\]: active; (.*)"
    graph.wait(lambda: len(re.findall(pattern, graph.log)) == count)
    return dict(re.findall(pattern, graph.log))


def parameters(graph, *names):
    return [
        parameter_value_to_python(one)
        for one in graph.call(GetParameters, "get_parameters", names=names).values
    ]


def parameter_file(name, **values):
    Path(name).write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
    return name


@pytest.mark.parametrize(
    ("name", "arguments", "topics", "front", "simulated"),
    [
        ("collprob", [], ("objects", "odometry"), 2.25, False),
        (
            "autoware",
            [],
            ("/perception/object_recognition/objects", "/localization/kinematic_state"),
            3.79,
            False,
        ),
        (
            "carla",
            ["role_name:=hero", "params_file:=native.yaml"],
            ("/carla/hero/objects", "/carla/hero/odometry"),
            2.25,
            True,
        ),
        ("replay", ["bag:=bag"], ("objects", "odometry"), 2.25, True),
        ("robot", [], ("objects", "odom"), 0.4, False),
    ],
)
def test_alone_it_starts_the_node_with_its_topics_size_and_clock(
    graph, ros2, name, arguments, topics, front, simulated
):
    parameter_file("native.yaml", input={"type": NATIVE_TYPE})
    feed = Feed(graph, NATIVE_TYPE, topics=topics)
    graph.run(
        [ros2, "launch", "collprob_ros", f"{name}.launch.py", f"namespace:={graph.namespace}", *arguments]
    )
    feed.connect()
    answer = insist(feed, [AHEAD])
    passed = answer.header.stamp.sec - 1000 + answer.header.stamp.nanosec / 1e9
    assert answer.objects[0].time_to_collision == pytest.approx((16 - 2.25 - front) / 10 - passed, abs=0.02)
    assert parameters(graph, "use_sim_time") == [simulated]
    assert "no effect" not in graph.log


@pytest.mark.parametrize(
    ("name", "first", "second", "expected"),
    [
        ("collprob.launch.py", {"objects": "/mine"}, {}, ("/mine,", "/b/objects,")),
        ("autoware.launch.py", {"vehicle_info_file": "info.yaml"}, {}, ("is 7 x", "is 4.89 x")),
        ("autoware.launch.xml", {"collprob_objects": "/x"}, {"collprob_objects": "/y"}, ("/x,", "/y,")),
        ("carla.launch.py", {"role_name": "x"}, {"role_name": "y"}, ("/carla/x/objects", "/carla/y/objects")),
        ("replay.launch.py", {"bag": "bag"}, {"bag": "bag", "odometry": "/y"}, ("/a/odometry", "from /y")),
        ("robot.launch.py", {"odometry": "/x"}, {}, ("from /x", "/b/odom")),
    ],
)
def test_included_twice_each_has_its_own_arguments(graph, ros2, name, first, second, expected):
    parameter_file("info.yaml", wheel_base=7.0)
    namespace = "collprob_namespace" if name.endswith("xml") else "namespace"
    launch_parent(
        graph,
        ros2,
        '<arg name="rviz" default="true"/><arg name="autostart" default="false"/>',
        include(name, **first, **{namespace: "a"}),
        include(name, **second, **{namespace: "b"}),
        '<arg name="use_sim_time" default="mine"/><arg name="rviz_frame" default="mine"/>',
        '<log message="the parent has $(var rviz) $(var autostart) $(var use_sim_time) $(var rviz_frame)"/>',
    )
    said = started(graph, 2)
    assert (expected[0] in said["a"], expected[1] in said["b"]) == (True, True), said
    assert "the parent has true false mine mine" in graph.log
    assert "rviz2" not in graph.log


@pytest.mark.parametrize(
    ("name", "parent", "arguments", "simulated"),
    [
        ("collprob", "", {"params_file": "true.yaml"}, True),
        ("carla", "", {"params_file": "false.yaml"}, False),
        ("collprob", '<set_parameter name="use_sim_time" value="true"/>', {}, True),
        ("replay", '<set_parameter name="use_sim_time" value="false"/>', {"bag": "bag"}, False),
        ("collprob", '<arg name="use_sim_time" default="true"/>', {}, True),
        ("collprob", "", {"params_file": "true.yaml", "use_sim_time": "False"}, False),
    ],
)
def test_use_sim_time_is_not_overridden(graph, ros2, name, parent, arguments, simulated):
    parameter_file("true.yaml", use_sim_time=True)
    parameter_file("false.yaml", use_sim_time=False)
    launch_parent(graph, ros2, parent, include(f"{name}.launch.py", namespace=graph.namespace, **arguments))
    assert parameters(graph, "use_sim_time") == [simulated]


def test_in_autoware_its_global_parameters_give_the_size(graph, ros2):
    launch_parent(
        graph,
        ros2,
        '<arg name="objects" default="/theirs"/><arg name="params_file" default="theirs.yaml"/>',
        '<set_parameter name="wheel_base" value="7.0"/>',
        include("autoware.launch.xml", collprob_namespace="a"),
    )
    assert re.match(r"the host is 7 x .* from /perception/", started(graph, 1)["a"])


def test_autostart_rviz_and_twist_mux_on_request(graph, ros2):
    arguments = "autostart:=false", "rviz:=true", "use_stamped:=true", "cmd_vel_out:=/base"
    graph.run([ros2, "launch", "collprob_ros", "robot.launch.py", *arguments])
    expected = (
        "waiting for configure",
        r"stand-in rviz2 -d \S+/collprob.rviz -f base_link",
        r"stand-in twist_mux .*/twist_mux.yaml .*cmd_vel_out:=/base .*stop:=collprob/output/stop_stamped",
    )
    graph.wait(lambda: all(re.search(pattern, graph.log) for pattern in expected))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["autoware.launch.py", "vehicle_info_file:=nowhere.yaml"], "nowhere.yaml does not exist"),
        (["collprob.launch.py", "params_file:=nowhere.yaml"], "nowhere.yaml does not exist"),
        (["autoware.launch.xml", "collprob_params_file:=bag"], "cannot be read"),
        (["carla.launch.py", "param_file:=mine.yaml"], "did you mean params_file?"),
        (["replay.launch.py", "bag:=nowhere"], "nowhere does not exist"),
        (["robot.launch.py", "autostart:=maybe"], "expected true or false"),
    ],
)
def test_a_bad_argument_fails_before_anything_starts(ros2, arguments, cause):
    status, output = finished(ros2, *arguments)
    assert (status, cause in output, "process started" in output) == (1, True, False), output


@pytest.mark.skipif("rviz2" in PACKAGES, reason="needs a machine without rviz2")
def test_without_rviz2_nothing_starts(ros2, tmp_path):
    (tmp_path / "prefix/share/ament_index/resource_index/packages/rviz2").unlink()
    status, output = finished(ros2, "collprob.launch.py", "rviz:=true")
    assert (status, "rviz2 is not installed" in output, "process started" in output) == (1, True, False)


@pytest.mark.parametrize("name", ["collprob", "autoware", "carla", "replay", "robot"])
def test_show_args_describes_every_argument(ros2, name):
    status, output = finished(ros2, f"{name}.launch.py", "--show-args")
    assert (status, "no description given" in output) == (0, False)
    assert set(re.findall(r"^    '(\w+)':", output, re.MULTILINE)) >= COMMON
