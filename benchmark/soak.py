"""100,000 frames with faults mixed in and ever new ids: each must be answered, in flat memory."""

from __future__ import annotations

import collections
import dataclasses
import math
import sys

import machine
import numpy as np
from messages import TRACKED, encode
from scenes import HOST, city, moved, stamped, tracked_message

from collprob_ros.formats.cdr.writer import header
from collprob_ros.formats.codes import Status
from collprob_ros.formats.compose import Body, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE, TRANSFORM_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor

FRAMES = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
GROWTH = 5.0  # MB allowed after the first tenth
FAULTS = ("garbled", "cut off", "invalid object", "no odometry", "unknown frame", "time jump", "crash")
LAP = 50  # frames for which the traffic moves on, before it leaps back to its start


def with_new_ids(message: bytes, count: int, first: int) -> bytes:
    """Ids 1 to `count` become others."""
    for k in range(1, count + 1):
        message = message.replace(
            k.to_bytes(16, "big") + b"\0\0\x80?", (2**100 + first + k).to_bytes(16, "big") + b"\0\0\x80?"
        )
    return message


def messages_at(bodies: list[Body], time: float) -> dict[str, bytes]:
    """The odometry, and the objects without a fault and with each of those that they can have."""
    host = moved(HOST, time)
    first, *others = (moved(body, time) for body in bodies)
    plain = tracked_message([first, *others])
    invalid = dataclasses.replace(first, position=complex(math.nan))
    in_the_way = dataclasses.replace(first, position=host.position + 9, velocity=0j)
    return {
        "odometry": odometry_message(0, host),
        "": plain,
        "invalid object": tracked_message([invalid, *others]),
        "crash": tracked_message([in_the_way, *others]),
        "unknown frame": plain.replace(b"map\0", b"sea\0"),
    }


def main() -> int:
    """Returns the exit status."""
    rng, monitor, bodies = np.random.default_rng(0), Monitor(), city(10)
    odometry, objects, transforms = map(Channel, (ODOMETRY_TYPE, TRACKED, TRANSFORM_TYPE))
    lap = [messages_at(bodies, 0.1 * step) for step in range(LAP)]
    statuses: collections.Counter = collections.Counter()
    stamp, fault, memory, alarms = 10**15, "", [], 0
    for frame in range(FRAMES):
        if frame % 5 == 0:  # a fault lasts for half a second
            fault = rng.choice(FAULTS) if rng.random() < 0.2 else ""
        stamp += -(10**10) if fault == "time jump" and frame % 5 == 0 else 10**8
        messages = lap[frame % LAP]
        pose = messages["odometry"]
        data = with_new_ids(stamped(messages.get(fault, messages[""]), stamp), len(bodies), frame // 2 * 16)
        if fault == "garbled":
            noisy = np.frombuffer(data, np.uint8).copy()
            noisy[rng.integers(12, len(data), 20)] = rng.integers(0, 256, 20)
            data = noisy.tobytes()
        link = {
            "header": header(stamp, "map"),
            "child_frame_id": f"track_{frame}",
            "transform": {"rotation": {"w": 1}},
        }
        answers = monitor.transforms(transforms, encode(TRANSFORM_TYPE, {"transforms": [link]}), static=False)
        answers += [] if fault == "no odometry" else monitor.odometry(odometry, stamped(pose, stamp))
        answers += monitor.objects(
            objects, data[: rng.integers(len(data))] if fault == "cut off" else data, stamp
        )
        for answer in answers + (monitor.release() if frame == FRAMES - 1 else []):
            statuses[answer.risks.status] += 1
            alarms += answer.risks.alarm
            answer.risks.serialize()
        if (frame + 1) % (FRAMES // 10) == 0:
            memory.append(machine.resident())
    print(f"{statuses.total()} of {FRAMES} frames answered, {alarms} with an alarm:")
    print(", ".join(f"{count} {status.name.lower()}" for status, count in statuses.most_common()))
    print("Resident memory after each tenth [MB]:", " ".join(f"{value:.1f}" for value in memory))
    return int(
        statuses.total() != FRAMES or Status.INTERNAL_ERROR in statuses or max(memory) - memory[0] > GROWTH
    )


if __name__ == "__main__":
    sys.exit(main())
