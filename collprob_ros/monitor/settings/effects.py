"""Which settings have no effect, and why. The node and every command say so to the user who gave one."""

from __future__ import annotations

import enum
import fnmatch
from collections.abc import Iterable, Iterator

from .declaration import DECLARED
from .values import Settings


class Use(enum.Enum):
    """What the settings are for."""

    NODE = enum.auto()
    RUNNING_NODE = enum.auto()
    RECORDING = enum.auto()
    SCENARIO = enum.auto()


# config/autoware.yaml gives these so that a vehicle_info file can replace them.
SAMPLE_VEHICLE = {"host.length": 4.89, "host.width": 1.896, "host.height": 2.5, "host.center_offset": 1.345}

# For each of vehicle_info's main measures: the settings that it replaces, and those that need it.
VEHICLE_INFO = {
    "wheel_base": (("host.length", "host.center_offset"), ("front_overhang", "rear_overhang")),
    "wheel_tread": (("host.width",), ("left_overhang", "right_overhang")),
    "vehicle_height": (("host.height",), ()),
}

_OF_NODE = ("autostart", "diagnostics.*", "input.reliability", "input.durability", "input.depth")
_OF_MESSAGES = (
    "input.*",
    "timeout.*",
    "traffic.use_paths",
    "classes.*_std",
    "host.center_offset",
    "host.frame",
    "host.height",
    "host.pose_uncertainty",
    "host.prediction",
    "vehicle_height",
)
_OF_ESTIMATOR = ("traffic.smoothing_time", "traffic.unrest_time", "traffic.*_noise")
_OF_TIME = (
    *(name for name in DECLARED if name.startswith("alarm.") and name != "alarm.warning_time"),
    "belief.*",
    "brake.*",
    "tracks.*",
    *_OF_ESTIMATOR,
)


def _idle(settings: Settings, use: Use) -> Iterator[tuple[Iterable[str], str]]:
    """Patterns of names, each with why they have no effect here. The first that fits counts."""
    if use == Use.RUNNING_NODE:
        yield ["autostart"], "it is read only at start"
    if use in (Use.RECORDING, Use.SCENARIO):
        yield _OF_NODE, "only the node reads it"
    if use == Use.SCENARIO:
        yield ["jerk.*"], "a scenario file gives each object's jerk_psd"
        yield _OF_MESSAGES, "a scenario file states the host and its objects itself"
        yield _OF_TIME, "a scenario is one instant, without tracks or an alarm"
    elif settings["model"] == "jerk":
        yield ["traffic.*", "tracks.*", "classes.*.noise_*", "classes.*.steering_time"], "model is jerk"
    else:
        yield ["jerk.*"], "model is traffic"
    if not settings["tracks.estimate"]:
        yield _OF_ESTIMATOR, "tracks.estimate is false"
    for measure, (replaced, needing) in VEHICLE_INFO.items():
        if settings[measure]:
            yield replaced, f"vehicle_info's {measure} is given and wins; set that to 0, or change it instead"
        else:
            yield needing, f"{measure} is 0"
    if settings["sampler"] != "uniform":
        yield ["time_step"], "sampler is not uniform"
    if settings["sampler"] != "adaptive":
        yield ["tolerance"], "sampler is not adaptive"
    if settings["host.prediction"] != "trajectory":
        yield ["timeout.trajectory"], "host.prediction is not trajectory"


def reasons(settings: Settings, names: Iterable[str], use: Use) -> dict[str, str]:
    """For those of the names that have no effect, why."""
    found: dict[str, str] = {}
    candidates = list(names)
    for patterns, reason in _idle(settings, use):
        for pattern in patterns:
            for name in fnmatch.filter(candidates, pattern):
                found.setdefault(name, reason)
    return found


def without_effect(settings: Settings, names: Iterable[str], use: Use) -> list[str]:
    """The same as sentences, one for each reason."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in reasons(settings, names, use).items():
        by_reason.setdefault(reason, []).append(name)
    return [
        f"{', '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect: {reason}"
        for reason, idle in by_reason.items()
    ]


def deliberate(settings: Settings) -> list[str]:
    """The names whose values someone must have chosen. A file also repeats defaults, to show them."""
    return [name for name, value in settings.changes().items() if value != SAMPLE_VEHICLE.get(name)]
