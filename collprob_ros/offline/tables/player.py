"""Feeds a track table to monitors, one for each host of each scene."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from collprob_ros.formats.objects.names import ids_named
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.monitor.settings.classes import SIZES
from collprob_ros.monitor.settings.values import SettingError, Settings, nearest
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.playback import LEAD_IN, Played, Wishes

from .files import table_files
from .messages import OdometryWriter, object_list
from .scenes import Scene
from .table import read_table

_FIRST_STAMP = 1000 * SECOND  # of a run as the monitor sees it, to which a stamp of 0 would mean "not set"
_PAUSE = 2 * SECOND  # between runs, on the clock of `Played.recorded`
_MOST_LISTED = 10  # names in a message
# The settings that give each side of the host's box; the second is Autoware's, and replaces the first.
_BOX_SETTINGS = {"length": ("host.length", "wheel_base"), "width": ("host.width", "wheel_tread")}


def _nanoseconds(time: float) -> int:
    """Exact to the microsecond, also for seconds since 1970."""
    return round(time * 1e6) * 1000


def _listing(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


class TablePlayer:
    """A `Recording`. Raises InputError if the table cannot be read, or has no host."""

    def __init__(self, path: Path, wishes: Wishes, chosen: Mapping[str, Any]) -> None:
        self._path = path
        self._wishes = wishes
        self._chosen = chosen
        self._settings = Settings(chosen)
        table = read_table(path, wishes.columns)
        scenes = self._wished_scenes(table.scenes)
        self._runs = [(scene, hosts) for scene in scenes if (hosts := self._hosts(scene))]
        if not self._runs:
            raise InputError(f"{path}: {self._why_no_host(scenes)}")
        self.files = table_files(path)
        self.topics: dict[str, str] = {}
        self.damage: list[str] = []
        self.frames = sum(self._count_frames(scene, host) for scene, hosts in self._runs for host in hosts)
        if not self.frames:
            times = np.concatenate([scene.times for scene, _ in self._runs])
            span = f"its frames are from {times.min():.10g} to {times.max():.10g} s"
            raise InputError(f"{path}: no host has a row {wishes.stretch}; {span}")
        turns = _counted(sum(len(hosts) for _, hosts in self._runs), "host")
        self.notes = [
            f"table: {table.layout} layout; {_counted(len(self._runs), 'scene')}, {turns}",
            *(f"table: {note}" for note in table.notes),
            "host: its size is the table's, where that has one",
        ]
        if wishes.objects or wishes.odometry or wishes.trajectory:
            self.notes.append(
                "--objects, --odometry and --trajectory are for bags, and are not used for a table"
            )
        if wishes.host is None and (idle := [scene.name for scene in scenes if not scene.hosts]):
            self.notes.append(f"table: these scenes have no host, and are left out: {_listing(idle)}")

    def _wished_scenes(self, scenes: list[Scene]) -> list[Scene]:
        wish = self._wishes.scene
        if wish is None:
            return scenes
        names = [scene.name for scene in scenes]
        if wish not in names:
            known = f"not among {_listing(names)}" if any(names) else "the table has no scenes"
            raise InputError(f"{self._path}: --scene {wish}: {known}{nearest(wish, names)}")
        return [scenes[names.index(wish)]]

    def _hosts(self, scene: Scene) -> list[int]:
        if self._wishes.host is None:
            return scene.hosts
        return [body for body, name in enumerate(scene.ids) if name == self._wishes.host]

    def _why_no_host(self, scenes: list[Scene]) -> str:
        ids = _listing(list(dict.fromkeys(name for scene in scenes for name in scene.ids)))
        if self._wishes.host is None:
            return f"no body is a host or a vehicle; name one with --host: {ids}"
        return f"--host {self._wishes.host}: not among the ids {ids}"

    def _count_frames(self, scene: Scene, host: int) -> int:
        return sum(map(self._wishes.covers, scene.times[scene.tracks[host]].tolist()))

    def _settings_for(self, scene: Scene, host: int) -> Settings:
        """The host's box is the table's, else the user's, else that of its class."""
        own = scene.rows[scene.tracks[host]]
        box = self._settings.host_box
        changes = {"host.center_offset": 0.0}
        for (side, names), usual in zip(_BOX_SETTINGS.items(), SIZES[own["class"][0]], strict=False):
            sizes = own[side][own[side] > 0]
            if len(sizes):
                size = np.median(sizes)
            else:
                size = getattr(box, side) if set(names) & set(self._chosen) else usual
            changes |= {names[0]: float(size), names[1]: 0.0}
        try:
            return self._settings.changed(changes)
        except SettingError as error:
            raise InputError(f"{self._path}: the size of id {scene.ids[host]}: {error}") from error

    def __iter__(self) -> Iterator[Played]:
        start = -math.inf if self._wishes.start is None else self._wishes.start - LEAD_IN
        end = math.inf if self._wishes.end is None else self._wishes.end
        channel = Channel(ODOMETRY_TYPE, topic="the host's rows")
        writer = OdometryWriter(self._settings["host.frame"])
        begins = 0  # the present run, on the clock of `Played.recorded`
        for scene, hosts in self._runs:
            ids, id_type = ids_named(scene.ids)
            for host in hosts:
                monitor = Monitor(self._settings_for(scene, host))
                monitor.expect_odometry = True
                first, last = map(_nanoseconds, scene.times[scene.tracks[host][[0, -1]]].tolist())
                for frame in scene.frames(host, start, end):
                    elapsed = _nanoseconds(frame.time) - first
                    stamp = _FIRST_STAMP + elapsed
                    if (odometry := writer.message(stamp, frame.host)) is not None:
                        monitor.odometry(channel, odometry, stamp)
                    objects = object_list(stamp, frame.others, ids, id_type)
                    for answer in monitor.listed(objects, stamp, topic="the table") + monitor.release():
                        answer.risks.stamp = first + elapsed
                        if self._wishes.covers(frame.time):
                            yield Played(begins + elapsed, frame.time, answer, scene.name, scene.ids[host])
                begins += last - first + _PAUSE
