"""One scenario as a picture: the view from above, and the curves of its riskiest object."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from collprob_ros.monitor.drawing import risk_colors
from collprob_ros.risk import CORNERS, Risks, Simulation, assess
from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.sketch import sketch
from collprob_ros.risk.timing import reached_by

from .errors import printable
from .figures import CORNER_COLORS, literal, panels, save
from .scenario import Scenario
from .summary.listing import short_id

_MOST_LABELS = 12
_LONGEST_NAME = 24  # characters
_AFTER_CONTACT = 1.0  # s for which the paths go on
_PATH_STEPS = 20
_ELLIPSE_EVERY = 5  # steps
_CURVE_STEPS = 250
_STEPS_PER_BIN = 5  # of a simulation's histogram
_PARTS = (("body", "black"), *zip(CORNERS, CORNER_COLORS, strict=True))


def _name(scenario: Scenario, index: int) -> str:
    return literal(printable(short_id(scenario.ids[index]))[:_LONGEST_NAME])


def _ring(axes: Any, points: Vectors, **style: Any) -> None:
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)


def _from_above(axes: Any, scenario: Scenario, risks: Risks, order: list[int]) -> None:
    horizon = scenario.options.horizon
    contact = risks.time_to_collision[order[0]] if order else math.nan
    end = horizon if math.isnan(contact) else min(horizon, contact + _AFTER_CONTACT)
    times = np.append(np.linspace(0.0, end, _PATH_STEPS + 1), np.nan_to_num(contact))
    drawn = sketch(scenario.host, scenario.objects, scenario.options, times, scenario.age)
    colors = risk_colors(np.nan_to_num(risks.probability, nan=1.0))
    now = drawn.placed()
    with_ellipse = np.arange(0, _PATH_STEPS + 1, _ELLIPSE_EVERY)
    _ring(axes, drawn.host_outline, color="black", label="host")
    axes.plot(drawn.host_position[:-1].real, drawn.host_position[:-1].imag, ":", color="black")
    for rank, k in enumerate(order):
        label = f"{_name(scenario, k)}: {risks.probability[k]:.3f}" if rank < _MOST_LABELS else None
        _ring(axes, now[k], color=colors[k], label=label, marker="." if np.ptp(now[k].real) == 0 else None)
        for course in drawn.position[drawn.owner == k, :-1]:
            axes.plot(course.real, course.imag, ":", color=colors[k])
        for ellipse in drawn.ellipses(drawn.first[k : k + 1], with_ellipse, vertices=48)[0]:
            _ring(axes, ellipse, color=colors[k], linewidth=0.6)
    if not math.isnan(contact):
        moved = drawn.host_position[-1] + np.exp(1j * drawn.host_heading[-1]) * drawn.host_outline
        _ring(axes, moved, color="black", linestyle="--", label=f"both at {contact:.2f} s")
        _ring(axes, drawn.placed(-1)[order[0]], color=colors[order[0]], linestyle="--")
        corner = risks.riskiest_corner_position[order[0]]
        axes.plot(corner.real, corner.imag, "o", color="#cc00cc", label="riskiest corner")
    axes.set(xlabel="x [m]", ylabel="y [m]", title=f"Paths and ellipses of two deviations, to {end:.1f} s")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(fontsize="small")


def contact_curves(scenario: Scenario, index: int) -> tuple[Floats, Floats]:
    """(k,) times, and (body and corners, k) the probability of contact by then.

    The adaptive sampler's few long steps get the sum right, but not the shape. So this samples evenly.
    """
    edges = np.linspace(0.0, scenario.options.horizon, _CURVE_STEPS + 1)
    even = dataclasses.replace(scenario.options, sampler="uniform", time_step=edges[1])
    with np.errstate(all="ignore"):
        times = assess(scenario.host, scenario.objects.take(np.array([index])), even, age=scenario.age).times
    return edges, reached_by(times, edges)[0]


def _simulated_curves(simulation: Simulation, edges: Floats) -> Floats:
    firsts = np.sort(np.column_stack([simulation.first_time, simulation.corner_time]), axis=0).T
    return np.array([first.searchsorted(edges, side="right") / len(first) for first in firsts])


def _curves(rate: Any, total: Any, edges: Floats, reached: Floats, *, simulated: bool) -> None:
    middles = 0.5 * (edges[1:] + edges[:-1])
    for (name, color), values in zip(_PARTS, reached, strict=True):
        if simulated:
            label = "simulated" if name == "body" else None
            style = {"linestyle": "", "marker": "o", "markersize": 3.5, "fillstyle": "none", "label": label}
        else:
            style = {"linewidth": 2.2 if name == "body" else 1.2, "label": name.replace("_", " ")}
        rate.plot(middles, np.diff(values) / np.diff(edges), color=color, **style)
        total.plot(edges, values, color=color, **style)


def plot_scenario(
    scenario: Scenario, risks: Risks, simulations: Sequence[Simulation], path: Path, kind: str
) -> None:
    """`simulations` are none, or one for each object. `kind` is a file format that Matplotlib knows."""
    order = np.argsort(-risks.probability, kind="stable").tolist()
    figure, (above, spare, rate, total) = panels(2, 2, (5.5, 3.4))
    spare.remove()
    above.set_subplotspec(above.get_gridspec()[0, :])
    _from_above(above, scenario, risks, order)
    if order:
        edges, reached = contact_curves(scenario, order[0])
        _curves(rate, total, edges, reached, simulated=False)
        if simulations:
            bins = edges[::_STEPS_PER_BIN]
            _curves(rate, total, bins, _simulated_curves(simulations[order[0]], bins), simulated=True)
        total.legend(fontsize="small")
        rate.set_title(f"First entries of object {_name(scenario, order[0])}")
    rate.set(xlabel="time [s]", ylabel="intensity [1/s]")
    total.set(xlabel="time [s]", ylabel="probability", ylim=(-0.02, 1.02), title="Contact by that time")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
        save(figure, path, kind)
