"""Runs the node and a publisher as processes of their own, and shows what the node says."""

from __future__ import annotations

import contextlib
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from collprob_ros.drives import DRIVES
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.risk import CORNERS

from .interfaces import message_class
from .isolation import private_graph

_EVERY = 3  # frames between two printed lines


class DemoError(RuntimeError):
    """One of the processes failed."""


@contextlib.contextmanager
def _process(module: str, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    # Not in the working folder, where a checkout would hide the installed package and its messages.
    command, folder = (
        [sys.executable, "-m", f"{__package__}.{module}", *arguments],
        Path(sys.executable).parent,
    )
    with subprocess.Popen(command, cwd=folder, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def _line(elapsed: float, message: Any) -> str:
    if math.isnan(message.probability):
        return f"{elapsed:5.1f} s  unknown: {message.detail}"
    first, bar = message.objects[0], "#" * round(20 * message.probability)
    when = "" if math.isnan(first.time_to_collision) else f"{first.time_to_collision:.1f} s"
    corner = CORNERS[first.riskiest_corner] if when else ""
    text = f"{elapsed:5.1f} s  {message.probability:5.3f} |{bar:20}|  {message.warning_probability:10.3f}"
    return f"{text}  {when:>10}  {corner:11}  {'ALARM' * message.alarm}".rstrip()


def run(name: str) -> None:
    """Play one of the built-in drives. Raises DemoError."""
    kind, namespace = message_class(RISKS_TYPE), f"/demo_{os.getpid()}"
    os.environ.update(private_graph())
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    viewer, received = rclpy.create_node("viewer", namespace=namespace), list[Any]()

    def show(message: Any) -> None:
        if message.status == message.STATUS_OBJECTS_MISSING:
            return
        received.append(message)
        start, stamp = received[0].header.stamp, message.header.stamp
        if len(received) % _EVERY == 1:
            print(_line(stamp.sec - start.sec + (stamp.nanosec - start.nanosec) * 1e-9, message), flush=True)

    viewer.create_subscription(kind, "collprob/output/risks", show, 100)
    print(f"{DRIVES[name].description}.\n")
    print("   time  probability within 5 s          within 2 s  contact in  corner", flush=True)
    arguments = "--ros-args", "-r", f"__ns:={namespace}", "--log-level", "error"
    try:
        with _process("main", *arguments) as node, _process("player", name, namespace) as player:
            while player.poll() is None and node.poll() is None:
                rclpy.spin_once(viewer, timeout_sec=0.05)
            if node.poll() is not None or player.returncode:
                raise DemoError(f"the {'publisher' if node.poll() is None else 'node'} ended early")
    finally:
        viewer.destroy_node()
        rclpy.shutdown()
    if not any(message.status == message.STATUS_OK for message in received):
        raise DemoError("the node gave no assessment")
    alarms = sum(message.alarm for message in received)
    print(f"\nThe node answered {len(received)} frames, {alarms} of them with an alarm.")
