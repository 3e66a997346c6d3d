"""Publishes a built-in drive in real time: `python -m collprob_ros.node.player NAME NAMESPACE`."""

from __future__ import annotations

import sys
import time

import rclpy

from collprob_ros import drives
from collprob_ros.formats.compose import NATIVE_TYPE, native_message, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE

from .interfaces import message_class

_PATIENCE = 30.0  # s


def play(name: str, namespace: str) -> int:
    """Wait for the node to subscribe, then publish. Returns an exit status."""
    rclpy.init(args=[])
    node = rclpy.create_node("player", namespace=namespace)
    odometry = node.create_publisher(message_class(ODOMETRY_TYPE), "collprob/input/odometry", 10)
    objects = node.create_publisher(message_class(NATIVE_TYPE), "collprob/input/objects", 10)
    deadline = time.monotonic() + _PATIENCE
    while not (odometry.get_subscription_count() and objects.get_subscription_count()):
        if time.monotonic() > deadline:
            print("the node did not subscribe", file=sys.stderr)
            return 1
        time.sleep(0.05)
    start = time.time() + 0.3
    for frame in drives.frames(drives.DRIVES[name]):
        time.sleep(max(start + frame.time - time.time(), 0.0))
        stamp = round((start + frame.time) * 1e9)
        odometry.publish(odometry_message(stamp, frame.host))
        objects.publish(native_message(stamp, frame.others))
    time.sleep(0.3)
    node.destroy_node()
    rclpy.shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(play(*sys.argv[1:]))
