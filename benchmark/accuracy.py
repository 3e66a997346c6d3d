"""The closed form against simulation: the reference sets, harder draws, and braking."""

from __future__ import annotations

import dataclasses
import multiprocessing
from pathlib import Path

import numpy as np
from draws import KINDS, encounter, traffic_draw
from reference import NEAR_MISSES, cases

from collprob_ros.offline.figures import panels, save
from collprob_ros.offline.table import markdown
from collprob_ros.risk import CORNERS, Host, Objects, Options, Reaction, assess, simulate

FIGURE = Path("docs/images/accuracy.png")
DRAWS = range(1000, 1100)
PATHS = 30_000
BRAKING_PATHS = 10_000
STEP = 0.1  # s, of the simulation
LEAST = 1e-6  # the probability from which results are to be right in proportion
TIGHT = Options(tolerance=3e-5)
HEAD = ("Mean error", "95th percentile", "Worst")


def errors(values: object) -> list[str]:
    """For `HEAD`."""
    sizes = np.abs(values)
    return [f"{value:.4f}" for value in (sizes.mean(), np.percentile(sizes, 95), sizes.max())]


def reference_set() -> np.ndarray:
    """Returns (cases, 2) truths and results."""
    pairs, corners, times, paper, samples = [], [], [], [], []
    for _, scenario, truth in cases():
        host, one, options = scenario[:3]
        risks = assess(host, one, options)
        pairs.append([truth["probability"], risks.probability[0]])
        true_corners = [truth["corner_probability"][name] for name in CORNERS]
        corners.append(np.abs(risks.corner_probability[0] - true_corners).max())
        if truth["time_to_collision"] is not None:
            times.append(risks.time_to_collision[0] - truth["time_to_collision"])
        stepwise = assess(host, one, dataclasses.replace(options, sampler="stepwise"))
        paper.append(stepwise.corner_probability.max() - truth["probability"])
        samples.append(risks.samples[0])
    rows = [
        ["`probability`", *errors(np.diff(pairs))],
        ["`corner_probability`, the worst of four", *errors(corners)],
        ["`time_to_collision` [s]", *errors(times)],
        ["The paper's likeliest corner, by its sampler", *errors(paper)],
    ]
    print(markdown(("Reference set", *HEAD), rows))
    print(f"\nThe state of an object is computed {np.median(samples):.0f} times, in the median.\n")
    return np.array(pairs)


def near_misses() -> np.ndarray:
    """Returns (cases, 2) truths and results."""
    pairs = np.array(
        [[truth["probability"], assess(*case[:3]).probability[0]] for _, case, truth in cases(NEAR_MISSES)]
    )
    true, found = pairs[pairs[:, 0] >= LEAST].T
    off = np.abs(found / true - 1)
    print(f"{len(off)} near misses from {LEAST:g} up: {np.median(off):.0%} off in the median, ", end="")
    print(f"{off.max():.0%} at worst.\n")
    return pairs


def compared(job: tuple[Host, Objects]) -> list[float]:
    """The truth, the result, and the largest errors of a corner and of a side."""
    (truth,) = simulate(*job, paths=PATHS, step=STEP)
    risks = assess(*job)
    corner = np.abs(risks.corner_probability[0] - truth.corner_probability).max()
    side = np.abs(risks.side_probability[0] - truth.side_probability).max()
    return [truth.probability, risks.probability[0], corner, side]


def compared_braking(job: tuple[Host, Objects]) -> list[float]:
    """The true critical probability, and the result."""
    (truth,) = simulate(*job, paths=BRAKING_PATHS, step=STEP, reaction=Reaction())
    return [truth.probability, assess(*job, reaction=Reaction()).threats.critical_probability[0]]


def harder_draws() -> tuple[np.ndarray, np.ndarray]:
    """Returns the rows of `compared` for the jerk model and for the traffic model."""
    with multiprocessing.Pool() as pool:
        jerk = np.array(pool.map(compared, map(encounter, DRAWS), 1))
        traffic = np.array(pool.map(compared, map(traffic_draw, DRAWS), 1))
        braking = np.array(pool.map(compared_braking, map(traffic_draw, DRAWS), 1))
    groups = [(f"Jerk model: {kind}", jerk[k :: len(KINDS)]) for k, kind in enumerate(KINDS)]
    rows = [
        [name, *errors(part[:, 1] - part[:, 0]), f"{part[:, 2].max():.3f}", f"{part[:, 3].max():.3f}"]
        for name, part in [*groups, ("Traffic model: all kinds", traffic)]
    ]
    rows.append(["Its `critical_probability`", *errors(np.diff(braking)), "", ""])
    print(markdown(("Harder draws", *HEAD, "Worst corner", "Worst side"), rows) + "\n")
    return jerk, traffic


def own_error() -> None:
    """What the sampler and the heading's nodes add, against a hundredth of the tolerance."""
    rows = []
    for name, make in (("Jerk model", encounter), ("Traffic model", traffic_draw)):
        off = [assess(*job).probability - assess(*job, TIGHT).probability for job in map(make, DRAWS)]
        rows.append([name, *errors(off)])
    print(markdown(("Against a tight tolerance", *HEAD), rows))


def main() -> None:
    """Print the tables, and draw the figure."""
    reference = reference_set()
    small = near_misses()
    jerk, traffic = harder_draws()
    own_error()
    figure, (left, right) = panels(1, 2, (5.0, 3.6))
    sets = {"reference set": reference, "harder draws, jerk": jerk, "harder draws, traffic": traffic}
    for name, rows in sets.items():
        left.plot(rows[:, 0], rows[:, 1] - rows[:, 0], ".", label=name)
    left.set(xlabel="simulated probability", ylabel="closed form minus simulation", title="Error")
    left.legend(fontsize="small")
    right.axhspan(0.9, 1.1, color="0.85")
    right.semilogx(small[:, 0], small[:, 1] / small[:, 0], ".")
    right.set(xlabel="simulated probability", ylabel="closed form over simulation", ylim=(0.7, 1.3))
    right.set_title("Near misses, with a band of 10%")
    save(figure, FIGURE)


if __name__ == "__main__":
    main()
