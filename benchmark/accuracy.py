"""The closed form against simulation: the reference set, harder draws, and small probabilities."""

from __future__ import annotations

import dataclasses
import multiprocessing
from pathlib import Path

import numpy as np
from draws import KINDS, encounter
from reference import cases

from collprob_ros.offline.figures import panels, save
from collprob_ros.offline.table import markdown
from collprob_ros.risk import CORNERS, Host, Objects, Options, assess, simulate

FIGURE = Path("docs/images/accuracy.png")
DRAWS, PATHS, LONG = range(1000, 1100), 30_000, 1_000_000
HEAD = ("Mean error", "95th percentile", "Worst")


def errors(values: object) -> list[str]:
    """For `HEAD`."""
    sizes = np.abs(values)
    return [f"{value:.4f}" for value in (sizes.mean(), np.percentile(sizes, 95), sizes.max())]


def reference_set() -> tuple[np.ndarray, np.ndarray]:
    """Returns the truths and the results."""
    scenarios, truths = zip(*((scenario[:3], truth) for _, scenario, truth in cases()), strict=True)
    results = [assess(*scenario) for scenario in scenarios]
    true, found = (
        np.array([truth["probability"] for truth in truths]),
        np.array([r.probability[0] for r in results]),
    )
    pairs = list(zip(results, truths, strict=True))
    corners = [
        np.abs(r.corner_probability[0] - [t["corner_probability"][name] for name in CORNERS]).max()
        for r, t in pairs
    ]
    times = [
        r.time_to_collision[0] - t["time_to_collision"]
        for r, t in pairs
        if t["time_to_collision"] is not None
    ]
    paper = [
        assess(h, o, dataclasses.replace(options, sampler="stepwise")).corner_probability.max()
        for h, o, options in scenarios
    ]
    rows = [
        ["`probability`", *errors(found - true)],
        ["`corner_probability`, the worst of the four", *errors(corners)],
        ["`time_to_collision` [s]", *errors(times)],
        [
            "For comparison: the likeliest corner by the paper's sampler, as the probability",
            *errors(paper - true),
        ],
    ]
    print(markdown(("Reference set", *HEAD), rows))
    print(f"\n{np.mean([r.samples[0] for r in results]):.1f} time samples for an object, on average.\n")
    return true, found


def compared(job: tuple[Host, Objects, int]) -> list[float]:
    """The truth, the result, and the largest errors of a corner and of a side."""
    host, one, paths = job
    (truth,), risks = simulate(host, one, paths=paths, step=0.1), assess(host, one)
    parts = (
        risks.corner_probability[0] - truth.corner_probability,
        risks.side_probability[0] - truth.side_probability,
    )
    return [truth.probability, risks.probability[0], *(np.abs(part).max() for part in parts)]


def traffic_draw(seed: int) -> tuple[Host, Objects]:
    """A draw in which both bodies brake or turn, and the host's motion is uncertain."""
    rng = np.random.default_rng([seed, 1])
    host, one = encounter(seed, model="traffic", noise_psd=(0.4, 0.02), yaw_rate=rng.normal(0, 0.05))
    one.state[:, 4:] *= 4
    changes = {"acceleration": rng.normal(-0.5, 1), "speed_std": 0.2, "yaw_rate_std": 0.01}
    return dataclasses.replace(host, model="traffic", **changes), one


def moved_out(seed: int) -> tuple[Host, Objects]:
    """A draw, moved sideways until the closed form gives a probability between 2e-4 and 1e-2."""
    (host, one), wanted = encounter(seed), 10 ** np.random.default_rng(seed).uniform(-3.7, -2)
    row = Objects.join([one] * 1500)
    row.state[:, 1] += np.arange(len(row)) * 0.02
    probability = assess(host, row, Options()).probability
    return host, row.take(np.abs(np.log(probability / wanted + 1e-99)).argmin(keepdims=True))


def main() -> None:
    """Print the tables, and draw the figure."""
    true, found = reference_set()
    with multiprocessing.Pool() as pool:
        jerk, traffic = (
            np.array(pool.map(compared, [(*make(seed), PATHS) for seed in DRAWS], 1))
            for make in (encounter, traffic_draw)
        )
        small = np.array(pool.map(compared, [(*moved_out(seed), LONG) for seed in DRAWS[:10]], 1))
    groups = [(f"Jerk model, {kind}", jerk[k :: len(KINDS)]) for k, kind in enumerate(KINDS)] + [
        ("Traffic model, all kinds", traffic)
    ]
    rows = [
        [name, *errors(part[:, 1] - part[:, 0]), *(f"{part[:, k].max():.3f}" for k in (2, 3))]
        for name, part in groups
    ]
    print(markdown(("Harder draws", *HEAD, "Worst corner", "Worst side"), rows))
    ratio = np.abs(small[:, 1] / small[:, 0] - 1)
    print(f"\n{len(small)} small probabilities, {small[:, 0].min():.1e} to {small[:, 0].max():.1e}: ", end="")
    print(f"median relative error {np.median(ratio):.0%}, worst {ratio.max():.0%}.")

    figure, (left, right) = panels(1, 2, (5.0, 3.6))
    for name, x, y in (
        ("reference set", true, found),
        ("harder draws, jerk", *jerk.T[:2]),
        ("harder draws, traffic", *traffic.T[:2]),
    ):
        left.plot(x, y - x, ".", label=name)
    left.set(xlabel="simulated probability", ylabel="closed form minus simulation", title="Error")
    left.legend(fontsize="small")
    right.loglog(*small.T[:2], "o")
    right.fill_between([1e-4, 1e-2], [0.8e-4, 0.8e-2], [1.2e-4, 1.2e-2], color="0.85")
    right.set(
        xlabel="simulated probability", ylabel="closed form", title="Small probabilities, with a band of 20%"
    )
    save(figure, FIGURE)


if __name__ == "__main__":
    main()
