"""Feeds a bag to a monitor, in the order of recording."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.monitor import PATIENCE, Monitor
from collprob_ros.monitor.result import Assessment
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.playback import LEAD_IN, Played, Wishes

from .bag import Bag
from .choice import ChoiceError, choose
from .definitions import types_of
from .topics import FOREVER, Record, Topic


class BagPlayer:
    """A `Recording`. Raises InputError if the topics cannot be chosen or understood."""

    def __init__(self, bag: Bag, wishes: Wishes, chosen: Mapping[str, Any]) -> None:
        self._bag = bag
        self._wishes = wishes
        self._settings = Settings(chosen)
        try:
            self._roles = choose(bag.counts, wishes, self._settings)
            self._channels = {
                topic: Channel(topic.type, types_of(topic), topic=topic.name) for topic in self._roles
            }
        except (ChoiceError, FormatError) as error:
            raise InputError(f"{bag.path}: {error}") from error
        by_role = {role: topic for topic, role in self._roles.items()}
        self.topics = {role: topic.name for role, topic in by_role.items()}
        self.notes = [*_topic_notes(by_role), self._host_note(by_role["objects"], chosen)]
        if wishes.scene or wishes.host or wishes.columns:
            self.notes.append("--scene, --host and --column are for track tables, and are not used for a bag")
        self.files = [*bag.files, bag.files[0].with_name("metadata.yaml")]
        self.damage = bag.damage
        self.frames: int | None = None
        if wishes.start is None and wishes.end is None:
            self.frames = sum(bag.counts[topic] for topic, role in self._roles.items() if role == "objects")

    def _host_note(self, objects: Topic, chosen: Mapping[str, Any]) -> str:
        box = f"host: {self._settings.host_box}"
        if {"host.length", "host.width", "wheel_base"} & set(chosen):
            return box
        if objects.type.startswith("autoware"):
            hint = "Autoware's base_link is on the rear axle, so give --params your vehicle_info file"
        else:
            hint = "change it with --params or --set host.length=..."
        return f"{box} (assumed; {hint})"

    def __iter__(self) -> Iterator[Played]:
        """Raises InputError at the end if the chosen stretch has no frame."""
        first = next(self._bag.records(self._roles), None)
        if first is None:
            return
        empty = True
        for played in self._play(origin=first[1]):
            if self._wishes.covers(played.time):
                empty = False
                yield played
        if empty and self._wishes.stretch:
            raise InputError(
                f"{self._bag.path}: has no frame {self._wishes.stretch}, counted from its first message"
            )

    def _records(self, origin: int) -> Iterator[Record]:
        """Those of the chosen stretch and its lead-in, after the static transforms from before."""

        def moment(time: float) -> int:
            return min(origin + round(min(max(time * SECOND, -origin), FOREVER)), FOREVER)

        wishes = self._wishes
        stop = FOREVER if wishes.end is None else moment(wishes.end + PATIENCE + 1 / SECOND)
        if wishes.start is None or wishes.start <= LEAD_IN:
            return self._bag.records(self._roles, stop=stop)
        start = moment(wishes.start - LEAD_IN)
        static = [topic for topic, role in self._roles.items() if role == "tf_static"]
        return itertools.chain(
            self._bag.records(static, stop=start), self._bag.records(self._roles, start, stop)
        )

    def _play(self, origin: int) -> Iterator[Played]:
        monitor = Monitor(self._settings)
        monitor.expect_odometry = "odometry" in self.topics
        recorded = 0  # of the newest frame

        def timed(done: list[Assessment]) -> list[Played]:
            return [Played(recorded, (recorded - origin) / SECOND, answer) for answer in done]

        for topic, time, data in self._records(origin):
            role = self._roles[topic]
            if monitor.waiting and (role == "objects" or time - recorded > PATIENCE * SECOND):
                yield from timed(monitor.release())
            if role == "objects":
                recorded = time
            yield from timed(self._feed(monitor, topic, time, self._bag.decode(topic, data)))
        yield from timed(monitor.release())

    def _feed(self, monitor: Monitor, topic: Topic, time: int, data: bytes) -> list[Assessment]:
        role = self._roles[topic]
        channel = self._channels[topic]
        if role == "objects":
            return monitor.objects(channel, data, time)
        if role == "odometry":
            return monitor.odometry(channel, data, time)
        if role == "trajectory":
            return monitor.trajectory(channel, data)
        return monitor.transforms(channel, data, static=role == "tf_static")


def _topic_notes(by_role: Mapping[str, Topic]) -> list[str]:
    found = [f"{role}: {topic.name} ({topic.type})" for role, topic in by_role.items() if "tf" not in role]
    if "odometry" not in by_role:
        found.append("odometry: none")
    return sorted(found)
