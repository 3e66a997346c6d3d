"""How an alarm is scored on each set of recordings."""

from __future__ import annotations

import csv
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from episodes import lead, switches_on

from collprob_ros.drives import Frame

GOOD_LEAD = 1.0 - 1e-3  # s, less the stamps' rounding
# The driver who reacts to the alarm in QUADRIS.
REACTION_TIME = 0.8  # s
DECELERATION = 6.0  # m/s^2


class Trace(NamedTuple):
    """One alarm over one episode."""

    scene: str
    times: np.ndarray
    alarm: np.ndarray
    collides: bool


def leads_and_false_alarms(traces: list[Trace]) -> tuple[np.ndarray, int]:
    """The leads (s) of the episodes with contact, and how often the alarm turned on in the others."""
    leads = np.array([lead(trace.times, trace.alarm) for trace in traces if trace.collides])
    return leads, sum(switches_on(trace.alarm) for trace in traces if not trace.collides)


@functools.cache
def events_of(data: Path) -> dict[str, dict[str, str]]:
    """The 100-Car study's labels, by scene."""
    with (data / "hundredcar_events.csv").open(newline="") as file:
        return {row["scene"]: row for row in csv.DictReader(file)}


class RadarScore(NamedTuple):
    """On the 100-Car recordings."""

    false_per_hour: float  # in the ordinary driving before each event
    warned: int  # events with an alarm at least 1 s before the least range
    events: int


def radar_score(traces: list[Trace], data: Path) -> RadarScore:
    """An alarm counts for an event from 1 s before its labelled start."""
    seconds = false = warned = events = 0
    for trace in traces:
        event = events_of(data)[trace.scene]
        seconds += float(event["quiet_until"])
        false += switches_on(trace.alarm[trace.times < float(event["quiet_until"])])
        if event["usable"] == "True":
            begin = float(event["start"]) - 1.0 - 1e-3
            events += 1
            warned += trace.alarm[
                (trace.times >= begin) & (trace.times <= float(event["event_time"]) - GOOD_LEAD)
            ].any()
    return RadarScore(3600 * false / seconds, int(warned), events)


def avoided(frames: list[Frame], alarm: np.ndarray) -> bool:
    """Whether a host that brakes on the first alarm stays behind the leader, which keeps its last speed."""
    if not alarm.any():
        return False
    first, last = frames[0], frames[-1]
    recorded = np.array([frame.time for frame in frames])
    begin = recorded[alarm.argmax()] + REACTION_TIME
    speed = first.host.velocity.real
    times = np.arange(first.time, begin + speed / DECELERATION, 0.01)
    braked = np.maximum(times - begin, 0.0)
    host = first.host.position.real + speed * (times - first.time) - DECELERATION / 2 * braked**2
    leader = np.interp(times, recorded, [frame.others[0].position.real for frame in frames])
    leader += np.maximum(times - last.time, 0.0) * last.others[0].velocity.real
    return bool((leader - host > (first.host.length + first.others[0].length) / 2).all())
