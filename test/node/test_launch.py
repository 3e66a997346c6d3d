"""Each launch file starts the node on its stack's topics. Needs launch_ros, and the colcon-built package."""

import shutil
import sys

import pytest
from graph import Feed
from messages import CARLA, TRACKED
from rigs import AHEAD
from talk import ask

pytest.importorskip("launch_ros", reason="launch_ros is not installed, and is not on PyPI")

LAUNCH = """
import sys
from ament_index_python import get_package_share_directory
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription

path = get_package_share_directory("collprob_ros") + "/launch/" + sys.argv[1]
include = IncludeLaunchDescription(path, launch_arguments=[text.split(":=") for text in sys.argv[2:]])
service = LaunchService()
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""


@pytest.fixture(autouse=True)
def _built_by_colcon():
    from ament_index_python import get_packages_with_prefixes

    if "collprob_ros" not in get_packages_with_prefixes():
        pytest.skip("needs a sourced workspace with collprob_ros")


def launch(graph, name, *arguments):
    graph.run(
        [sys.executable, "-c", LAUNCH, f"{name}.launch.py", f"namespace:={graph.namespace}", *arguments]
    )


@pytest.mark.parametrize(
    ("name", "arguments", "kind", "topics", "front"),
    [
        ("collprob", [], TRACKED, ("objects", "odometry"), 2.25),
        (
            "autoware",
            [],
            TRACKED,
            ("/perception/object_recognition/objects", "/localization/kinematic_state"),
            3.79,
        ),
        ("carla", ["role_name:=hero"], CARLA, ("/carla/hero/objects", "/carla/hero/odometry"), 2.25),
    ],
)
def test_node_starts_with_its_topics_and_size(
    graph, monkeypatch, tmp_path, name, arguments, kind, topics, front
):
    monkeypatch.chdir(tmp_path)
    feed = Feed(graph, kind, topics=topics)
    launch(graph, name, *arguments)
    feed.connect()
    assert ask(feed, [AHEAD]).objects[0].time_to_collision == pytest.approx(
        (16 - 2.25 - front) / 10, abs=0.01
    )


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs ros2 bag")
def test_replay_plays_a_bag(graph, monkeypatch, tmp_path):
    from rigs import run

    monkeypatch.chdir(tmp_path)
    run("demo", "--output", "bag")
    risks = graph.listen("collprob_ros/msg/CollisionRiskArray", "collprob/output/risks")
    launch(graph, "replay", "bag:=bag", "objects:=/objects", "odometry:=/odometry")
    assert graph.wait(lambda: any(message.alarm for message in risks))
