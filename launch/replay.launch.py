"""Plays a bag through the node."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, Shutdown

from collprob_ros.launching.checks import existing
from collprob_ros.launching.node import NodeLaunch, arguments, require_package
from collprob_ros.launching.scope import Argument, scoped

DELAY = "3"  # s for the node to start and find its topics
CLOCK_RATE = "100"  # Hz


def start(context: LaunchContext) -> list[Action]:
    """The player's end ends the launch."""
    node = NodeLaunch(context, simulated=True)
    bag = existing("bag", node.given["bag"])
    require_package("bag", "ros2bag")
    options = "--rate", node.given["rate"], "--delay", DELAY, "--clock", CLOCK_RATE
    player = ExecuteProcess(
        cmd=["ros2", "bag", "play", str(bag), *options], output="screen", on_exit=Shutdown()
    )
    return [*node.actions(), player]


def generate_launch_description() -> LaunchDescription:
    """On the bag's clock."""
    own = {"bag": Argument(None, "Path of the bag"), "rate": Argument("1.0", "Speed of the player")}
    return scoped(own | arguments("replay.yaml"), start)
