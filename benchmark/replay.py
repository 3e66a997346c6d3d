"""`collprob replay` on one core, against the first release, on a bag with 100 objects at 10 Hz."""

from __future__ import annotations

import argparse
import compileall
import contextlib
import dataclasses
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

import machine
import numpy as np
from messages import TRACKED, objects_message
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from scenes import HOST, city, moved, stamped

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.table import markdown

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "93fbd75"
FLAGS = ("", "--jsonl", "--csv", "--report")

_OBJECTS = 100
_SCENES = 4
_FRAMES_PER_SCENE = 100
_PERIOD = 0.1  # s between frames
_ODOMETRY_PER_FRAME = 5
_START = 10**18  # ns
_TURNS = 0.05, 0.1  # s for this version and for the first, so that both end at about the same time

# The command, and then its own cost. The peak memory that a parent is told of includes the parent's.
_MEASURED = """
import sys, time
from collprob_ros.cli import main
status = main()
print(time.process_time(), open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
sys.exit(status)
"""


class Cost(NamedTuple):
    """Of one replay."""

    seconds: float  # of CPU time, with the start of Python
    memory: float  # MB at most


def _frames() -> list[bytes]:
    """City scenes one after another. Nobody reacts, so some drive into the host.

    They are in the host's frame, so that they can be repeated while the host drives on.
    """
    frames = []
    for scene in range(_SCENES):
        bodies = city(_OBJECTS, scene)
        for step in range(_FRAMES_PER_SCENE):
            now = step * _PERIOD
            seen = [
                dataclasses.replace(
                    body, id=scene * _OBJECTS + number + 1, position=body.position - HOST.velocity * now
                )
                for number, body in enumerate(moved(start, now) for start in bodies)
            ]
            frames.append(objects_message(TRACKED, 0, seen, "base_link"))
    return frames


def write(path: Path, seconds: float) -> None:
    """The bag."""
    frames = _frames()
    writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
    writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
    with writer:
        odometry = writer.add_connection("/odom", ODOMETRY_TYPE, msgdef="", rihs01="none")
        objects = writer.add_connection("/objects", TRACKED, msgdef="", rihs01="none")
        for step in range(round(seconds / _PERIOD) * _ODOMETRY_PER_FRAME):
            now = step * _PERIOD / _ODOMETRY_PER_FRAME
            stamp = _START + round(now * 1e9)
            host = dataclasses.replace(HOST, position=HOST.velocity * now)
            writer.write(odometry, stamp, odometry_message(stamp, host))
            frame, between = divmod(step, _ODOMETRY_PER_FRAME)
            if not between:
                writer.write(objects, stamp + 1, stamped(frames[frame % len(frames)], stamp))


def first_release(folder: Path) -> Path:
    """Its source, from this repository's history."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True)
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    compileall.compile_dir(folder / "collprob_ros", quiet=1)  # as pip does, or each start would
    return folder


def replayed(folders: Sequence[Path], *arguments: object) -> list[Cost]:
    """By the package that lies in each folder, or else by the installed one. Files are written there.

    They take short turns, so that the drift of a shared machine's speed is the same for all.
    """
    command = [sys.executable, "-c", _MEASURED, "replay", *map(str, arguments)]
    with contextlib.ExitStack() as stack:
        outputs = [stack.enter_context(tempfile.TemporaryFile("w+")) for _ in folders]
        running = []
        for folder, output in zip(folders, outputs, strict=True):
            running.append(subprocess.Popen(command, cwd=folder, stdout=output))
            running[-1].send_signal(signal.SIGSTOP)
            stack.callback(running[-1].kill)
        while any(process.poll() is None for process in running):
            for process, turn in zip(running, _TURNS, strict=False):
                process.send_signal(signal.SIGCONT)
                time.sleep(turn)
                process.send_signal(signal.SIGSTOP)
        if any(process.returncode for process in running):
            raise SystemExit("a replay has failed")
        return [_cost(output) for output in outputs]


def _cost(output: IO[str]) -> Cost:
    output.seek(0)
    seconds, kilobytes = output.read().split()[-2:]
    return Cost(float(seconds), int(kilobytes) / 1000)


def main() -> None:
    """The medians, with each kind of output."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="?", type=float, default=1.0, help="of the bag (default 1)")
    parser.add_argument("--alone", action="store_true", help="without the first release")
    parser.add_argument("--rounds", type=int, default=5, help="of which the median counts (default 5)")
    options = parser.parse_args()
    seconds = 60 * options.minutes
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder / "bag", seconds)
        first = None if options.alone else first_release(folder / "first")
        for flag in FLAGS:
            arguments = [folder / "bag", *([flag, "out", "--force"] if flag else [])]
            packages = [folder, first] if first else [folder]
            rounds = np.array([replayed(packages, *arguments) for _ in range(options.rounds)])
            now, *before = (Cost(*median) for median in np.median(rounds, axis=0))
            ratio = np.median(rounds[:, -1, 0] / rounds[:, 0, 0])
            rows.append(
                [
                    f"`{flag}`" if flag else "The list of alarms",
                    f"{seconds / now.seconds:.1f}",
                    f"{ratio:.2f}" if before else "",
                    f"{now.memory:.0f}",
                    f"{before[0].memory:.0f}" if before else "",
                    f"{(folder / 'out').stat().st_size / 1e6:.1f}" if flag else "",
                ]
            )
    print(f"A bag of {seconds:g} s. {machine.described()}\n")
    head = "Output", "Times real time", "Times as fast as 0.1.0", "Memory [MB]", "Of 0.1.0", "File [MB]"
    print(markdown(head, rows))


if __name__ == "__main__":
    main()
