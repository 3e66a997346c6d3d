"""The installed node as a process, and a second node to talk to it over DDS."""

from __future__ import annotations

import itertools
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile

from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.node.interfaces import message_class
from collprob_ros.node.isolation import private_graph

NODE = Path(sys.executable).with_name("collprob_node")
PATIENCE = 90.0  # s; only a failure takes this long
_GRACE = 10.0  # s for a process to end

_NUMBERS = itertools.count()


class Graph:
    """Everything lives in a namespace of its own, in a private domain on this machine."""

    def __init__(self) -> None:
        os.environ.update(private_graph())
        self.namespace = f"/graph_{os.getpid()}_{next(_NUMBERS)}"
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self.node = rclpy.create_node("probe", namespace=self.namespace, context=self._context)
        self.executor = SingleThreadedExecutor(context=self._context)
        self.executor.add_node(self.node)
        self.process: subprocess.Popen | None = None
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "log")

    def __enter__(self) -> Graph:
        return self

    def __exit__(self, *_: object) -> None:
        if self.process is not None and self.process.poll() is None:
            self._end(self.process)
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
        self._folder.cleanup()

    @staticmethod
    def _end(process: subprocess.Popen) -> None:
        """Gently at first, as a killed process leaves its shared memory behind."""
        os.killpg(process.pid, signal.SIGINT)
        try:
            process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def run(self, command: Sequence[object]) -> None:
        """Start a process, whose output goes to `log`."""
        with self._log.open("w") as log:
            environment = {**os.environ, "ROS_LOG_DIR": self._folder.name}
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=log, stderr=log, env=environment, start_new_session=True
            )

    def start(self, *arguments: str, **parameters: object) -> None:
        """Start the node, with the global topics moved into the namespace. `__` stands for a dot."""
        remaps = [
            f"__ns:={self.namespace}",
            *(f"/{name}:={name}" for name in ("tf", "tf_static", "clock", "diagnostics")),
        ]
        pairs = [("-r", remap) for remap in remaps] + [
            ("-p", f"{k.replace('__', '.')}:={v}") for k, v in parameters.items()
        ]
        self.run([NODE, "--ros-args", *arguments, *itertools.chain(*pairs)])

    @property
    def log(self) -> str:
        return self._log.read_text() if self._log.exists() else ""

    def wait(self, condition: Callable[[], Any], meanwhile: Callable[[], Any] | None = None) -> Any:
        """Spin until the condition is true, and return its value."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            if time.monotonic() > deadline or (self.process is not None and self.process.poll()):
                raise TimeoutError(f"the condition did not come true. The node's log:\n{self.log}")
            if meanwhile:
                meanwhile()
            self.executor.spin_once(timeout_sec=0.02)
        return value

    def spin(self, seconds: float) -> None:
        """For a time in which nothing is awaited."""
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end)

    def publisher(self, kind: str, topic: str, qos: QoSProfile | int = 200) -> Any:
        return self.node.create_publisher(message_class(kind), topic, qos)

    def listen(self, kind: str, topic: str) -> list[Any]:
        """A list that fills as the graph spins."""
        received: list[Any] = []
        self.node.create_subscription(message_class(kind), topic, received.append, 1000)
        return received

    def call(self, kind: Any, service: str, **fields: Any) -> Any:
        """One of the node's services."""
        client = self.node.create_client(kind, f"collprob/{service}")
        self.wait(client.service_is_ready)
        while True:  # a reply is lost if the server has not yet seen the new client
            future, deadline = client.call_async(kind.Request(**fields)), time.monotonic() + 5
            self.wait(lambda future=future, deadline=deadline: future.done() or time.monotonic() > deadline)
            if future.done():
                return future.result()


class Feed:
    """Publishers of objects and odometry, and the node's answers."""

    def __init__(
        self, graph: Graph, kind: str, qos: QoSProfile | int = 200, topics: Sequence[str] = ()
    ) -> None:
        objects, odometry = topics or ("collprob/input/objects", "collprob/input/odometry")
        self.graph, self.kind = graph, kind
        self.odometry = graph.publisher(ODOMETRY_TYPE, odometry, qos)
        self.objects = graph.publisher(kind, objects, qos)
        self.received = graph.listen(RISKS_TYPE, "collprob/output/risks")

    def connect(self, *others: Any) -> None:
        """Until the node's watchdog is heard, and it listens to every publisher.

        The node takes the objects' type from their publisher, so by then it knows all made before that.
        """
        publishers = (self.objects, self.odometry, *others)
        self.graph.wait(lambda: self.received and all(one.get_subscription_count() for one in publishers))

    @property
    def answers(self) -> list[Any]:
        """Without the watchdog's."""
        return [message for message in self.received if message.status != message.STATUS_OBJECTS_MISSING]

    def ask(self, odometry: bytes | None, objects: bytes) -> Any:
        """Publish a frame, and wait for its answer."""
        self.received.clear()
        if odometry is not None:
            self.odometry.publish(odometry)
        self.objects.publish(objects)
        return self.graph.wait(lambda: self.answers)[0]
