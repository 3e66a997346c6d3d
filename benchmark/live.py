"""The installed node over DDS: its start, and a minute of 100 objects at 20 Hz."""

from __future__ import annotations

import struct
import time

import machine
import numpy as np
from graph import Feed, Graph
from messages import TRACKED
from scenes import HOST, city, stamped, tracked_message

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.node.interfaces import message_class

PERIOD, FRAMES = 0.05, 1200


def main() -> None:
    """Latency runs from the call of publish to the arrival of the answer's bytes."""
    objects, odometry = tracked_message(city()), odometry_message(0, HOST)
    sent: dict[int, float] = {}
    latencies: dict[int, float] = {}

    def receive(data: bytes) -> None:
        seconds, fraction = struct.unpack_from("<iI", data, 4)
        if (stamp := seconds * 10**9 + fraction) in sent and len(data) > 1000:
            latencies[stamp] = time.perf_counter() - sent[stamp]

    def frame(due: float) -> None:
        stamp = time.time_ns()
        feed.odometry.publish(stamped(odometry, stamp))
        time.sleep(0.005)
        data = stamped(objects, stamp)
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
        print(f"Start to first answer: {time.perf_counter() - start:.2f} s (target 2).")
        graph.spin(0.3)
        sent.clear()
        latencies.clear()
        start = time.perf_counter()
        for number in range(FRAMES):
            frame(start + (number + 1) * PERIOD)
        graph.spin(0.3)
        memory = machine.resident(graph.process.pid, "VmHWM")
    median, slow = 1e3 * np.percentile(list(latencies.values()), [50, 99])
    print(f"{len(latencies)} of {FRAMES} frames answered.")
    print(
        f"Publish to answer: median {median:.1f} ms, 99th percentile {slow:.1f} ms, "
        f"ratio {slow / median:.2f} (target 2)."
    )
    print(f"Resident memory of the node at most {memory:.0f} MB (target 150).")


if __name__ == "__main__":
    main()
