"""Bytes in to bytes out on one core, against baselines that are timed in the same run."""

from __future__ import annotations

import collections
import contextlib
import functools
import gc
import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import machine
import numpy as np
from messages import TRACKED
from rclpy.serialization import deserialize_message
from scenes import HOST, city, stamped, threats, tracked_message

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.registry import OBJECT_FORMATS, ODOMETRY_TYPE
from collprob_ros.monitor import monitor as pipeline
from collprob_ros.monitor.channel import Channel
from collprob_ros.node.interfaces import message_class
from collprob_ros.offline.table import markdown
from collprob_ros.risk import simulate

SCENES = 8  # of each kind, from different seeds
ROUNDS = 10
PATHS = 10_000  # gives a standard error of 0.005 at a probability of 0.5


class Stream:
    """One scene, sent again and again at 10 Hz of message time."""

    def __init__(self, message: bytes) -> None:
        self.message, self.monitor, self._stamp = message, pipeline.Monitor(), 0
        self._channels, self._odometry = (Channel(ODOMETRY_TYPE), Channel(TRACKED)), odometry_message(0, HOST)

    def frame(self) -> float:
        """Seconds from the objects' bytes to the answer's."""
        self._stamp += 10**8
        self.monitor.odometry(self._channels[0], stamped(self._odometry, self._stamp))
        data = stamped(self.message, self._stamp)
        start = time.perf_counter()
        (self.last,) = self.monitor.objects(self._channels[1], data, 0)
        self.last.risks.serialize()
        return time.perf_counter() - start


def timed(work: Callable[[], Any]) -> float:
    """Seconds."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@contextlib.contextmanager
def stage_clocks() -> Iterator[collections.Counter]:
    """Seconds spent in each stage, while the block lasts."""
    spent: collections.Counter = collections.Counter()

    def clocked(stage: str, function: Callable) -> Callable:
        def wrapper(*arguments: Any, **options: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments, **options)
            spent[stage] += time.perf_counter() - start
            return result

        return wrapper

    reading = OBJECT_FORMATS[TRACKED]
    with (
        mock.patch.dict(OBJECT_FORMATS, {TRACKED: reading._replace(read=clocked("read", reading.read))}),
        mock.patch.object(Channel, "read", clocked("read", Channel.read)),
        mock.patch.object(pipeline.Monitor, "_objects", clocked("check", pipeline.Monitor._objects)),
        mock.patch.object(pipeline, "assess", clocked("assess", pipeline.assess)),
    ):
        yield spent


def workloads() -> None:
    """Each ratio is of frames and a baseline timed just before them, as a shared machine's speed drifts."""
    kinds = {
        "100 objects in city traffic, 10 threatening": (functools.partial(city, 100), 0.5),
        "100 objects that all threaten": (functools.partial(threats, 100), 2.5),
        "One threatening object": (functools.partial(threats, 1), 0.2),
    }
    unpack = functools.partial(deserialize_message, tracked_message(city()), message_class(TRACKED))
    rows, stages, medians = [], [], []
    for name, (make, target) in kinds.items():
        streams = [Stream(tracked_message(make(seed))) for seed in range(SCENES)]
        gc.collect()
        gc.freeze()  # as the node does
        times, baseline, ratios = [], [], []
        for stream in streams * ROUNDS:
            baseline.append(timed(unpack))
            stream.frame()  # fills the caches again, as in a node that does nothing else
            times += [stream.frame() for _ in range(3)]
            ratios.append(np.median(times[-3:]) / baseline[-1])
        median, slow, base = 1e3 * np.median(times), 1e3 * np.percentile(times, 99), 1e3 * np.median(baseline)
        rows.append([name, f"{median:.1f}", f"{slow:.1f}", f"{base:.1f}", f"{np.median(ratios):.2f}", target])
        medians.append(median)
        with stage_clocks() as spent:
            total = sum(stream.frame() for stream in streams * 5)
        parts = [spent["read"], spent["check"], spent["assess"], total - spent.total()]
        stages.append([name, *(f"{part / total:.0%}" for part in parts)])
    print(
        markdown(
            ("Work", "Median [ms]", "99th percentile [ms]", "`deserialize_message` [ms]", "Ratio", "Target"),
            rows,
        ),
        "\n",
    )
    print(markdown(("Work", "Read", "Check and place", "Assess", "Alarm and write"), stages), "\n")
    monte_carlo(medians[1] / 100)


def monte_carlo(per_object: float) -> None:
    """Against the package's own vectorised simulator, on the same threatening objects."""
    stream = Stream(tracked_message(threats()))
    stream.frame()
    host, objects, options, *_ = stream.last.scene
    work = functools.partial(simulate, host, objects.take(np.arange(10)), options, paths=PATHS, step=0.1)
    simulated = 1e3 * timed(work) / 10
    print(f"Monte Carlo, {PATHS} paths in steps of 0.1 s: {simulated:.0f} ms for an object.")
    print(f"Closed form: {per_object:.3f} ms, {simulated / per_object:.0f} times faster (target 200).\n")


def scaling() -> None:
    """Time, and the most memory that a frame allocates."""
    rows = []
    for count in (10, 100, 1000, 10_000):
        stream = Stream(tracked_message(city(count)))
        median = np.median([stream.frame() for _ in range(max(5, 2_000 // count))])
        tracemalloc.start()
        stream.frame()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append(
            [
                count,
                f"{1e3 * median:.1f}",
                f"{1e6 * median / count:.0f}",
                f"{peak / 1e6:.1f}",
                f"{peak / 1e3 / count:.0f}",
            ]
        )
    print(markdown(("Objects", "Median [ms]", "For each [µs]", "Peak memory [MB]", "For each [kB]"), rows))


if __name__ == "__main__":
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(machine.described(), "\n")
    workloads()
    scaling()
