"""Recorded and built-in drives as message streams, and the monitor's answers to them."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from dialects import (
    BRIDGE,
    NATIVE,
    RADAR_TRACKS,
    START,
    TRACKER,
    TRACKER_WITH_VARIANCES,
    Dialect,
    Known,
    messages_of,
    with_gaps,
    with_lanes,
)

from collprob_ros import drives
from collprob_ros.drives import Frame, touching
from collprob_ros.formats.codes import Class
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.monitor.result import Assessment
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.tables.scenes import Scene
from collprob_ros.offline.tables.table import read_table

DATA = Path(os.environ.get("COLLPROB_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
SENT_AS = {"carla": BRIDGE, "ngsim": TRACKER_WITH_VARIANCES, "hundredcar": RADAR_TRACKS, "quadris": BRIDGE}

_FEWEST_FRAMES = 10


@dataclass
class Episode:
    """One host in one scene."""

    name: str
    dialect: Dialect
    frames: list[Frame]

    @property
    def collides(self) -> bool:
        return self.frames[-1].contact

    @property
    def times(self) -> np.ndarray:
        return np.array([frame.time for frame in self.frames])

    @functools.cached_property
    def messages(self) -> list[tuple[bytes, bytes]]:
        """Odometry and objects."""
        return [messages_of(frame, self.dialect) for frame in self.frames]

    def sent_as(self, dialect: Dialect, seed: int = 0) -> Episode:
        return Episode(self.name, dialect, with_gaps(self.frames, dialect, seed))


def built_in(name: str, dialect: Dialect | str, seed: int) -> Episode:
    """One of the package's drives, in a dialect or a plain message type."""
    if isinstance(dialect, str):
        dialect = {plain.kind: plain for plain in (NATIVE, BRIDGE, TRACKER)}[dialect]
    drive = drives.DRIVES[name]
    frames = [with_lanes(frame, drive) for frame in drives.frames(drive, seed)]
    return Episode(name, dialect, with_gaps(frames, dialect, seed))


def _body(row: np.void) -> Known:
    values = dict(zip(row.dtype.names, np.nan_to_num(row.tolist()).tolist(), strict=True))
    covariance = np.zeros((6, 6))
    for first, names in ((0, ("var_x", "cov_xy", "var_y")), (2, ("var_vx", "cov_vxvy", "var_vy"))):
        xx, xy, yy = map(values.get, names)
        covariance[first : first + 2, first : first + 2] = [[xx, xy], [xy, yy]]
    return Known(
        id=int(values["body"]),
        position=complex(values["x"], values["y"]),
        velocity=complex(values["vx"], values["vy"]),
        acceleration=complex(values["ax"], values["ay"]),
        classification=Class(int(values["class"])),
        covariance=covariance,
        **{name: values[name] for name in ("heading", "yaw_rate", "length", "width")},
    )


def episode_of(source: str, scene: Scene, host: int) -> Episode:
    """Cut at the first contact, but for radar tracks, whose boxes touch without a crash."""
    frames = []
    for time, own, rows in scene.frames(host):
        body = _body(own)
        others = [_body(row) for row in rows]
        near = (other for other in others if abs(other.position - body.position) < other.length + body.length)
        frames.append(
            Frame(time, body, others, source != "hundredcar" and any(touching(body, other) for other in near))
        )
        if frames[-1].contact:
            break
    return Episode(f"{scene.name}/{scene.ids[host]}", SENT_AS[source], frames)


def scenes_of(source: str, data: Path = DATA) -> list[Scene]:
    """Of `carla`, `ngsim`, `hundredcar` or `quadris`."""
    return list(read_table(data / f"{source}_tracks.csv.gz").scenes)


def recorded(source: str, data: Path = DATA, scenes: list[Scene] | None = None) -> Iterator[Episode]:
    """Of all scenes, or of some. Very short episodes are left out."""
    for scene in scenes or scenes_of(source, data):
        for host in scene.hosts:
            if len((episode := episode_of(source, scene, host)).frames) >= _FEWEST_FRAMES:
                yield episode


def assessed(episode: Episode, settings: Settings) -> Iterator[Assessment]:
    """By a monitor that knows the host's size."""
    host = episode.frames[0].host
    monitor = Monitor(settings.changed({"host.length": host.length, "host.width": host.width}))
    odometry = Channel(ODOMETRY_TYPE)
    objects = Channel(episode.dialect.kind)
    for frame, (first, second) in zip(episode.frames, episode.messages, strict=True):
        yield from monitor.odometry(odometry, first)
        yield from monitor.objects(objects, second, START + round(frame.time * 1e9))


def monitored(episode: Episode, settings: Settings) -> list[RiskArray]:
    """The monitor's answer to every frame."""
    return [assessment.risks for assessment in assessed(episode, settings)]


def lead(times: np.ndarray, alarm: np.ndarray) -> float:
    """For how long the alarm has been on, unbroken, at the last frame."""
    off = np.flatnonzero(~alarm)
    return float(times[-1] - times[min(off[-1] + 1, len(times) - 1) if len(off) else 0])


def switches_on(alarm: np.ndarray) -> int:
    """How often the alarm turns on."""
    return int((np.diff(alarm.astype(int), prepend=0) > 0).sum())
