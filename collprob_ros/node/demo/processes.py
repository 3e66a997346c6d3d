"""Runs the node and the vehicle as processes of their own, and passes on what the vehicle prints."""

from __future__ import annotations

import contextlib
import os
import select
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, cast

from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.node.interfaces import message_class
from collprob_ros.node.isolation import private_graph

_POLL = 0.1  # s between two looks at the node's process


class DemoError(RuntimeError):
    """One of the processes failed."""


@contextlib.contextmanager
def _process(module: str, *arguments: str, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(
        [sys.executable, "-m", f"collprob_ros.node.{module}", *arguments],
        # Not the working folder, where a checkout would hide the installed package and its messages.
        cwd=Path(sys.executable).parent,
        env=os.environ | private_graph(),
        start_new_session=True,
        **options,
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def _relay(output: IO[bytes], node: subprocess.Popen[bytes]) -> None:
    """Until the output ends."""
    while node.poll() is None:
        if select.select([output], [], [], _POLL)[0]:
            if not (text := os.read(output.fileno(), select.PIPE_BUF)):
                return
            print(text.decode(), end="", flush=True)
    raise DemoError("the node ended early")


def run(name: str, *, closed_loop: bool = False) -> None:
    """Play one of the built-in drives. Raises DemoError, or ImportError without ROS."""
    message_class(RISKS_TYPE)
    namespace = f"/demo_{os.getpid()}"
    for_ros = "--ros-args", "-r", f"__ns:={namespace}", "--log-level", "error"
    for_vehicle = name, namespace, "closed" if closed_loop else "open"
    with (
        _process("main", *for_ros) as node,
        _process("demo.vehicle", *for_vehicle, stdout=subprocess.PIPE) as vehicle,
    ):
        _relay(cast("IO[bytes]", vehicle.stdout), node)
        if vehicle.wait():
            raise DemoError("the vehicle ended early")
