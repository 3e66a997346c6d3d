"""Bytes in to bytes out on one core, against baselines that are timed in the same run."""

from __future__ import annotations

import argparse
import functools
import json
import os
import pickle
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import machine
import numpy as np
from messages import PREDICTED, TRACKED
from replay import first_release
from scenes import HOST, city, lane_change, moved, predicted_message, stamped, threats, tracked_message
from stopwatch import WARM_UP, Stream, timed

from collprob_ros.formats.compose import Body, odometry_message
from collprob_ros.offline.table import markdown
from collprob_ros.risk import assess, simulate

SCENES = 8  # of each kind, from different seeds
TIMED = 9  # frames of each
ROUNDS = 2
PERIOD = 0.1  # s
PATHS = 10_000  # gives a standard error of 0.005 at a probability of 0.5
PLANS = 500
PLAN_OBJECTS = 30
PLAN_STEP = 0.1

WORKLOADS = {
    "100 objects in city traffic, 10 threatening": (TRACKED, functools.partial(city, 100)),
    "100 objects that all threaten": (TRACKED, functools.partial(threats, 100)),
    "One object that threatens": (TRACKED, functools.partial(threats, 1)),
    "The city as `PredictedObjects`, 1 to 3 paths each": (PREDICTED, functools.partial(city, 100)),
}


def drive(kind: str, bodies: list[Body], count: int = TIMED) -> list[tuple[bytes, bytes]]:
    """Odometry and objects, frame by frame. The scene is as given in the middle of the timed frames."""
    message = predicted_message if kind == PREDICTED else tracked_message
    frames = []
    for number in range(WARM_UP + count):
        stamp = round((1 + number) * PERIOD * 1e9)
        time = (number - WARM_UP - count // 2) * PERIOD
        objects = message([moved(body, time) for body in bodies])
        frames.append((odometry_message(stamp, moved(HOST, time)), stamped(objects, stamp)))
    return frames


def planning() -> tuple[dict[str, Any], dict[str, Any], np.ndarray, float]:
    """A host, the nearest objects of a city, and a fan of lane changes at several accelerations."""
    bodies = sorted(city(), key=lambda body: abs(body.position - 30))[:PLAN_OBJECTS]
    objects = {
        "state": [[b.position.real, b.position.imag, b.velocity.real, b.velocity.imag, 0, 0] for b in bodies],
        "covariance": np.diag([0.06, 0.06, 0.25, 0.25, 0, 0]),
        "length": [body.length for body in bodies],
        "width": [body.width for body in bodies],
        "heading": [body.heading for body in bodies],
        "heading_std": 0.05,
        "model": "traffic",
        "noise_psd": (0.4, 0.02),
    }
    rng = np.random.default_rng(0)
    times = np.arange(51) * PLAN_STEP
    speed = abs(HOST.velocity)
    way = speed * times + 0.5 * rng.uniform(-2, 1.5, (PLANS, 1)) * times**2
    points = np.stack([way, rng.uniform(-1, 1, (PLANS, 1)) * lane_change(way)], axis=-1)
    return {"length": 4.5, "width": 1.8, "speed": speed}, objects, points, PLAN_STEP


def measured(work: Path, package: Path | None = None) -> dict[str, Any]:
    """By the package in that folder, or else by this one."""
    path = machine.python_path(package)
    command = [sys.executable, str(Path(__file__).with_name("stopwatch.py")), str(work)]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}))


def workloads(*, alone: bool) -> None:
    """The main table."""
    frames = {
        name: (kind, [drive(kind, make(seed)) for seed in range(SCENES)] * ROUNDS)
        for name, (kind, make) in WORKLOADS.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder, "work")
        unit = TRACKED, tracked_message(city())
        work.write_bytes(pickle.dumps({"unit": unit, "frames": frames, "plans": planning()}))
        now = measured(work)
        first = None if alone else measured(work, first_release(Path(folder, "first")))
    rows = []
    for name in [*WORKLOADS, "plans"]:
        own = now[name]
        old = first and first[name]
        rows.append(
            [
                f"{PLANS} plans against {PLAN_OBJECTS} objects" if name == "plans" else name,
                f"{1e3 * own['median']:.1f}",
                f"{1e3 * own['slow']:.1f}" if "slow" in own else "",
                f"{own['ratio']:.2f}",
                f"{old['ratio']:.2f}" if old else "",
                f"{old['ratio'] / own['ratio']:.1f}" if old else "",
            ]
        )
    head = ("Work", "Median [ms]", "99th percentile [ms]", "Units", "Units, 0.1.0", "Times as fast")
    print(markdown(head, rows))
    print(f"\nThe unit, `deserialize_message` on 100 objects, took {1e3 * now['unit']:.1f} ms.\n")


def played(bodies: list[Body], count: int) -> tuple[Stream, list[float]]:
    """A monitor after that many timed frames, and their seconds."""
    stream = Stream(TRACKED)
    return stream, [stream.frame(*frame) for frame in drive(TRACKED, bodies, count)][WARM_UP:]


def monte_carlo() -> None:
    """Against the package's own vectorised simulator, on the same threatening objects."""
    host, objects, options, *_ = played(threats(), 1)[0].last.scene
    some = objects.take(np.arange(10))
    simulated = timed(lambda: simulate(host, some, options, paths=PATHS, step=0.1)) / len(some)
    closed = min(timed(assess, host, objects, options) for _ in range(3)) / len(objects)
    print(
        f"A Monte Carlo of {PATHS:,} paths takes {1e3 * simulated:.0f} ms for a threatening object, and "
        f"`assess` {1e3 * closed:.2f} ms: {simulated / closed:.0f} times less.\n"
    )


def peak_memory(work: Callable[[], Any]) -> float:
    """The most bytes that it allocates."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> None:
    """Time, and the most memory that a frame allocates."""
    rows = []
    for count in (10, 100, 1000):
        *frames, last = drive(TRACKED, city(count), 4)
        stream = Stream(TRACKED)
        median = np.median([stream.frame(*frame) for frame in frames][WARM_UP:])
        peak = peak_memory(functools.partial(stream.frame, *last))
        rows.append([f"{count:,}", f"{1e3 * median:.1f}", f"{1e6 * median / count:.0f}", f"{peak / 1e6:.1f}"])
    print(markdown(("Objects in city traffic", "Median [ms]", "For each [µs]", "Peak memory [MB]"), rows))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alone", action="store_true", help="without the first release")
    alone = parser.parse_args().alone
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(machine.described(), "\n")
    workloads(alone=alone)
    monte_carlo()
    scaling()


if __name__ == "__main__":
    main()
