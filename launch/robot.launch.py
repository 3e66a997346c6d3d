"""The node on a mobile robot, with a twist_mux between the planner and the base that obeys it."""

from launch import Action, LaunchContext, LaunchDescription

from collprob_ros.launching.checks import existing
from collprob_ros.launching.node import NodeLaunch, arguments, config
from collprob_ros.launching.scope import Argument, scoped


def start(context: LaunchContext) -> list[Action]:
    """twist_mux outlives the node, and then lets nothing through."""
    node = NodeLaunch(context)
    if not node.truth("twist_mux"):
        return node.actions()
    given = node.given
    stamped = node.truth("use_stamped")
    remappings = [("cmd_vel", given["cmd_vel_in"]), ("cmd_vel_out", given["cmd_vel_out"])]
    if stamped:
        remappings.append(("collprob/output/stop", "collprob/output/stop_stamped"))
    parameters = [str(existing("twist_mux_file", given["twist_mux_file"])), {"use_stamped": stamped}]
    mux = node.companion("twist_mux", "twist_mux", parameters, remappings=remappings)
    return [*node.actions(), mux]


def generate_launch_description() -> LaunchDescription:
    """A small robot's sizes and decelerations."""
    own = {
        "twist_mux": Argument("true", "false: your own twist_mux has the entries of config/twist_mux.yaml"),
        "twist_mux_file": Argument(config("twist_mux.yaml"), "Parameters of twist_mux"),
        "cmd_vel_in": Argument("cmd_vel", "Topic of the planner's velocities"),
        "cmd_vel_out": Argument("cmd_vel_out", "Topic that the base listens to, and to no other"),
        "use_stamped": Argument("false", "Velocities are TwistStamped, and not Twist; not on Humble"),
    }
    return scoped(arguments("robot.yaml", odometry="odom") | own, start)
