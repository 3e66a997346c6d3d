"""The node, for any stack. The other launch files include this one."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription

CONFIG = PathJoinSubstitution([FindPackageShare("collprob_ros"), "config"])
TOPICS = ("objects", "odometry", "trajectory")


def nodes(context: LaunchContext) -> list[Node]:
    """The node, and RViz if it is asked for."""
    given = context.launch_configurations
    files = [given[name] for name in ("preset_file", "params_file", "vehicle_info_file") if given[name]]
    return [
        Node(
            package="collprob_ros",
            executable="collprob_node",
            namespace=given["namespace"],
            parameters=[*files, {"use_sim_time": IfCondition(given["use_sim_time"]).evaluate(context)}],
            remappings=[(f"~/input/{name}", given[name]) for name in TOPICS],
            output="screen",
        ),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", PathJoinSubstitution([CONFIG, "collprob.rviz"]), "-f", given["rviz_frame"]],
            parameters=[{"use_sim_time": IfCondition(given["use_sim_time"]).evaluate(context)}],
            remappings=[("/collprob/output/markers", "collprob/output/markers")],
            namespace=given["namespace"],
            condition=IfCondition(given["rviz"]),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    """Later parameter files win over earlier ones."""
    arguments = [
        *((name, name, f"Topic of the {name}") for name in TOPICS),
        ("preset_file", PathJoinSubstitution([CONFIG, "collprob.yaml"]), "Parameters for the kind of stack"),
        ("params_file", "", "Your own parameters"),
        ("vehicle_info_file", "", "Autoware's vehicle_info.param.yaml"),
        ("namespace", "", "Of the node"),
        ("use_sim_time", "false", "Follow /clock"),
        ("rviz", "false", "Start RViz too"),
        ("rviz_frame", "base_link", "RViz's fixed frame"),
    ]
    declared = [
        DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
