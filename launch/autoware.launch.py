"""The node beside Autoware. Takes the arguments of collprob.launch.py."""

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.substitutions import ThisLaunchFileDir

from launch import LaunchDescription

DEFAULTS = {
    "objects": "/perception/object_recognition/objects",
    "odometry": "/localization/kinematic_state",
    "trajectory": "/planning/trajectory",
    "preset_file": [ThisLaunchFileDir(), "/../config/autoware.yaml"],
}


def generate_launch_description() -> LaunchDescription:
    """Autoware's topics and its sample vehicle."""
    declared = [DeclareLaunchArgument(name, default_value=value) for name, value in DEFAULTS.items()]
    return LaunchDescription(
        [*declared, IncludeLaunchDescription([ThisLaunchFileDir(), "/collprob.launch.py"])]
    )
