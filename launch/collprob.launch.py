"""The node, for any stack."""

from launch import LaunchDescription

from collprob_ros.launching.node import NodeLaunch, arguments
from collprob_ros.launching.scope import scoped


def generate_launch_description() -> LaunchDescription:
    """Later parameter files win over earlier ones."""
    return scoped(arguments("collprob.yaml"), lambda context: NodeLaunch(context).actions())
