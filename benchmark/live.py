"""The installed node over DDS: its start, and a minute of 100 objects at 20 Hz."""

from __future__ import annotations

import dataclasses
import struct
import time

import machine
import numpy as np
from graph import Feed, Graph
from messages import TRACKED, objects_message
from scenes import HOST, city, moved, stamped

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.node.interfaces import message_class

PERIOD = 0.05  # s
FRAMES = 1200
SCENES = 3
FRAMES_PER_SCENE = 60


def city_frames() -> list[bytes]:
    """Scenes one after another. They are in the host's frame, so they can be repeated while it drives on."""
    frames = []
    for scene in range(SCENES):
        bodies = city(seed=scene)
        for step in range(FRAMES_PER_SCENE):
            driven = HOST.velocity * step * PERIOD
            seen = [
                dataclasses.replace(body, id=scene * len(bodies) + k + 1, position=body.position - driven)
                for k, body in enumerate(moved(body, step * PERIOD) for body in bodies)
            ]
            frames.append(objects_message(TRACKED, 0, seen, "base_link"))
    return frames


def main() -> None:
    """Latency runs from the call of publish to the arrival of the answer's bytes."""
    frames = city_frames()
    began = time.time_ns()
    sent: dict[int, float] = {}
    latencies: dict[int, float] = {}

    def receive(data: bytes) -> None:
        seconds, fraction = struct.unpack_from("<iI", data, 4)
        if (stamp := seconds * 10**9 + fraction) in sent and len(data) > 1000:
            latencies[stamp] = time.perf_counter() - sent[stamp]

    def frame(due: float, number: int = 0) -> None:
        stamp = time.time_ns()
        feed.odometry.publish(odometry_message(stamp, moved(HOST, (stamp - began) / 1e9)))
        time.sleep(0.005)
        data = stamped(frames[number % len(frames)], stamp)
        sent[stamp] = time.perf_counter()
        feed.objects.publish(data)
        while (left := due - time.perf_counter()) > 0:
            graph.executor.spin_once(timeout_sec=left)

    with Graph() as graph:
        feed = Feed(graph, TRACKED, 1)
        graph.node.destroy_subscription(next(iter(graph.node.subscriptions)))
        graph.node.create_subscription(
            message_class(RISKS_TYPE), "collprob/output/risks", receive, 10, raw=True
        )
        start = time.perf_counter()
        graph.start()
        graph.wait(lambda: latencies, lambda: frame(time.perf_counter() + 0.03))
        print(f"Start to first answer: {time.perf_counter() - start:.2f} s.")
        graph.spin(0.3)
        sent.clear()
        latencies.clear()
        start = time.perf_counter()
        for number in range(FRAMES):
            frame(start + (number + 1) * PERIOD, number)
        graph.spin(0.3)
        memory = machine.resident(graph.process.pid, "VmHWM")
    median, slow = 1e3 * np.percentile(list(latencies.values()), [50, 99])
    print(f"{len(latencies)} of {FRAMES} frames answered.")
    print(f"Publish to answer: median {median:.1f} ms, 99th percentile {slow:.1f} ms.")
    print(f"Resident memory of the node at most {memory:.0f} MB.")


if __name__ == "__main__":
    main()
