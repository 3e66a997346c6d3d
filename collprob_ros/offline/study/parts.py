"""One function for each part of the study. Each gives a figure, and perhaps a table."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from collprob_ros import risk
from collprob_ros.offline.figures import CORNER_COLORS, panels
from collprob_ros.offline.table import markdown
from collprob_ros.risk.arrays import Floats, normal_density
from collprob_ros.risk.motion.jerk import predict_state
from collprob_ros.risk.simulation.poses import jerk_states
from collprob_ros.risk.simulation.sweep import entering_share, separations

from .scenarios import BIN, CASES, EDGES, HIGH_NOISE, HOST, LOW_NOISE, MEDIUM_NOISE, MIDDLES, OPTIONS, target

_RATE = {"xlabel": "time [s]", "ylabel": "rate [1/s]"}
# A car of 4.5 x 1.8 m, from the middle of its rear axle.
_CORNERS = np.array([3.5 + 0.9j, 3.5 - 0.9j, -1 + 0.9j, -1 - 0.9j])


class Part(NamedTuple):
    """What is drawn, and what is written about it."""

    figure: Figure
    caption: str
    table: str = ""


def _intensity(objects: risk.Objects, method: str = "exact") -> Floats:
    """(times, sides) of the body."""
    return risk.entry_intensity(HOST, objects, MIDDLES, dataclasses.replace(OPTIONS, intensity=method))[
        0, :, 0
    ]


def _rate(times: Floats) -> Floats:
    return np.histogram(times[np.isfinite(times)], EDGES)[0] / (len(times) * BIN)


def simulation(paths: int, seed: int) -> Part:
    """Sections II and V-B."""
    figure, axes = panels(2, 2)
    rows = []
    for column, (name, case) in enumerate(CASES.items()):
        objects = target(name)
        simulated = risk.simulate(HOST, objects, OPTIONS, paths=paths, seed=seed)[0]
        intensity = _intensity(objects)
        axes[column].bar(
            MIDDLES, _rate(simulated.first_time), BIN, color="0.8", label="simulated first entries"
        )
        axes[column].plot(MIDDLES, intensity.sum(axis=1), "k", label="entry intensity")
        for side in (0, 2):
            axes[column].plot(MIDDLES, intensity[:, side], "--", label=f"through the {risk.SIDES[side]}")
            values = (
                case.entries[side // 2],
                simulated.entries[:, side].mean(),
                intensity[:, side].sum() * BIN,
            )
            rows.append(
                [
                    name,
                    risk.SIDES[side],
                    *(f"{value:.3f}" for value in values),
                    f"{simulated.repeat_probability:.4f}",
                ]
            )
        axes[column].set(title=f"Scenario: {name}", **_RATE)
        axes[2 + column].plot(
            EDGES[1:], intensity.sum(axis=1).cumsum() * BIN, "k", label="probability of a collision"
        )
        axes[2 + column].plot(
            MIDDLES, risk.instantaneous_overlap(HOST, objects, MIDDLES)[0], label="instantaneous overlap"
        )
        axes[2 + column].set(xlabel="time [s]", ylabel="probability")
    head = (
        "Scenario",
        "Side",
        "Paper's Table II",
        "Simulated entries",
        "Integral of the intensity",
        "Paths that enter twice",
    )
    return Part(
        figure,
        "The entry intensity against simulation, and against the overlap at each instant.",
        markdown(head, rows),
    )


def repeats(paths: int, seed: int) -> Part:
    """Section V-B, with strong process noise."""
    objects = target("front", HIGH_NOISE)
    figure, (axes,) = panels(1, 1, (6.0, 3.6))
    simulated = risk.simulate(HOST, objects, OPTIONS, paths=paths, seed=seed)[0]
    intensity = _intensity(objects)
    axes.bar(MIDDLES, _rate(simulated.first_time), BIN, color="0.8", label="simulated first entries")
    axes.plot(MIDDLES, intensity.sum(axis=1), "k", label="entry intensity")
    axes.set(title=f"Scenario: front, jerk density {HIGH_NOISE}", **_RATE)
    counts = simulated.entries.sum(axis=1)
    rows = [
        ["Paper's Table III", "0.4502", "0.0019"],
        ["Simulated", f"{(counts > 0).mean():.4f}", f"{(counts > 1).sum() / max((counts > 0).sum(), 1):.4f}"],
    ]
    caption = "Repeats are rare, so the bound is tight. The paper does not name the noise behind its table."
    return Part(figure, caption, markdown(("", "Paths that enter", "Share of those that enter twice"), rows))


def approximations(*_: int) -> Part:
    """Section V-C."""
    figure, axes = panels(2, 2)
    rows = {
        method: [f"`{method}`"]
        for method in ("taylor0", "taylor1_inverse", "taylor1_covariance", "auto", "exact", "midpoint")
    }
    for column, name in enumerate(CASES):
        truth = _intensity(target(name), "quadrature").sum(axis=1)
        for method, row in rows.items():
            error = _intensity(target(name), method).sum(axis=1) - truth
            axes[column + 2 if method == "midpoint" else column].plot(MIDDLES, error, label=method)
            row.append(f"{np.abs(error).max():.1e}")
        for one in axes[column::2]:
            one.set(title=f"Scenario: {name}", xlabel="time [s]", ylabel="difference from quadrature [1/s]")
    table = markdown(("Formula", *(f"Largest error, {name} [1/s]" for name in CASES)), rows.values())
    return Part(figure, "Each closed form against numerical quadrature.", table)


def samplers(*_: int) -> Part:
    """Section V-D."""
    figure, axes = panels(1, 2)
    rows = []
    for one, (name, case) in zip(axes, CASES.items(), strict=True):
        objects = target(name)
        results = []
        one.plot(MIDDLES, _intensity(objects).sum(axis=1), "k", label="entry intensity")
        for sampler in ("stepwise", "adaptive", "uniform"):
            risks = risk.assess(HOST, objects, dataclasses.replace(OPTIONS, sampler=sampler))
            results.append(f"{risks.samples[0]} ({risks.probability[0]:.3f})")
            if sampler == "stepwise":
                body = risks.times.slot == 0
                times = np.unique(np.append(risks.times.begin[body], risks.times.end[body]).round(6))
                values = risk.entry_intensity(HOST, objects, times, OPTIONS)[0, :, 0].sum(axis=1)
                one.plot(times, values, "o--", label="the paper's samples")
        one.set(title=f"Scenario: {name}", **_RATE)
        rows.append([name, case.samples, *results])
    head = ("Scenario", "Samples in the paper", "`stepwise` (probability)", "`adaptive`", "`uniform`")
    return Part(figure, "Where the paper's sampler looks.", markdown(head, rows))


def _corner_times(objects: risk.Objects, paths: int, seed: int) -> Floats:
    """(4, paths) first entries of corners that turn with the velocity."""
    first = np.full((4, paths), np.inf)
    before = None
    point = np.zeros(1, dtype=complex)
    for time, state in zip(
        EDGES, jerk_states(objects, EDGES, np.random.default_rng(seed), paths), strict=True
    ):
        places = (state[:, 0] + np.exp(1j * np.angle(state[:, 1])) * _CORNERS[:, None]).ravel()
        gaps = separations(HOST, places, np.ones(len(places)), point)
        if before is not None:
            enters, shares = entering_share(before, gaps)
            first = np.minimum(
                first, np.where(enters, time + (shares.max(axis=0) - 1) * BIN, np.inf).reshape(4, -1)
            )
        before = gaps
    return first


def salient_points(paths: int, seed: int) -> Part:
    """Section V-E."""
    objects = target("front", driven=False)
    figure, axes = panels(2, 3, (4.0, 3.0))
    means, covariances = map(np.array, zip(*(predict_state(objects, time) for time in MIDDLES), strict=True))
    simulated = _corner_times(objects, min(paths, 200_000), seed)
    for one, name, offset, times, color in zip(
        axes, risk.CORNERS, _CORNERS, simulated, CORNER_COLORS, strict=False
    ):
        points = risk.Objects.create(*risk.to_salient_point(means, covariances, offset), heading=0.0)
        one.bar(MIDDLES, _rate(times), BIN, color="0.8", label="simulated")
        for method, style in (("taylor1_covariance", "--"), ("taylor1_inverse", ":"), ("exact", "k")):
            rate = risk.entry_intensity(HOST, points, 0.0, risk.Options(intensity=method))[:, 0, 0].sum(
                axis=1
            )
            one.plot(MIDDLES, rate, style, label=method)
        one.set(title=f"Corner: {name.replace('_', ' ')}", **_RATE)
        axes[4].plot(EDGES[1:], rate.cumsum() * BIN, color=color, label=name.replace("_", " "))
    axes[4].set(title="Each corner's probability", xlabel="time [s]", ylabel="probability")
    axes[5].remove()
    return Part(
        figure,
        "The corners of a car whose heading follows its velocity. Its size, 4.5 x 1.8 m, is assumed.",
    )


def times_to_collision(paths: int, seed: int) -> Part:
    """Section VI."""
    figure, axes = panels(2, 2)
    rows = []
    cases = (("front right", 0.0), ("front right", MEDIUM_NOISE), ("front", LOW_NOISE), ("front", HIGH_NOISE))
    for one, (name, noise) in zip(axes, cases, strict=True):
        objects = target(name, noise, driven=False)
        sides = ("front",) if name == "front" else ("front", "right")
        drawn = sum(
            _rate(risk.initial_condition_times(HOST, objects, side, paths=paths, seed=seed)) for side in sides
        )
        one.bar(MIDDLES, drawn, BIN, color="0.8", label="initial-condition histogram")
        one.plot(MIDDLES, _intensity(objects).sum(axis=1), "k", label="entry intensity")
        for side in sides:
            mean, std = risk.implicit_function_gaussian(HOST, objects, side)
            one.plot(
                MIDDLES,
                normal_density((MIDDLES - mean) / std) / std,
                "--",
                label=f"implicit-function Gaussian, {side}",
            )
        one.set(title=f"Scenario: {name}, jerk density {noise:g}", **_RATE)
        one.set_ylim(0, 1.45 * one.get_ylim()[1])  # room for the legend
        times = risk.assess(HOST, objects, OPTIONS).times
        values = times.mode(), times.mean(), times.median(), times.passes(0.1)
        rows.append([name, f"{noise:g}", *(f"{value[0, 0]:.2f}".replace("nan", "never") for value in values)])
    head = ("Scenario", "Jerk density", "Mode [s]", "Mean [s]", "Median [s]", "Passes 0.1 at [s]")
    return Part(
        figure, "The distribution of the time to collision against two older ones.", markdown(head, rows)
    )


PARTS: tuple[Callable[[int, int], Part], ...] = (
    simulation,
    repeats,
    approximations,
    samplers,
    salient_points,
    times_to_collision,
)
