"""Feeds a bag to a monitor, in the order of recording."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.monitor import PATIENCE, Monitor
from collprob_ros.monitor.result import Assessment
from collprob_ros.monitor.settings.values import Settings

from .bags.bag import Bag
from .bags.choice import ChoiceError, Wishes, choose
from .bags.definitions import types_of
from .errors import InputError


class Played(NamedTuple):
    """The answer to one object message."""

    recorded: int  # ns, when the message was
    time: float  # s since the first message that is read
    assessment: Assessment


class Playback:
    """Raises InputError if the topics cannot be chosen or understood."""

    def __init__(self, bag: Bag, wishes: Wishes, settings: Settings) -> None:
        self._bag, self._settings = bag, settings
        try:
            self._roles = choose(bag.counts, wishes, settings)
            self._channels = {topic: Channel(topic.type, types_of(topic)) for topic in self._roles}
        except (ChoiceError, FormatError) as error:
            raise InputError(f"{bag.path}: {error}") from error
        self.topics = {role: topic for topic, role in self._roles.items()}
        self.frames = sum(bag.counts[topic] for topic, role in self._roles.items() if role == "objects")

    def __iter__(self) -> Iterator[Played]:
        monitor = Monitor(self._settings)
        monitor.expect_odometry = "odometry" in self.topics
        start, recorded = None, 0
        for topic, time, data in self._bag.messages(self._roles):
            start, role, channel = time if start is None else start, self._roles[topic], self._channels[topic]
            if monitor.waiting and (role == "objects" or time - recorded > PATIENCE * SECOND):
                yield from self._timed(monitor.release(), recorded, start)
            if role == "objects":
                recorded, done = time, monitor.objects(channel, data, time)
            elif role == "odometry":
                done = monitor.odometry(channel, data)
            elif role == "trajectory":
                done = monitor.trajectory(channel, data)
            else:
                done = monitor.transforms(channel, data, static=role == "tf_static")
            yield from self._timed(done, recorded, start)
        yield from self._timed(monitor.release(), recorded, start or 0)

    @staticmethod
    def _timed(done: list[Assessment], recorded: int, start: int) -> list[Played]:
        return [Played(recorded, (recorded - start) / SECOND, assessment) for assessment in done]
