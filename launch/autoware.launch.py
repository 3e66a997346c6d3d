"""The node beside Autoware."""

from launch import LaunchDescription

from collprob_ros.launching.node import NodeLaunch, arguments
from collprob_ros.launching.scope import scoped


def generate_launch_description() -> LaunchDescription:
    """Autoware's topics and its sample vehicle."""
    declared = arguments(
        "autoware.yaml",
        objects="/perception/object_recognition/objects",
        odometry="/localization/kinematic_state",
        trajectory="/planning/trajectory",
    )
    return scoped(declared, lambda context: NodeLaunch(context).actions())
