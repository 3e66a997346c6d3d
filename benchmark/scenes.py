"""Seeded frames of traffic, with variances like those of Autoware's tracker."""

from __future__ import annotations

import cmath
import dataclasses
import math
import struct
from typing import Any

import numpy as np
from messages import PREDICTED, TRACKED, encode, object_fields, path_fields

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body, odometry_message, planar_covariance
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor

HOST = Body(0, 0j, velocity=12 + 0j, variances=(0.004, 0.02, 0.0, 7e-5, 1e-4))
THREAT = 0.001  # probability from which an object counts as threatening

_PATH_TIMES = np.arange(21) * 0.5  # s, as Autoware's
_LANE_WIDTH = 3.5  # m
_LANE_CHANGE_WAY = 50.0  # m
_SIZES = {
    Class.CAR: (4.5, 1.8),
    Class.TRUCK: (9.0, 2.5),
    Class.BICYCLE: (1.9, 0.6),
    Class.PEDESTRIAN: (0.6, 0.6),
}


def _body(rng: np.random.Generator, label: Class, position: complex, heading: float, speed: float) -> Body:
    heading += rng.normal(0, 0.02)
    variances = (rng.uniform(0.01, 0.13), rng.uniform(0.5, 1.0), 0.0, rng.uniform(0.001, 0.01), 0.005)
    velocity = speed * cmath.exp(1j * heading)
    return Body(
        0,
        position,
        heading,
        velocity,
        0j,
        rng.normal(0, 0.01),
        *_SIZES[label],
        1.6,
        label,
        variances=variances,
    )


def _townsman(rng: np.random.Generator) -> Body:
    """On a street of four lanes with parked cars and pavements, or on one that crosses it."""
    along = rng.uniform(-100, 150)
    side = rng.choice([-1, 1])
    kind = rng.random()
    vehicle = Class.TRUCK if rng.random() < 0.1 else Class.CAR
    if kind < 0.35:
        lane = rng.choice([0.0, -3.5, 3.5, 7.0])
        if lane == 0:  # clear of the host
            along += math.copysign(10, along)
        return _body(rng, vehicle, complex(along, lane), math.pi if lane > 0 else 0.0, rng.uniform(7, 15))
    if kind < 0.55:
        return _body(rng, vehicle, complex(along, 1.75 + 8.3 * side), 0.0, 0.0)
    if kind < 0.75:
        return _body(
            rng, Class.PEDESTRIAN, complex(along, 1.75 + 11.5 * side), rng.uniform(-3, 3), rng.uniform(0, 1.6)
        )
    if kind < 0.8:
        return _body(
            rng,
            Class.BICYCLE,
            complex(along, 1.75 + 6.8 * side),
            math.pi if side > 0 else 0.0,
            rng.uniform(3, 7),
        )
    return _body(rng, vehicle, complex(45 + 2 * side, along / 2), side * math.pi / 2, rng.uniform(0, 12))


def _attacker(rng: np.random.Generator) -> Body:
    """Aimed near to where the host will be, from any side. Its heading is 3 to 11 degrees uncertain."""
    time = rng.uniform(1.5, 4.5)
    heading = rng.uniform(-math.pi, math.pi)
    speed = rng.uniform(3, 15)
    meeting = HOST.velocity * time + complex(*rng.normal(0, 1.5, 2))
    body = _body(rng, Class.CAR, meeting - speed * time * cmath.exp(1j * heading), heading, speed)
    return dataclasses.replace(body, variances=(*body.variances[:3], rng.uniform(0.05, 0.2) ** 2, 0.005))


def _fields(kind: str, bodies: list[Body]) -> dict[str, Any]:
    """With the stamp 0. Pedestrians are cylinders."""
    fields = object_fields(kind, 0, [dataclasses.replace(body, id=k + 1) for k, body in enumerate(bodies)])
    twist = "initial_twist_with_covariance" if kind == PREDICTED else "twist_with_covariance"
    for item, body in zip(fields["objects"], bodies, strict=True):
        walks = body.classification == Class.PEDESTRIAN
        item["shape"]["type"] = int(walks)
        speeds = (0.1, 0.1) if walks else (body.variances[1], 0.01)
        item["kinematics"][twist]["covariance"] = planar_covariance(*speeds, body.variances[4])
    return fields


def tracked_message(bodies: list[Body]) -> bytes:
    """`TrackedObjects` with the stamp 0."""
    return encode(TRACKED, _fields(TRACKED, bodies))


def predicted_message(bodies: list[Body]) -> bytes:
    """`PredictedObjects` with 1 to 3 paths each: straight on, and into the next lane on either side."""
    fields = _fields(PREDICTED, bodies)
    for number, (item, body) in enumerate(zip(fields["objects"], bodies, strict=True)):
        straight = body.position + body.velocity * _PATH_TIMES
        aside = 1j * cmath.exp(1j * body.heading) * lane_change(abs(body.velocity) * _PATH_TIMES)
        paths = (straight, straight + aside, straight - aside)[: 1 + number % 3]
        confidences = (0.7, 0.15, 0.15)
        item["kinematics"]["predicted_paths"] = list(map(path_fields, paths, confidences))
    return encode(PREDICTED, fields)


def lane_change(way: np.ndarray) -> np.ndarray:
    """m to the side, after so many metres."""
    share = np.minimum(way / _LANE_CHANGE_WAY, 1.0)
    return _LANE_WIDTH * share * share * (3 - 2 * share)


def moved(body: Body, time: float) -> Body:
    """As it is that many seconds later, at its velocity and yaw rate."""
    turn = cmath.exp(0.5j * body.yaw_rate * time)
    return dataclasses.replace(
        body,
        position=body.position + body.velocity * turn * time,
        heading=body.heading + body.yaw_rate * time,
        velocity=body.velocity * turn * turn,
    )


def stamped(message: bytes, stamp: int) -> bytes:
    """The same message with another stamp in its header."""
    return message[:4] + struct.pack("<iI", *divmod(stamp, 10**9)) + message[12:]


def _chosen(candidates: list[Body], threats: int, others: int) -> list[Body]:
    monitor = Monitor()
    monitor.odometry(Channel(ODOMETRY_TYPE), odometry_message(0, HOST))
    table = monitor.objects(Channel(TRACKED), tracked_message(candidates), 0)[0].risks.objects
    risky = table["probability"] > THREAT
    index = np.concatenate(
        [np.sort(table["index"][risky])[:threats], np.sort(table["index"][~risky])[:others]]
    )
    return [candidates[k] for k in np.sort(index)]


def city(count: int = 100, seed: int = 0) -> list[Body]:
    """One object in ten is threatening. Beyond 1,000 objects, they repeat."""
    rng = np.random.default_rng(seed)
    distinct = min(count, 1000)
    bodies = _chosen(
        [_townsman(rng) for _ in range(2 * distinct + 100)], distinct // 10, distinct - distinct // 10
    )
    return bodies * (count // distinct)


def threats(count: int = 100, seed: int = 0) -> list[Body]:
    """All are threatening."""
    rng = np.random.default_rng(seed)
    return _chosen([_attacker(rng) for _ in range(2 * count + 5)], count, 0)
