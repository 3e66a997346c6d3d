"""A raw subscription that finds its type and its reliability in the graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.settings.values import Settings

from .interfaces import installed_types, message_class

_LATCHED_DEPTH = 100  # as tf2 has it: every static broadcaster sends its one message at once


class Input:
    """One topic.

    A best-effort subscription hears every publisher, but can lose a large message. So the
    subscription is reliable until a best-effort publisher appears.
    """

    def __init__(
        self, node: Any, topic: str, receive: Callable[[Channel, list[bytes]], None], *, latched: bool = False
    ) -> None:
        """`receive` gets all messages that are queued, oldest first."""
        self._node = node
        self._topic = topic
        self._receive = receive
        self._latched = latched
        self._subscription: Any = None
        self._channel: Channel | None = None
        self._chosen: tuple[object, ...] = ()
        self._best_effort = False
        self.name: str = node.resolve_topic_name(topic)
        self.published = False  # someone has offered the topic
        self.problem = ""  # why there is no subscription, or nothing to hear

    def connect(self, accepted: Sequence[str], settings: Settings) -> None:
        """Subscribe, or subscribe anew if the graph or the settings ask for it."""
        publishers = self._node.get_publishers_info_by_topic(self.name)
        offered = sorted({info.topic_type for info in publishers})
        current = [self._channel.name] if self._channel else []
        fitting = [name for name in current + offered if name in offered and name in accepted]
        self.published |= bool(offered)
        self.problem = "" if offered else f"nobody publishes {self.name}"
        if offered and not fitting:
            wanted = accepted[0] if len(accepted) == 1 else "a supported type"
            self.problem = f"{self.name} carries {' and '.join(offered)}, not {wanted}"
        # Where there is a choice, only a publisher can make it. Whatever is subscribed stays until then.
        candidates = fitting or (
            accepted if len(accepted) == 1 else [name for name in current if name in accepted]
        )
        if not candidates:
            self.close()
            return
        self._best_effort |= any(
            info.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for info in publishers
        )
        asked = settings["input.reliability"]
        reliable = self._latched or asked == "reliable" or (asked == "auto" and not self._best_effort)
        if reliable and self._best_effort and asked == "reliable":
            self.problem = f"a publisher of {self.name} is best-effort, and input.reliability is reliable"
        lasting = self._latched or (
            settings["input.durability"] == "transient_local" and self._topic[0] == "~"
        )
        depth = max(settings["input.depth"], _LATCHED_DEPTH) if self._latched else settings["input.depth"]
        chosen = candidates[0], reliable, lasting, depth
        if chosen != self._chosen:
            self._subscribe(*chosen)

    def _subscribe(self, kind: str, reliable: bool, lasting: bool, depth: int) -> None:
        self.close()
        qos = QoSProfile(
            depth=depth,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if lasting else DurabilityPolicy.VOLATILE,
        )
        try:
            channel = Channel(kind, installed_types(kind), topic=self.name)
            self._subscription = self._node.create_subscription(
                message_class(kind), self._topic, self._on_message, qos, raw=True
            )
        except (ImportError, FormatError, RuntimeError) as error:
            self.problem = f"cannot subscribe to {self.name}: {error}"
            return
        self._channel = channel
        self._chosen = kind, reliable, lasting, depth

    def close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self._subscription = None
        self._channel = None
        self._chosen = ()

    def drain(self) -> None:
        """Receive what is queued now, ahead of the executor."""
        self._on_message(None)

    def _on_message(self, first: bytes | None) -> None:
        # An executor hands over one message a turn. This is how it takes them, in every distribution.
        if self._channel is None:
            return
        queued = [] if first is None else [first]
        subscription = self._subscription
        with subscription.handle:
            for _ in range(subscription.qos_profile.depth):
                if (taken := subscription.handle.take_message(subscription.msg_type, True)) is None:
                    break
                queued.append(taken[0])
        if queued:
            self._receive(self._channel, queued)
