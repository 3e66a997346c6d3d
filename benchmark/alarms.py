"""The alarm against the time-to-collision rule, on recordings. It takes about ten minutes on two cores."""

from __future__ import annotations

import argparse
import functools
import multiprocessing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dialects import AUTOWARE
from episodes import DATA, Episode, monitored, recorded, scenes_of
from rivals import alarms_at, rule_alarms
from scores import GOOD_LEAD, Trace, avoided, events_of, leads_and_false_alarms, radar_score

from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.figures import panels, save
from collprob_ros.offline.parameters import chosen_settings
from collprob_ros.offline.table import markdown
from collprob_ros.offline.tables.scenes import Scene
from collprob_ros.resources import shared

SOURCES = ("ngsim", "carla", "quadris", "hundredcar")
THRESHOLDS = (0.5, 0.6, 0.7, 0.8, 0.9)
LIMITS = (1.5, 1.75, 2.0, 2.5)  # s, of the rule
DEFAULT = "Default"
AS_AUTOWARE = "Default, sent as Autoware does"
BRAKE = "brake"


class Outcome(NamedTuple):
    """Of one alarm in one episode."""

    trace: Trace
    avoided: bool  # only for QUADRIS


@functools.cache
def settings_for(source: str) -> Settings:
    """The radar tracks get the settings for such."""
    return Settings(chosen_settings([shared("config") / "radar.yaml"] if source == "hundredcar" else [], []))


def outcomes_of(source: str, episode: Episode) -> dict[str, Outcome]:
    """By alarm. The default is the one in the monitor's messages."""
    settings = settings_for(source)
    answers = monitored(episode, settings)
    alarms = {DEFAULT: [answer.alarm for answer in answers], BRAKE: [answer.brake for answer in answers]}
    for threshold, alarm in zip(
        THRESHOLDS, alarms_at(THRESHOLDS, episode.times, answers, settings), strict=True
    ):
        alarms[f"Threshold {threshold:g}"] = alarm
    for limit, alarm in zip(LIMITS, rule_alarms(episode.frames, answers, LIMITS, settings), strict=True):
        alarms[f"Rule, {limit:g} s"] = alarm
    played = {name: (episode, np.array(alarm)) for name, alarm in alarms.items()}
    if source != "hundredcar":
        other = episode.sent_as(AUTOWARE, seed=len(episode.frames))
        played[AS_AUTOWARE] = other, np.array([answer.alarm for answer in monitored(other, settings)])
    scene = episode.name.rpartition("/")[0]
    found = {}
    for name, (one, alarm) in played.items():
        # The truth has no gaps: an alarm holds until the next answer.
        held = alarm[np.maximum(one.times.searchsorted(episode.times, "right") - 1, 0)]
        saved = source == "quadris" and avoided(episode.frames, held)
        found[name] = Outcome(Trace(scene, one.times, alarm, one.collides), saved)
    return found


def scene_outcomes(source: str, scene: Scene) -> list[dict[str, Outcome]]:
    """For each of its hosts."""
    return [outcomes_of(source, episode) for episode in recorded(source, scenes=[scene])]


class Row(NamedTuple):
    """One alarm's scores. The radar's are None where it was not run."""

    false_per_hour: float | None
    warned: int | None
    avoided: int
    leads: int
    median_lead: float
    carla_false: int
    ngsim_false: int


def row_of(name: str, results: dict[str, list[dict[str, Outcome]]], data: Path) -> Row:
    """From the outcomes by source."""
    traces = {source: [one[name].trace for one in found if name in one] for source, found in results.items()}
    radar = radar_score(traces["hundredcar"], data)[:2] if traces["hundredcar"] else (None, None)
    leads, carla_false = leads_and_false_alarms(traces["carla"])
    saved = sum(one[name].avoided for one in results["quadris"])
    ngsim_false = leads_and_false_alarms(traces["ngsim"])[1]
    return Row(
        *radar, saved, int((leads > GOOD_LEAD).sum()), float(np.median(leads)), carla_false, ngsim_false
    )


def describe_cars(results: list[dict[str, Outcome]], data: Path) -> None:
    """The 100-Car scores of every other car, and of the rest."""
    events = events_of(data)
    cars = sorted({event["car"] for event in events.values()})
    for half in (cars[::2], cars[1::2]):
        traces = [one[DEFAULT].trace for one in results if events[one[DEFAULT].trace.scene]["car"] in half]
        score = radar_score(traces, data)
        print(
            f"{len(half)} cars: {score.false_per_hour:.1f} false alarms an hour, "
            f"{score.warned} of {score.events} warned"
        )


def draw(rows: dict[str, Row], path: Path) -> None:
    """Warnings against false alarms."""
    figure, axes = panels(1, 2, (4.8, 3.6))
    labels = {"false_per_hour": "100-Car: false alarms an hour", "ngsim_false": "NGSIM: false alarms"}
    for one, (column, label) in zip(axes, labels.items(), strict=True):
        for family, legend in (
            ("Threshold", "this alarm, thresholds 0.5 to 0.9"),
            ("Rule", "the rule, 1.5 to 2.5 s"),
        ):
            points = [
                (getattr(row, column), row.warned) for name, row in rows.items() if name.startswith(family)
            ]
            one.plot(*np.transpose(points), "o-", label=legend)
        one.plot(getattr(rows[DEFAULT], column), rows[DEFAULT].warned, "k*", markersize=13, label="default")
        one.set(xlabel=label, ylabel="100-Car: conflicts warned 1 s ahead")
    axes[0].legend(fontsize="small")
    save(figure, path)


def main() -> None:
    """Print the table, and draw the figure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="folder with the track tables")
    parser.add_argument("--figure", type=Path, default=Path("docs/images/alarms.png"))
    options = parser.parse_args()
    if not options.data.is_dir():
        parser.exit(1, f"{options.data}: the recordings are not there; name their folder with --data\n")
    results = {}
    with multiprocessing.Pool() as pool:
        for source in SOURCES:
            by_scene = pool.map(functools.partial(scene_outcomes, source), scenes_of(source, options.data), 1)
            results[source] = [episode for scene in by_scene for episode in scene]
    rows = {name: row_of(name, results, options.data) for name in results["carla"][0] if name != BRAKE}
    head = (
        "Alarm",
        "100-Car: false an hour",
        "Warned",
        "QUADRIS: avoided",
        "CARLA: leads",
        "Median lead [s]",
        "False",
        "NGSIM: false",
    )
    cells = [
        [name, *("" if value is None else f"{value:.3g}" for value in row)] for name, row in rows.items()
    ]
    print(markdown(head, cells), "\n")
    braking = [one[BRAKE].trace.alarm for one in results["ngsim"]]
    print(f"NGSIM: `brake` in {sum(map(np.sum, braking))} frames of {sum(map(np.any, braking))} episodes")
    radar = radar_score([one[BRAKE].trace for one in results["hundredcar"]], options.data)
    print(f"100-Car: {radar.false_per_hour:.1f} false brake requests an hour")
    describe_cars(results["hundredcar"], options.data)
    draw(rows, options.figure)


if __name__ == "__main__":
    main()
