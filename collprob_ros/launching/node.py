"""The arguments that every launch file has, and the processes that they start."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_prefix, get_package_share_directory
from launch import LaunchContext
from launch.actions import GroupAction, OpaqueFunction
from launch.logging import get_logger
from launch_ros.actions import Node

from collprob_ros.monitor.settings.sections import NODE_NAME, full_node_name

from .checks import LaunchError, check_vehicle_info, existing, parameters_for
from .scope import Argument

_TOPICS = ("objects", "odometry", "trajectory")
_PARAMETERS = ("use_sim_time", "autostart")
_FILES = ("preset_file", "params_file", "vehicle_info_file")  # a later one wins


def config(name: str) -> str:
    """The path of one of the package's configuration files."""
    return str(Path(get_package_share_directory("collprob_ros"), "config", name))


def arguments(preset: str, **defaults: Any) -> dict[str, Argument]:
    """With a stack's own parameter file and defaults."""
    common = {
        "objects": Argument("objects", "Topic of the objects"),
        "odometry": Argument("odometry", "Topic of the host's odometry"),
        "trajectory": Argument("trajectory", "Topic of the plan, for host.prediction: trajectory"),
        "preset_file": Argument(config(preset), "Parameters for the kind of stack"),
        "params_file": Argument("", "Your own parameters, which win over the preset"),
        "vehicle_info_file": Argument("", "Autoware's vehicle_info.param.yaml, for the host's size"),
        "namespace": Argument("", "Namespace of the node; each of several needs its own"),
        "use_sim_time": Argument("", "Follow /clock. Empty: as params_file, a parent or the stack has it"),
        "autostart": Argument("", "false: wait for a lifecycle manager. Empty: as params_file has it"),
        "rviz": Argument("false", "Start RViz too"),
        "rviz_frame": Argument("base_link", "RViz's fixed frame"),
    }
    return common | {name: common[name]._replace(default=value) for name, value in defaults.items()}


def require_package(argument: str, package: str) -> None:
    """A node that cannot be found would end the launch, and leave those before it running."""
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        raise LaunchError(f"{argument}: the package {package} is not installed") from None


class NodeLaunch:
    """The node as the arguments ask for it. Raises LaunchError, before anything has started."""

    def __init__(self, context: LaunchContext, *, simulated: bool = False) -> None:
        """`simulated` is `use_sim_time` where nothing else sets it."""
        self.given = context.launch_configurations
        self._paths = {name: existing(name, self.given[name]) for name in _FILES if self.given[name]}
        values = {name: self._read(name) for name in self._paths}

        self._overrides = {name: self.truth(name) for name in _PARAMETERS if self.given[name]}
        own = values.get("params_file", {}) | self._overrides
        self._time = {"use_sim_time": own["use_sim_time"]} if "use_sim_time" in own else {}
        # Launch applies a parent's SetParameter first, so what is only a default must go before even that.
        self._inherited = list(self.given.get("global_params", []))
        self._defaults = [("use_sim_time", values.get("preset_file", {}).get("use_sim_time", simulated))]

    def _read(self, argument: str) -> dict[str, Any]:
        namespace = self.given["namespace"]
        parent = "" if namespace.startswith("/") else self.given.get("ros_namespace", "")
        node = full_node_name(parent, namespace, NODE_NAME)
        path = self._paths[argument]
        values = parameters_for(node, argument, path)
        if argument == "vehicle_info_file":
            check_vehicle_info(node, path, values)
        elif not values:
            get_logger("collprob").warning(f"{argument}: {path} has nothing for the node {node}")
        return values

    def truth(self, argument: str) -> bool:
        """The value of an argument that is true or false."""
        value = self.given[argument].strip().lower()
        if value not in ("true", "false", "1", "0"):
            raise LaunchError(f"{argument}: expected true or false, not {self.given[argument]!r}")
        return value in ("true", "1")

    def _node(self, defaults: list[Any], **options: Any) -> Any:
        node = Node(namespace=self.given["namespace"], output="screen", **options)
        return _with_global_parameters([*self._defaults, *defaults, *self._inherited], node)

    def companion(self, argument: str, package: str, parameters: list[Any], **options: Any) -> Any:
        """A package's own node, in our node's namespace and on its clock. `argument` has asked for it."""
        require_package(argument, package)
        parameters = [*parameters, self._time] if self._time else parameters
        return self._node([], package=package, executable=package, parameters=parameters, **options)

    def actions(self) -> list[Any]:
        """The node, and RViz if it is asked for."""
        files = {name: str(path) for name, path in self._paths.items()}
        preset = [files.pop("preset_file")] if "preset_file" in files else []
        node = self._node(
            preset,
            package="collprob_ros",
            executable="collprob_node",
            name=NODE_NAME,
            parameters=[*files.values(), *([self._overrides] if self._overrides else [])],
            remappings=[(f"~/input/{name}", self.given[name]) for name in _TOPICS],
        )
        if not self.truth("rviz"):
            return [node]
        rviz = self.companion(
            "rviz",
            "rviz2",
            [],
            arguments=["-d", config("collprob.rviz"), "-f", self.given["rviz_frame"]],
            remappings=[("/collprob/output/markers", "collprob/output/markers")],
        )
        return [node, rviz]


def _with_global_parameters(parameters: list[Any], node: Any) -> Any:
    """`parameters` are paths and (name, value) pairs, as SetParameter and SetParametersFromFile keep them."""

    def put(context: LaunchContext) -> None:
        context.launch_configurations["global_params"] = parameters

    return GroupAction([OpaqueFunction(function=put), node])
