"""Recorded and built-in drives as message streams, and the score of an alarm on them."""

from __future__ import annotations

import collections
import csv
import dataclasses
import gzip
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from messages import CARLA, TRACKED, encode, object_fields

from collprob_ros import drives
from collprob_ros.drives import Frame, touching
from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body, odometry_message, planar_covariance
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.monitor.settings.values import Settings

DATA = Path(os.environ.get("COLLPROB_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
START = 1_000 * 10**9  # ns


class Episode(NamedTuple):
    """One host in one scene, up to its first contact."""

    name: str
    kind: str  # the type of its object messages
    frames: list[Frame]
    messages: list[tuple[bytes, bytes]]  # odometry and objects

    @property
    def collides(self) -> bool:
        return self.frames[-1].contact

    @property
    def times(self) -> np.ndarray:
        return np.array([frame.time for frame in self.frames])


def _episode(name: str, kind: str, frames: list[Frame], *, as_ngsim: bool = False) -> Episode:
    messages = []
    for frame in frames:
        stamp, others = START + round(frame.time * 1e9), frame.others
        if kind == TRACKED:  # Autoware's tracker gives no acceleration
            others = [
                dataclasses.replace(
                    body, acceleration=0j, variances=(*body.variances[:2], 0.0, *body.variances[3:])
                )
                for body in others
            ]
        fields = object_fields(kind, stamp, others)
        for item in fields["objects"] if as_ngsim else []:  # synthetic variances
            item["kinematics"]["pose_with_covariance"]["covariance"] = planar_covariance(0.04, 0.04, 0.002)
            item["kinematics"]["twist_with_covariance"]["covariance"] = planar_covariance(0.5, 0.01, 0.005)
        messages.append((odometry_message(stamp, frame.host), encode(kind, fields)))
    return Episode(name, kind, frames, messages)


def built_in(name: str, kind: str, seed: int) -> Episode:
    """One of the package's drives."""
    return _episode(name, kind, list(drives.frames(drives.DRIVES[name], seed)))


def recorded(source: str, data: Path = DATA) -> Iterator[Episode]:
    """Of `carla` or `ngsim`. Episodes of under ten frames are left out."""
    scenes: dict = collections.defaultdict(lambda: collections.defaultdict(dict))
    hosts: dict = {}
    with gzip.open(data / f"{source}_tracks.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            n = {key: float(value) for key, value in row.items() if key not in ("scene", "role", "class")}
            vectors = (complex(n[prefix + "x"], n[prefix + "y"]) for prefix in ("", "v", "a"))
            body = Body(
                int(n["id"]), next(vectors), n["heading"], *vectors, n["yaw_rate"], n["length"], n["width"]
            )
            body = dataclasses.replace(body, classification=Class[row["class"].upper()])
            scenes[row["scene"]][n["time"]][body.id] = body
            if row["role"] != "other":
                hosts[row["scene"], body.id] = None
    for scene, host_id in hosts:
        frames = []
        for time, bodies in sorted(scenes[scene].items()):
            if host := bodies.get(host_id):
                others = [body for body in bodies.values() if body is not host]
                near = (
                    body for body in others if abs(body.position - host.position) < body.length + host.length
                )
                frames.append(Frame(time, host, others, any(touching(host, body) for body in near)))
                if frames[-1].contact:
                    break
        if len(frames) >= 10:
            yield _episode(
                f"{scene}/{host_id}",
                CARLA if source == "carla" else TRACKED,
                frames,
                as_ngsim=source == "ngsim",
            )


def monitored(episode: Episode, settings: Settings) -> list[RiskArray]:
    """The monitor's answer to every frame."""
    host = episode.frames[0].host
    monitor = Monitor(settings.changed({"host.length": host.length, "host.width": host.width}))
    odometry, objects, answers = Channel(ODOMETRY_TYPE), Channel(episode.kind), []
    for first, second in episode.messages:
        answers += monitor.odometry(odometry, first) + monitor.objects(objects, second, 0)
    return [answer.risks for answer in answers]


def lead(times: np.ndarray, alarm: np.ndarray) -> float:
    """For how long the alarm has been on, unbroken, at the last frame."""
    off = np.flatnonzero(~alarm)
    return float(times[-1] - times[min(off[-1] + 1, len(times) - 1) if len(off) else 0])


def switches_on(alarm: np.ndarray) -> int:
    """How often the alarm turns on."""
    return int((np.diff(alarm.astype(int), prepend=0) > 0).sum())
