"""One scenario as a picture: the view from above, and the curves of its riskiest object."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from collprob_ros.monitor.drawing import risk_colors
from collprob_ros.risk import CORNERS, Risks
from collprob_ros.risk.arrays import Vectors
from collprob_ros.risk.sketch import sketch

from .errors import printable
from .figures import CORNER_COLORS, literal, panels, save
from .scenario import Scenario

_MOST_LABELS = 12


def _ring(axes: Any, points: Vectors, **style: Any) -> None:
    closed = np.append(points, points[0])
    axes.plot(closed.real, closed.imag, **style)


def _from_above(axes: Any, scenario: Scenario, risks: Risks, order: list[int]) -> None:
    horizon = scenario.options.horizon
    contact = risks.time_to_collision[order[0]] if order else np.nan
    end = horizon if np.isnan(contact) else min(horizon, contact + 1.0)
    times = np.append(np.linspace(0.0, end, 21), np.nan_to_num(contact))
    drawn = sketch(scenario.host, scenario.objects, scenario.options, times)
    colors, now, then = (
        risk_colors(np.nan_to_num(risks.probability, nan=1.0)),
        drawn.placed(),
        drawn.placed(-1),
    )
    _ring(axes, drawn.host_outline, color="black", label="host")
    axes.plot(drawn.host_position[:-1].real, drawn.host_position[:-1].imag, ":", color="black")
    for rank, k in enumerate(order):
        course, color = drawn.first[k], colors[k]
        label = (
            literal(f"{printable(scenario.ids[k])[:24]}: {risks.probability[k]:.3f}")
            if rank < _MOST_LABELS
            else None
        )
        _ring(axes, now[k], color=color, label=label, marker="." if np.ptp(now[k].real) == 0 else None)
        axes.plot(drawn.position[course, :-1].real, drawn.position[course, :-1].imag, ":", color=color)
        for ellipse in drawn.ellipses(np.array([course]), np.arange(0, 21, 5), vertices=48)[0]:
            _ring(axes, ellipse, color=color, linewidth=0.6)
    if not np.isnan(contact):
        moved = drawn.host_position[-1] + np.exp(1j * drawn.host_heading[-1]) * drawn.host_outline
        _ring(axes, moved, color="black", linestyle="--", label=f"both at {contact:.2f} s")
        _ring(axes, then[order[0]], color=colors[order[0]], linestyle="--")
        corner = risks.riskiest_corner_position[order[0]]
        axes.plot(corner.real, corner.imag, "o", color="#cc00cc", label="riskiest corner")
    axes.set(xlabel="x [m]", ylabel="y [m]", title=f"Paths and ellipses of two deviations, to {end:.1f} s")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(fontsize="small")


def plot_scenario(scenario: Scenario, risks: Risks, path: Path, kind: str) -> None:
    """`kind` is a file format that Matplotlib knows."""
    order = np.argsort(-risks.probability, kind="stable").tolist()
    figure, (above, spare, rate, total) = panels(2, 2, (5.5, 3.4))
    spare.remove()
    above.set_subplotspec(above.get_gridspec()[0, :])
    _from_above(above, scenario, risks, order)
    if order:
        edges, times = np.linspace(0.0, scenario.options.horizon, 101), risks.times.take(np.array(order[:1]))
        reached, rates = np.array([times.probability(edge)[0] for edge in edges]).T, times.intensity(edges)[0]
        for part, (name, color) in enumerate(zip(("body", *CORNERS), ("black", *CORNER_COLORS), strict=True)):
            style = {"color": color, "label": name.replace("_", " "), "linewidth": 1.2 if part else 2.2}
            rate.plot(0.5 * (edges[1:] + edges[:-1]), rates[part], **style)
            total.plot(edges, reached[part], **style)
        total.legend(fontsize="small")
        rate.set_title(literal(f"First entries of {printable(scenario.ids[order[0]])[:24]}"))
    rate.set(xlabel="time [s]", ylabel="intensity [1/s]")
    total.set(xlabel="time [s]", ylabel="probability", ylim=(-0.02, 1.02), title="Contact by that time")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
        save(figure, path, kind)
