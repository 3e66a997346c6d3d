"""Keeps a launch file's arguments apart from those of the files around it.

Launch has one table of arguments for all files. What an included file declares would change its parent
and the next include, and whatever those have set looks as if it were meant for this one.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from .checks import remark_on_unknown

# A parent's argument of the same name means its own RViz, lifecycle manager or multiplexer.
_NEVER_INHERITED = ("rviz", "autostart", "twist_mux")
_LEFT_BEHIND = "collprob_arguments"  # in the context's globals: what earlier includes were given


class Argument(NamedTuple):
    """Of a launch file."""

    default: Any  # text or substitutions; None if it is required
    description: str


def _passed(context: LaunchContext) -> set[str] | None:
    """The names that the command line or the parent's include gives to this very file.

    The context does not tell. But launch visits a file's actions from within the visit of its include,
    so that is on the call stack. None if it is not.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        for value in frame.f_locals.values():
            if isinstance(value, IncludeLaunchDescription):
                names = (normalize_to_list_of_substitutions(name) for name, _ in value.launch_arguments)
                return {perform_substitutions(context, name) for name in names}
    return None


def _forget_foreign(context: LaunchContext, known: Mapping[str, Argument]) -> None:
    """Remove the values that are meant for another file. A parent's other arguments count, as is usual."""
    passed = _passed(context)
    if passed is None:
        return
    for name in sorted(passed - known.keys()):
        get_logger("collprob").warning(remark_on_unknown(name, known))

    values = context.launch_configurations
    left_behind = context.get_locals_as_dict().get(_LEFT_BEHIND, {})
    for name in (known.keys() & values.keys()) - passed - {"use_sim_time"}:
        if name in _NEVER_INHERITED or values[name] == left_behind.get(name):
            del values[name]
    context.extend_globals({_LEFT_BEHIND: left_behind | {name: values[name] for name in passed}})


def scoped(arguments: Mapping[str, Argument], start: Callable[[LaunchContext], list[Any]]) -> Any:
    """A launch file's description. `start` gives its actions, once the arguments have their values."""
    declarations = [
        DeclareLaunchArgument(name, default_value=argument.default, description=argument.description)
        for name, argument in arguments.items()
    ]
    forget = OpaqueFunction(function=_forget_foreign, args=[arguments])
    return LaunchDescription([GroupAction([forget, *declarations, OpaqueFunction(function=start)])])
