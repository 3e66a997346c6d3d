"""Plays a bag through the node. Takes bag and rate, and the arguments of collprob.launch.py."""

from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, Shutdown
from launch.substitutions import LaunchConfiguration, ThisLaunchFileDir

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    """The player waits for the node to find its topics, and its end ends the launch."""
    bag, rate = LaunchConfiguration("bag"), LaunchConfiguration("rate")
    player = ["ros2", "bag", "play", bag, "--rate", rate, "--delay", "3", "--clock", "100"]
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="Path of the bag"),
            DeclareLaunchArgument("rate", default_value="1.0", description="Speed of the player"),
            DeclareLaunchArgument("use_sim_time", default_value="true"),
            DeclareLaunchArgument(
                "preset_file", default_value=[ThisLaunchFileDir(), "/../config/replay.yaml"]
            ),
            IncludeLaunchDescription([ThisLaunchFileDir(), "/collprob.launch.py"]),
            ExecuteProcess(cmd=player, output="screen", on_exit=Shutdown()),
        ]
    )
