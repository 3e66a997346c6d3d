"""`collprob replay` on one core, on bags of 6 and 60 minutes with 100 objects at 10 Hz."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import machine
from messages import TRACKED
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from scenes import HOST, city, stamped, tracked_message

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.table import markdown

MINUTES = [float(text) for text in sys.argv[1:]] or [6, 60]


def write(path: Path, minutes: float) -> None:
    """City traffic that changes every ten seconds, and odometry at 50 Hz."""
    scenes, pose = [tracked_message(city(100, seed)) for seed in range(8)], odometry_message(0, HOST)
    writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
    writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
    with writer:
        odometry, objects = (
            writer.add_connection(topic, kind, msgdef="", rihs01="none")
            for topic, kind in (("/odom", ODOMETRY_TYPE), ("/objects", TRACKED))
        )
        for step in range(round(minutes * 3000)):
            stamp = 10**18 + step * 20_000_000
            writer.write(odometry, stamp, stamped(pose, stamp))
            if step % 5 == 0:
                writer.write(objects, stamp + 1, stamped(scenes[step // 500 % len(scenes)], stamp))


def replayed(*arguments: object) -> tuple[float, float]:
    """Seconds, and the most resident MB."""
    start = time.perf_counter()
    command = [Path(sys.executable).with_name("collprob"), "replay", *arguments]
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        memory = 0.0
        while process.poll() is None:
            try:
                memory = machine.resident(process.pid, "VmHWM")
            except (OSError, IndexError):  # it has just ended
                break
            time.sleep(0.1)
    if process.returncode:
        sys.exit("the replay failed")
    return time.perf_counter() - start, memory


def main() -> None:
    """The short bag also with each kind of output."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for minutes in MINUTES:
            bag, out = Path(folder, f"{minutes:g}"), Path(folder, "out")
            write(bag, minutes)
            for flag in ("--report", *(("", "--jsonl") if minutes == MINUTES[0] else ())):
                seconds, memory = replayed(bag, *([flag, out, "--force"] if flag else []))
                size = f"{out.stat().st_size / 1e6:.1f}" if flag else ""
                rows.append(
                    [
                        f"{minutes:g}",
                        f"`{flag}`" if flag else "table",
                        f"{seconds:.0f}",
                        f"{60 * minutes / seconds:.1f}",
                        f"{memory:.0f}",
                        size,
                    ]
                )
    print(
        markdown(
            ("Bag [min]", "Output", "Time [s]", "Times real time", "Peak memory [MB]", "File [MB]"), rows
        )
    )


if __name__ == "__main__":
    main()
