"""Which of a bag's topics to use."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping

from collprob_ros.formats.registry import OBJECT_FORMATS, ODOMETRY_TYPE, TRAJECTORY_TYPES, TRANSFORM_TYPE
from collprob_ros.monitor.settings.values import Settings, nearest
from collprob_ros.offline.playback import Wishes

from .topics import Topic

# Where a stack has several topics of one type, these carry its final result.
_USUAL = re.compile(
    r".*/(perception/object_recognition/((tracking|detection)/)?objects|localization/kinematic_state"
    r"|planning/(scenario_planning/)?trajectory|tracking)"
)
_TRANSFORM_TYPES = (TRANSFORM_TYPE, "tf/msg/tfMessage")  # the second is ROS 1's old name for the same
_MOST_LISTED = 20  # topics in an error
_WITH_EGO = "/carla/objects"


class ChoiceError(ValueError):
    """No topic, or more than one, fits."""


def _pick(
    role: str, kinds: Mapping[str, str], wish: str | None, *preferences: Callable[[str], object]
) -> str | None:
    """Each preference narrows the candidates, unless it would leave none."""
    names = sorted(kinds)
    listing = ", ".join(f"{name} ({kinds[name]})" for name in names) or "none"
    if wish is not None:
        found = [name for name in names if name.lstrip("/") == wish.lstrip("/")]
        if not found:
            raise ChoiceError(
                f"--{role} {wish}: not among the usable topics: {listing}{nearest(wish, names)}"
            )
        return found[0]
    for preferred in preferences:
        names = list(filter(preferred, names)) or names
    if len(names) > 1:
        raise ChoiceError(f"several topics could be the {role}; name one with --{role}: {listing}")
    return names[0] if names else None


def _sibling(name: str, other: str | None) -> bool:
    return other is not None and name.rpartition("/")[0] == other.rpartition("/")[0]


def choose(counts: Mapping[Topic, int], wishes: Wishes, settings: Settings) -> dict[Topic, str]:
    """The role of each topic to read: objects, odometry, trajectory, tf or tf_static."""
    present = [topic for topic, count in counts.items() if count and topic.encoding in ("cdr", "ros1")]

    def offered(types: Collection[str]) -> dict[str, str]:
        return {topic.name: topic.type for topic in present if topic.type in types}

    accepted = OBJECT_FORMATS if settings["input.type"] == "auto" else [settings["input.type"]]
    lists = offered(accepted)
    poses = offered([ODOMETRY_TYPE])
    if not lists:
        others = sorted({f"{topic.name} ({topic.type})" for topic, count in counts.items() if count})
        listing = ", ".join(others[:_MOST_LISTED]) + (", ..." if len(others) > _MOST_LISTED else "")
        raise ChoiceError(f"no topic has objects of a supported type; it has: {listing or 'no messages'}")
    odometry = _pick("odometry", poses, wishes.odometry) if wishes.odometry or len(poses) == 1 else None
    best = min(OBJECT_FORMATS[kind].rank for kind in lists.values())
    objects = _pick(
        "objects",
        lists,
        wishes.objects,
        lambda name: OBJECT_FORMATS[lists[name]].rank == best,
        _USUAL.fullmatch,
        lambda name: name.startswith("/carla/") and _sibling(name, odometry),
        # Another vehicle's list lacks that vehicle, so the full one is better than it.
        lambda name: (name == _WITH_EGO) == (odometry is not None),
    )
    odometry = odometry or _pick(
        "odometry", poses, None, _USUAL.fullmatch, lambda name: _sibling(name, objects)
    )
    roles = {(objects, kind): "objects" for kind in accepted} | {(odometry, ODOMETRY_TYPE): "odometry"}
    if settings["host.prediction"] == "trajectory":
        trajectory = _pick("trajectory", offered(TRAJECTORY_TYPES), wishes.trajectory, _USUAL.fullmatch)
        roles |= {(trajectory, kind): "trajectory" for kind in TRAJECTORY_TYPES}
    for role in ("tf", "tf_static"):
        names = [name for name in offered(_TRANSFORM_TYPES) if name.rpartition("/")[2] == role]
        at_root = [name for name in names if name.lstrip("/") == role]
        roles |= {(name, kind): role for name in at_root or names for kind in _TRANSFORM_TYPES}
    return {topic: roles[topic.name, topic.type] for topic in present if (topic.name, topic.type) in roles}
