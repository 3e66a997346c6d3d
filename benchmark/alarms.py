"""The alarm against the time-to-collision rule, on recorded and on built-in drives."""

from __future__ import annotations

import argparse
import multiprocessing
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from episodes import DATA, Episode, built_in, lead, monitored, recorded, switches_on
from messages import CARLA, TRACKED

from collprob_ros.drives import DRIVES, Frame
from collprob_ros.formats.compose import NATIVE_TYPE
from collprob_ros.formats.objects.listing import number_ids
from collprob_ros.monitor.alarm.latches import Alarm
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.figures import panels, save
from collprob_ros.offline.table import markdown
from collprob_ros.risk import Host
from collprob_ros.risk.simulation.sweep import entering_share, separations

SETTINGS = Settings()
THRESHOLDS = (0.4, 0.5, 0.6, 0.65, 0.7, 0.8)
LIMITS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.5)  # s, of the rule
SEEDS = range(100, 104)


class Outcome(NamedTuple):
    """Of one episode."""

    collides: bool
    times: np.ndarray
    probability: np.ndarray  # of contact within the warning time
    alarms: dict[tuple[str, float], np.ndarray]  # by method and its parameter


def times_to_collision(frame: Frame) -> Iterator[float]:
    """Of boxes that keep their velocity and heading. Infinite if they do not touch within 10 s."""
    host = frame.host
    for other in frame.others:
        outline = 0.5 * (other.length * np.array([1, -1, -1, 1]) + other.width * np.array([1j, 1j, -1j, -1j]))
        places = host.own(other.position - host.position) + np.array([0, 10]) * host.own(
            other.velocity - host.velocity
        )
        forward = np.full(2, np.exp(1j * (other.heading - host.heading)))
        gaps = separations(Host(length=host.length, width=host.width), places, forward, outline)
        enters, shares = entering_share(gaps[:, :1], gaps[:, 1:])
        yield 0.0 if gaps[:, 0].max() <= 0 else 10 * shares.max() if enters[0] else np.inf


def delayed(frames: list[Frame], values: list[np.ndarray], settings: Settings) -> np.ndarray:
    """The monitor's own alarm logic, on these probabilities of each frame's objects."""
    alarm, found = Alarm(), []
    for frame, probability in zip(frames, values, strict=True):
        position, velocity = (
            np.array([[frame.host.own(b.position - frame.host.position), 0] for b in frame.others])
            .reshape(-1, 2)
            .T
        )
        ids = number_ids(np.array([body.id for body in frame.others]))
        alarm.update(round(frame.time * 1e9), ids, (position, velocity), probability, settings)
        found.append(alarm.on)
    return np.array(found)


def outcome(episode: Episode) -> Outcome:
    """The default alarm is the one in the monitor's messages. Other thresholds reuse its numbers."""
    answers, frames = monitored(episode, SETTINGS), episode.frames
    values = [risks.objects["warning_probability"][risks.objects["index"].argsort()] for risks in answers]
    alarms = {
        ("probability", t): delayed(frames, values, SETTINGS.changed({"alarm.threshold": t}))
        for t in THRESHOLDS
    }
    alarms["probability", SETTINGS["alarm.threshold"]] = np.array([risks.alarm for risks in answers])
    contact = [np.array(list(times_to_collision(frame))) for frame in frames]
    for limit in LIMITS:
        alarms["rule", limit] = np.array([(times <= limit).any() for times in contact])
        alarms["rule with the same delays", limit] = delayed(
            frames, [1.0 * (times <= limit) for times in contact], SETTINGS
        )
    return Outcome(
        episode.collides, episode.times, np.array([risks.warning_probability for risks in answers]), alarms
    )


def score(carla: list[Outcome], ngsim: list[Outcome], key: tuple[str, float]) -> tuple[int, float, int, int]:
    """Leads of 1 s or more, the median lead, and the false alarms in each source."""
    leads = np.array([lead(one.times, one.alarms[key]) for one in carla if one.collides])
    false = (
        sum(switches_on(one.alarms[key]) for one in source if not one.collides) for source in (carla, ngsim)
    )
    return int((leads > 0.999).sum()), float(np.median(leads)), next(false), next(false)


def reliability(carla: list[Outcome], axes: Any) -> None:
    """For contact within 2 s, over all frames."""
    said = np.concatenate([one.probability for one in carla])
    happened = np.concatenate([one.collides & (one.times[-1] - one.times <= 2.0 + 1e-6) for one in carla])
    rule = np.concatenate([one.alarms["rule", 2.0] for one in carla])
    for name, forecast in (
        ("probability", said),
        ("2 s rule as 0 or 1", 1.0 * rule),
        ("constant", happened.mean()),
    ):
        print(f"Brier score over {len(said)} frames, {name}: {np.mean((forecast - happened) ** 2):.4f}")
    bins = np.minimum(said * 10, 9).astype(int)
    counts = np.bincount(bins)
    x, y = np.bincount(bins, said) / counts, np.bincount(bins, happened) / counts
    axes.plot([0, 1], [0, 1], ":", color="gray")
    axes.plot(x, y, "o-")
    for point in zip(counts, x, y, strict=True):
        axes.annotate(point[0], point[1:], xytext=(2, 6), textcoords="offset points", fontsize="x-small")
    axes.set(
        title="CARLA: reliability, with frames in each bin",
        xlabel="probability of contact within 2 s",
        ylabel="share in which it came",
    )


def built_in_outcome(job: tuple[str, str, int]) -> float:
    """The lead of a drive that collides, or the false alarms of one that does not."""
    episode = built_in(*job)
    alarm = np.array([risks.alarm for risks in monitored(episode, SETTINGS)])
    return lead(episode.times, alarm) if episode.collides else switches_on(alarm)


def built_in_table(pool: multiprocessing.pool.Pool) -> str:
    """Each drive in three formats, with noise from seeds that no test uses."""
    jobs = [(name, kind, seed) for name in DRIVES for kind in (TRACKED, CARLA, NATIVE_TYPE) for seed in SEEDS]
    groups: dict[tuple[str, bool], list[float]] = {}
    for (name, *_), value in zip(jobs, pool.map(built_in_outcome, jobs), strict=True):
        groups.setdefault((name.rstrip("_0123456789"), DRIVES[name].collides), []).append(value)
    rows = [
        [
            f"`{name}`",
            len(values),
            f"{np.median(values):.1f}",
            f"{min(values):.1f}",
            sum(v < 1.199 for v in values),
            "",
        ]
        if collides
        else [f"`{name}`", len(values), "", "", "", sum(values)]
        for (name, collides), values in groups.items()
    ]
    return markdown(
        ("Encounter", "Runs", "Median lead [s]", "Least lead [s]", "Leads under 1.2 s", "False alarms"), rows
    )


def main() -> None:
    """Print the tables, and draw the figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=DATA, help="folder with carla_tracks.csv.gz and ngsim_tracks.csv.gz"
    )
    parser.add_argument("--figure", type=Path, default=Path("docs/images/alarms.png"))
    options = parser.parse_args()
    with multiprocessing.Pool() as pool:
        print(built_in_table(pool), "\n")
        if not options.data.is_dir():
            parser.exit(1, f"{options.data}: the recordings are not there; name their folder with --data\n")
        carla, ngsim = (
            pool.map(outcome, list(recorded(source, options.data)), 1) for source in ("carla", "ngsim")
        )
    scores = {key: score(carla, ngsim, key) for key in sorted(carla[0].alarms)}
    head = (
        "Alarm",
        "CARLA: leads of 1 s or more",
        "Median lead [s]",
        "CARLA false alarms",
        "NGSIM false alarms",
    )
    print(
        markdown(
            head,
            [
                [f"{name}, {value:g}", leads, f"{median:.2f}", *false]
                for (name, value), (leads, median, *false) in scores.items()
            ],
        )
    )
    figure, axes = panels(1, 3, (4.4, 3.6))
    for method in dict.fromkeys(name for name, _ in scores):
        points = np.array([values for (name, _), values in scores.items() if name == method])
        for column, source in enumerate(("CARLA", "NGSIM")):
            axes[column].plot(points[:, 2 + column], points[:, 1], "o-", label=method)
            axes[column].set(
                title=f"Lead against false alarms in {source}",
                xlabel="false alarms",
                ylabel="median lead in CARLA [s]",
            )
    default = scores["probability", SETTINGS["alarm.threshold"]]
    for column in range(2):
        axes[column].plot(default[2 + column], default[1], "k*", markersize=13, label="default")
    axes[1].legend(fontsize="small")
    reliability(carla, axes[2])
    save(figure, options.figure)


if __name__ == "__main__":
    main()
