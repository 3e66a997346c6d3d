"""The simulated vehicle's side of the node's topics."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import rclpy

from collprob_ros.drives.sensors import Frame
from collprob_ros.formats.compose import NATIVE_TYPE, native_message, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.formats.threats import THREATS_TYPE
from collprob_ros.node.interfaces import message_class

_PATIENCE = 60.0  # s; only a failure takes this long
_DEPTH = 100
_OUTPUTS = {"risks": RISKS_TYPE, "threats": THREATS_TYPE, "brake": "std_msgs/msg/Bool"}


class Answer(NamedTuple):
    """What came on the node's topics for one frame."""

    risks: Any
    threats: Any
    brake: bool


class Link:
    """Frames go out in real time, but none before the last is answered.

    So a busy machine slows the simulated world along with the node, and changes no result.
    Raises TimeoutError if the node is silent.
    """

    def __init__(self, node: Any) -> None:
        self._node = node
        self._odometry = node.create_publisher(
            message_class(ODOMETRY_TYPE), "collprob/input/odometry", _DEPTH
        )
        self._objects = node.create_publisher(message_class(NATIVE_TYPE), "collprob/input/objects", _DEPTH)
        self._brake: bool | None = None
        self._stamped: dict[tuple[str, int], Any] = {}  # by topic and stamp
        self._heard: set[str] = set()
        for name, kind in _OUTPUTS.items():
            receive = functools.partial(self._receive, name)
            node.create_subscription(message_class(kind), f"collprob/output/{name}", receive, _DEPTH)
        # DDS drops what is sent before both ends have met. The watchdog's messages prove that they have.
        self._wait(lambda: len(self._heard) == len(_OUTPUTS))
        self._wait(lambda: self._odometry.get_subscription_count() and self._objects.get_subscription_count())
        self._start = time.time()

    def _receive(self, name: str, message: Any) -> None:
        self._heard.add(name)
        if name == "brake":
            self._brake = message.data
        else:
            self._stamped[name, message.header.stamp.sec * 10**9 + message.header.stamp.nanosec] = message

    def _wait(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("the node does not answer")
            rclpy.spin_once(self._node, timeout_sec=0.02)

    def ask(self, frame: Frame) -> Answer:
        """Publish the frame when it is due."""
        time.sleep(max(self._start + frame.time - time.time(), 0.0))
        stamp = round((self._start + frame.time) * 1e9)
        self._odometry.publish(odometry_message(stamp, frame.host))
        self._objects.publish(native_message(stamp, frame.others))
        self._wait(lambda: ("risks", stamp) in self._stamped and ("threats", stamp) in self._stamped)
        threats = self._stamped["threats", stamp]
        self._wait(lambda: self._brake == threats.brake)  # a Bool has no stamp to know it by
        return Answer(self._stamped["risks", stamp], threats, bool(self._brake))
