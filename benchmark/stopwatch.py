"""Times the work in a file, with whichever version of the package is first on the path.

speed.py runs it for this version and for the first release, so it uses only what both have. All times
are CPU time of this thread.
"""

from __future__ import annotations

import dataclasses
import gc
import json
import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message

from collprob_ros import risk
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.node.interfaces import message_class

try:
    from collprob_ros.formats.threats import serialize_threats
except ImportError:  # the first release has no such message
    serialize_threats = None

WARM_UP = 6  # frames of each scene, in which the tracks settle
LOOPED_PLANS = 50  # of the plans, where each needs a call of its own


def timed(work: Callable[..., Any], *arguments: Any) -> float:
    """Seconds."""
    start = time.thread_time()
    work(*arguments)
    return time.thread_time() - start


class Stream:
    """A monitor that is sent one scene's frames."""

    def __init__(self, kind: str) -> None:
        self.monitor = Monitor()
        self._odometry = Channel(ODOMETRY_TYPE)
        self._objects = Channel(kind)

    def frame(self, odometry: bytes, objects: bytes) -> float:
        """Seconds from the objects' bytes to the answer's."""
        self.monitor.odometry(self._odometry, odometry)
        return timed(self._answer, objects)

    def _answer(self, objects: bytes) -> None:
        (self.last,) = self.monitor.objects(self._objects, objects, 0)
        self.last.risks.serialize()
        if serialize_threats:
            serialize_threats(self.last.risks)


def frames(kind: str, scenes: list[list[tuple[bytes, bytes]]], unit: Callable[[], float]) -> dict[str, Any]:
    """Each ratio is to the unit just before and after, as a shared machine's speed drifts."""
    times, ratios = [], []
    for scene in scenes:
        stream = Stream(kind)
        before = unit()
        seconds = [stream.frame(*frame) for frame in scene][WARM_UP:]
        if stream.last.risks.status != 0:
            raise SystemExit(f"a frame was not assessed as usual: {stream.last.risks.detail}")
        times += seconds
        ratios.append(np.median(seconds) / (0.5 * (before + unit())))
    return {"median": np.median(times), "slow": np.percentile(times, 99), "ratio": np.median(ratios)}


def plans(host: dict[str, Any], objects: dict[str, Any], points: np.ndarray, step: float) -> float:
    """Seconds for all plans."""
    driver = risk.Host(**host)
    others = risk.Objects.create(**objects)
    if hasattr(risk, "assess_plans"):
        return min(timed(lambda: risk.assess_plans(driver, points, others, step=step)) for _ in range(3))
    seconds = 0.0
    some = points[:: len(points) // LOOPED_PLANS]
    for plan in some[:, :, 0] + 1j * some[:, :, 1]:
        path = risk.Paths(np.zeros(1, dtype=int), np.ones(1), np.array([step]), plan[None])
        seconds += timed(risk.assess, dataclasses.replace(driver, path=path), others)
    return seconds * len(points) / len(some)


def main() -> None:
    """Prints the results as JSON."""
    work = pickle.loads(Path(sys.argv[1]).read_bytes())
    unit_kind, unit_message = work["unit"]
    units = []

    def unit() -> float:
        units.append(timed(deserialize_message, unit_message, message_class(unit_kind)))
        return units[-1]

    unit()
    gc.collect()
    gc.freeze()  # as the node does
    results = {name: frames(kind, scenes, unit) for name, (kind, scenes) in work["frames"].items()}
    before = unit()
    seconds = plans(*work["plans"])
    results["plans"] = {"median": seconds, "ratio": seconds / (0.5 * (before + unit()))}
    print(json.dumps(results | {"unit": np.median(units)}))


if __name__ == "__main__":
    main()
