"""Fits the traffic model's noise to NGSIM's cars by likelihood, and shows how often its ellipses hold."""

from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from typing import NamedTuple

import numpy as np
from episodes import DATA, Episode, assessed, recorded, scenes_of
from scipy.optimize import minimize
from scipy.stats import chi2

from collprob_ros.drives import Frame
from collprob_ros.formats.compose import Body
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.table import markdown
from collprob_ros.risk import Host, Objects, Options
from collprob_ros.risk.sketch import sketch

TIMES = np.array([1.0, 2.0, 3.0])  # s ahead
FITTED = (
    "classes.car.noise_along",
    "classes.car.noise_across",
    "classes.car.steering_time",
    "traffic.unrest_time",
)
LEVELS = (0.9, 0.99)
# Real errors have heavy tails: a lane change, a car that sets off. Student's t keeps them from
# deciding the fit alone.
DEGREES_OF_FREEDOM = 20
PROBE = 0.01  # s; an unrest time so short that the noise which it adds is never capped

_OBSERVER = Body(-1, 0j)  # it stands at the origin, so its frame is the recording's


class Samples(NamedTuple):
    """Every car in every frame of a scene."""

    objects: Objects  # with the noise that unrest adds in a second, and no other
    truth: np.ndarray  # (n, times) where each then was; NaN after its track's end


def samples_of(episode: Episode) -> Samples:
    """The episode's host becomes an object too, and a standing observer takes its place."""
    frames = [Frame(frame.time, _OBSERVER, [frame.host, *frame.others], False) for frame in episode.frames]
    places = {(round(frame.time, 2), body.id): body.position for frame in frames for body in frame.others}
    probing = {"traffic.unrest_time": PROBE, "tracks.memory_time": 0, FITTED[0]: 0, FITTED[1]: 0}
    answers = assessed(Episode(episode.name, episode.dialect, frames), Settings(probing))
    objects = Objects.join([answer.scene.objects for answer in answers])
    truth = [
        [places.get((round(frame.time + ahead, 2), body.id), np.nan) for ahead in TIMES]
        for frame in frames
        for body in frame.others
    ]
    return Samples(dataclasses.replace(objects, noise_psd=objects.noise_psd / PROBE), np.array(truth))


def recorded_samples(data: Path) -> list[Samples]:
    """By scene. The host that is there for longest sees the most of it."""
    return [
        samples_of(max(recorded("ngsim", scenes=[scene]), key=lambda one: len(one.frames)))
        for scene in scenes_of("ngsim", data)
    ]


def errors(samples: Samples, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(n, times) each: the truth's squared Mahalanobis distance, and the product of the deviations."""
    along, across, steering_time, unrest_time = values
    objects = dataclasses.replace(
        samples.objects,
        noise_psd=np.array([along, across]) + unrest_time * samples.objects.noise_psd,
        steering_time=np.full(len(samples.truth), steering_time),
    )
    drawn = sketch(Host(length=1, width=1), objects, Options(), TIMES)
    major = drawn.major[drawn.first]
    minor = drawn.minor[drawn.first]
    miss = (samples.truth - drawn.position[drawn.first]) * major.conj() / np.abs(major)
    return np.square(miss.real / np.abs(major)) + np.square(miss.imag / minor), np.abs(major) * minor


def cost(scenes: list[Samples], values: np.ndarray) -> float:
    """The mean negative log-likelihood, less a constant. The ellipse is the t distribution's covariance."""
    squared, area = (
        np.concatenate(parts) for parts in zip(*(errors(one, values) for one in scenes), strict=True)
    )
    tail = (DEGREES_OF_FREEDOM + 2) / 2 * np.log1p(squared / (DEGREES_OF_FREEDOM - 2))
    return float(np.nanmean(np.log(area) + tail))


def fit(scenes: list[Samples], start: np.ndarray) -> np.ndarray:
    """The likeliest values."""
    found = minimize(
        lambda logs: cost(scenes, np.exp(logs)), np.log(start), method="L-BFGS-B", bounds=[(-7, 4)] * 4
    )
    return np.exp(found.x)


def held(squared: np.ndarray) -> list[str]:
    """The share of true positions inside each ellipse, at each time."""
    known = np.isfinite(squared).sum(axis=0)
    shares = ((squared < chi2.ppf(level, 2)).sum(axis=0) / known for level in LEVELS)
    return [", ".join(f"{share:.0%}" for share in row) for row in shares]


def main() -> None:
    """Print the fitted values, and the coverage with the defaults and on scenes that a fit did not see."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="folder with ngsim_tracks.csv.gz")
    options = parser.parse_args()
    scenes = recorded_samples(options.data)
    defaults = np.array([Settings()[name] for name in FITTED])
    best = fit(scenes, defaults)
    print(
        markdown(
            ("Setting", "Default", "Likeliest"),
            [[f"`{n}`", f"{d:g}", f"{b:.3g}"] for n, d, b in zip(FITTED, defaults, best, strict=True)],
        )
    )
    print(
        f"\nNegative log-likelihood: {cost(scenes, defaults):.3f} with the defaults, "
        f"{cost(scenes, best):.3f} at best.\n"
    )
    unseen = [errors(one, fit([other for other in scenes if other is not one], best))[0] for one in scenes]
    rows = [
        ["The defaults", *held(np.concatenate([errors(one, defaults)[0] for one in scenes]))],
        ["Each scene by a fit to the others", *held(np.concatenate(unseen))],
    ]
    print(markdown(("Noise", *(f"Inside the {level:.0%} ellipse at 1, 2 and 3 s" for level in LEVELS)), rows))


if __name__ == "__main__":
    main()
