"""The frames of a drive as each kind of stack would send them. Every variance added here is synthetic."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from messages import CARLA, PREDICTED, TRACKED, Fields, encode, object_fields, path_fields

from collprob_ros.drives import Drive, Frame
from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import NATIVE_TYPE, Body, odometry_fields, planar_covariance
from collprob_ros.formats.registry import ODOMETRY_TYPE

START = 1_000 * 10**9  # ns

# Autoware's, as recorded: of a track's pose and twist, and of the odometry's twist.
_POSE = planar_covariance(0.04, 0.04, 0.002)
_TWIST = planar_covariance(0.5, 0.01, 0.005)
_ODOMETRY = planar_covariance(0.18, 0.0, 0.01)
_SLOWEST_PATH = 1.39  # m/s; below it a vehicle's path stands, and at it a pedestrian's goes to a kerb
_PATH_TIMES = np.arange(21) / 2  # s


class Dialect(NamedTuple):
    """A type of object message, and what its publisher does to the plain fields."""

    kind: str
    edit: Callable[[Fields, Body], None] = lambda item, body: None
    filtered_odometry: bool = False  # with the momentary variances of Autoware's filter
    missing: float = 0.0  # the share of frames that are dropped, and of objects that a frame lacks


def _no_acceleration(item: Fields, body: Body) -> None:
    """Autoware's tracker gives none."""
    for name in [name for name in item["kinematics"] if "acceleration" in name]:
        del item["kinematics"][name]


def _tracker_variances(item: Fields, body: Body) -> None:
    _no_acceleration(item, body)
    for name, part in item["kinematics"].items():
        if name.endswith("with_covariance"):
            part["covariance"] = _POSE if "pose" in name else _TWIST


def _predicted(item: Fields, body: Body) -> None:
    """Paths keep the speed. A vehicle's follows its lane, which the body's `curvature` stands for."""
    _tracker_variances(item, body)
    speed = abs(body.velocity)
    turn = getattr(body, "curvature", 0.0) * speed * _PATH_TIMES
    ways = [body.velocity * _PATH_TIMES * np.exp(0.5j * turn) * np.sinc(turn / (2 * np.pi))]
    if body.classification == Class.PEDESTRIAN:
        ways += [side * _SLOWEST_PATH * _PATH_TIMES for side in (1j, -1j)]
    elif speed < _SLOWEST_PATH:
        ways = [0 * _PATH_TIMES]
    item["kinematics"]["predicted_paths"] = [path_fields(body.position + way, 1 / len(ways)) for way in ways]


@dataclasses.dataclass(frozen=True)
class Known(Body):
    """A body, with what a recording or a map knows about it beyond that."""

    curvature: float = 0.0  # 1/m, of its lane
    covariance: np.ndarray | None = None  # (6, 6)


def _own_covariance(item: Fields, body: Body) -> None:
    item["covariance"] = body.covariance.ravel()
    item["heading_variance"] = 0.01


NATIVE = Dialect(NATIVE_TYPE)
BRIDGE = Dialect(CARLA)
TRACKER = Dialect(TRACKED, _no_acceleration)
TRACKER_WITH_VARIANCES = Dialect(TRACKED, _tracker_variances)
RADAR_TRACKS = Dialect(NATIVE_TYPE, _own_covariance)
AUTOWARE = Dialect(PREDICTED, _predicted, filtered_odometry=True, missing=0.05)


def with_lanes(frame: Frame, drive: Drive) -> Frame:
    """What a map would add: each object's lane bends as the object truly does."""
    true = [other(frame.time) for other in drive.others]
    curvatures = [body.yaw_rate / abs(body.velocity) if body.velocity else 0.0 for body in true]
    others = [Known(**vars(body), curvature=k) for body, k in zip(frame.others, curvatures, strict=True)]
    return frame._replace(others=others)


def with_gaps(frames: list[Frame], dialect: Dialect, seed: int) -> list[Frame]:
    """The last frame stays, as it holds the contact."""
    if not dialect.missing:
        return frames
    random = np.random.default_rng(seed)
    kept = [frame for frame in frames if random.random() >= dialect.missing or frame is frames[-1]]
    return [
        frame._replace(others=[body for body in frame.others if random.random() >= dialect.missing])
        for frame in kept
    ]


def messages_of(frame: Frame, dialect: Dialect) -> tuple[bytes, bytes]:
    """The odometry and the objects."""
    stamp = START + round(frame.time * 1e9)
    odometry = odometry_fields(stamp, frame.host)
    if dialect.filtered_odometry:
        odometry["twist"] = odometry["twist"][0], _ODOMETRY
    objects = object_fields(dialect.kind, stamp, frame.others)
    for item, body in zip(objects["objects"], frame.others, strict=True):
        dialect.edit(item, body)
    return encode(ODOMETRY_TYPE, odometry), encode(dialect.kind, objects)
