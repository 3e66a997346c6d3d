"""The built-in drives: the alarm's lead in an open loop, and the host's stop in a closed one."""

from __future__ import annotations

import collections
import multiprocessing

import numpy as np
from dialects import AUTOWARE, BRIDGE, NATIVE, TRACKER
from episodes import built_in, lead, monitored, switches_on
from stops import Stop, stop, towards_standing_car

from collprob_ros.drives import DRIVES
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.table import markdown

DIALECTS = {"native": NATIVE, "bridge": BRIDGE, "tracker": TRACKER, "autoware": AUTOWARE}
SEEDS = range(200, 202)  # which neither a test nor the choice of the defaults used
STANDING = {f"standing car at {kmh} km/h": towards_standing_car(kmh) for kmh in (10, 50, 90, 130)}

Job = tuple[str, str, int]


def open_loop(job: Job) -> float:
    """The lead of a drive that collides, or the false alarms of one that does not."""
    name, dialect, seed = job
    episode = built_in(name, DIALECTS[dialect], seed)
    alarm = np.array([answer.alarm for answer in monitored(episode, Settings())])
    return lead(episode.times, alarm) if episode.collides else switches_on(alarm)


def closed_loop(job: Job) -> Stop:
    """Of a built-in drive, or one towards a standing car."""
    name, dialect, seed = job
    return stop((DRIVES | STANDING)[name], seed, DIALECTS[dialect])


def grouped(jobs: list[Job], values: list) -> dict[str, list]:
    """The overlaps of one encounter go together."""
    groups = collections.defaultdict(list)
    for (name, dialect, _), value in zip(jobs, values, strict=True):
        groups[name.rstrip("_0123456789")].append((dialect, value))
    return groups


def lead_row(name: str, runs: list[tuple[str, float]]) -> list[object]:
    """Median and least, for plain messages and as Autoware sends them."""
    parts = (
        [value for dialect, value in runs if (dialect == "autoware") == wanted] for wanted in (False, True)
    )
    if name in DRIVES and not DRIVES[name].collides:
        return [f"`{name}`", *(f"{sum(part):g} false alarms" for part in parts)]
    return [f"`{name}`", *(f"{np.median(part):.1f}, {min(part):.1f}" for part in parts)]


def stop_row(name: str, runs: list[tuple[str, Stop]]) -> list[object]:
    """How near it came, and how long before the brake request the alarm had."""
    stops = [one for _, one in runs]
    warned = [one.brake_time - one.alarm_time for one in stops if one.requests]
    return [
        f"`{name}`",
        f"{sum(one.least_gap > 0 for one in stops)} of {len(stops)}",
        f"{min(one.least_gap for one in stops):.1f}",
        f"{np.median(warned):.1f}, {min(warned):.1f}" if warned else "never brakes",
    ]


def main() -> None:
    """Print the two tables."""
    with multiprocessing.Pool() as pool:
        jobs = [(name, dialect, seed) for name in DRIVES for dialect in DIALECTS for seed in SEEDS]
        rows = [lead_row(*group) for group in grouped(jobs, pool.map(open_loop, jobs)).items()]
        print(
            markdown(("Encounter", "Median and least lead [s]", "The same, sent as Autoware does"), rows),
            "\n",
        )
        jobs = [
            (name, dialect, seed)
            for name in DRIVES | STANDING
            for dialect in ("native", "autoware")
            for seed in SEEDS
        ]
        rows = [stop_row(*group) for group in grouped(jobs, pool.map(closed_loop, jobs)).items()]
        print(
            markdown(
                ("Encounter", "Without contact", "Least gap [m]", "From alarm to brake: median, least [s]"),
                rows,
            )
        )


if __name__ == "__main__":
    main()
