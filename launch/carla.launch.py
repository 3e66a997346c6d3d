"""The node beside the CARLA bridge. Takes role_name, and the arguments of collprob.launch.py."""

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration, ThisLaunchFileDir

from launch import LaunchDescription

ROLE = LaunchConfiguration("role_name")
DEFAULTS = {
    "role_name": "ego_vehicle",
    "objects": ["/carla/", ROLE, "/objects"],
    "odometry": ["/carla/", ROLE, "/odometry"],
    "use_sim_time": "true",
    "rviz_frame": ROLE,
    "preset_file": [ThisLaunchFileDir(), "/../config/carla.yaml"],
}


def generate_launch_description() -> LaunchDescription:
    """The ego's topics, on the simulator's clock."""
    declared = [DeclareLaunchArgument(name, default_value=value) for name, value in DEFAULTS.items()]
    return LaunchDescription(
        [*declared, IncludeLaunchDescription([ThisLaunchFileDir(), "/collprob.launch.py"])]
    )
