"""Built-in encounters after Euro NCAP's test scenarios. Nobody in them reacts."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body

_KMH = 1 / 3.6
_PEDESTRIAN: dict[str, Any] = {"length": 0.5, "width": 0.5, "classification": Class.PEDESTRIAN}
_CYCLIST: dict[str, Any] = {"length": 1.9, "width": 0.5, "classification": Class.BICYCLE}

Mover = Callable[[float], Body]


def mover(
    position: complex,
    speed: float,
    heading: float = 0.0,
    *,
    braking: tuple[float, float] = (math.inf, 1.0),
    bend: tuple[float, float] = (0.0, math.inf),
    **looks: Any,
) -> Mover:
    """`braking` is (from when, m/s^2), to standstill. `bend` is (after how many m, radius), left positive."""

    def at(time: float) -> Body:
        braked = min(max(time - braking[0], 0.0), speed / braking[1])
        current = speed - braking[1] * braked
        way = speed * min(time, braking[0]) + 0.5 * (speed + current) * braked
        straight, curvature = min(way, bend[0]), (way >= bend[0]) / bend[1]
        turn = (way - straight) * curvature
        arc = (way - straight) * cmath.exp(0.5j * turn) * float(np.sinc(turn / (2 * math.pi)))
        forward = cmath.exp(1j * (heading + turn))
        acceleration = forward * complex(-braking[1] * (braked > 0 and current > 0), current**2 * curvature)
        place = position + cmath.exp(1j * heading) * (straight + arc)
        return Body(0, place, heading + turn, current * forward, acceleration, current * curvature, **looks)

    return at


class Drive(NamedTuple):
    """One encounter."""

    description: str
    collides: bool
    host: Mover
    others: list[Mover]


def _ahead() -> Iterator[tuple[str, Drive]]:
    host = mover(0, 50 * _KMH)
    for overlap, aside in ((100, 0.0), (75, 0.45), (50, -0.9), (25, 1.35)):
        for name, text, other in (
            ("standing", "stands", mover(complex(60, aside), 0)),
            ("slower", "drives at 20 km/h", mover(complex(40, aside), 20 * _KMH)),
            (
                "braking",
                "12 m ahead brakes at 6 m/s^2",
                mover(complex(16.5, aside), 50 * _KMH, braking=(2, 6)),
            ),
            (
                "slowing",
                "40 m ahead brakes at 2 m/s^2",
                mover(complex(44.5, aside), 50 * _KMH, braking=(1, 2)),
            ),
        ):
            yield (
                f"{name}_{overlap}",
                Drive(f"At 50 km/h; a car {text}, with {overlap}% overlap", True, host, [other]),
            )


def _others() -> dict[str, Drive]:
    town, left = mover(0, 50 * _KMH), math.pi / 2
    radius, meeting = 100.0, 1.1  # of the bend, and the angle at which the oncoming car starts
    oncoming = 1j * radius - 1j * (radius - 3.5) * cmath.exp(1j * meeting)
    return {
        "pedestrian": Drive(
            "At 40 km/h; a pedestrian crosses from the right at 5 km/h",
            True,
            mover(0, 40 * _KMH),
            [mover(47 - 6j, 5 * _KMH, left, **_PEDESTRIAN)],
        ),
        "cyclist": Drive(
            "At 40 km/h; a cyclist crosses from the right at 15 km/h",
            True,
            mover(0, 40 * _KMH),
            [mover(47 - 16.7j, 15 * _KMH, left, **_CYCLIST)],
        ),
        "street": Drive(
            "At 40 km/h, between parked and oncoming cars; a cyclist crosses from the right",
            True,
            mover(0, 40 * _KMH),
            [
                mover(47 - 16.7j, 15 * _KMH, left, **_CYCLIST),
                mover(85 + 3.6j, 32 * _KMH, math.pi),
                mover(120 + 3.6j, 40 * _KMH, math.pi),
                *(mover(x - 3.1j, 0) for x in (14, 21, 28)),
            ],
        ),
        "turn_across": Drive(
            "At 15 km/h, turning left across a car that comes at 45 km/h",
            True,
            mover(0, 15 * _KMH, bend=(12.0, 11.75)),
            [mover(81 + 3.5j, 45 * _KMH, math.pi)],
        ),
        "parked_cars": Drive(
            "At 50 km/h, passing parked cars at 0.7 m",
            False,
            town,
            [mover(x - 2.5j, 0) for x in range(35, 90, 6)],
        ),
        "bend": Drive(
            "At 50 km/h, meeting a car in a bend of 100 m radius",
            False,
            mover(0, 50 * _KMH, bend=(0.0, radius)),
            [mover(oncoming, 50 * _KMH, meeting + math.pi, bend=(0.0, 3.5 - radius))],
        ),
        "following": Drive(
            "At 50 km/h, following a car at 1 s", False, town, [mover(4.5 + 50 * _KMH, 50 * _KMH)]
        ),
        "queue": Drive(
            "From 50 km/h, braking at 3 m/s^2 to stop 2 m behind a queue",
            False,
            mover(0, 50 * _KMH, braking=(2, 3)),
            [mover(66.4 + 6.5 * k, 0) for k in range(3)],
        ),
    }


DRIVES = {**dict(_ahead()), **_others()}
