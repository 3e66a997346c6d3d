"""The node beside the CARLA bridge."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration

from collprob_ros.launching.node import NodeLaunch, arguments
from collprob_ros.launching.scope import Argument, scoped


def generate_launch_description() -> LaunchDescription:
    """The ego's topics, on the simulator's clock."""
    role = LaunchConfiguration("role_name")
    declared = {
        "role_name": Argument("ego_vehicle", "The bridge's name for the host"),
        **arguments(
            "carla.yaml",
            objects=["/carla/", role, "/objects"],
            odometry=["/carla/", role, "/odometry"],
            rviz_frame=role,
        ),
    }
    return scoped(declared, lambda context: NodeLaunch(context, simulated=True).actions())
