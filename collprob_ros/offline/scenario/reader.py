"""Reads a scenario file."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.cdr.steps import MOST_ITEMS
from collprob_ros.monitor.settings.values import SettingError, Settings
from collprob_ros.offline.documents import load
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.fields import Fields
from collprob_ros.risk import Host, Objects, Options
from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.inputs import MODELS

from .objects import OBJECT_FIELDS, read_object
from .paths import host_path, joined

_TOP = ("horizon", "host", "objects", "description", "age", "settings")
_OF_TRAFFIC = ("acceleration", "lateral_acceleration", "yaw_rate_time")
_HOST = (
    *("length", "width", "speed", "yaw_rate", "model", "speed_std", "yaw_rate_std"),
    *("lateral_speed", "center_offset", "path", *_OF_TRAFFIC),
)


class Scenario(NamedTuple):
    """Ready for `assess`."""

    host: Host
    objects: Objects
    options: Options
    ids: list[str]
    classes: list[int]
    points: list[Vectors]  # each object's further salient points
    beliefs: Floats
    age: float
    settings: Settings
    hints: list[str]  # about values that are allowed, but probably not meant

    def padded_points(self) -> Vectors:
        """(n, k) filled up with the reference point."""
        most = max(map(len, self.points), default=0)
        padded = [np.pad(points, (0, most - len(points))) for points in self.points]
        return np.array(padded, dtype=complex).reshape(len(self.ids), most)


def _host(fields: Fields, settings: Settings, usual_model: str) -> Host:
    model = fields.choice("model", MODELS, usual_model)
    for name in _OF_TRAFFIC:
        if model == "jerk" and fields.number(name, 0.0):
            raise fields.error(name, "needs model: traffic")
    return Host(
        length=settings.host_box.length,
        width=settings.host_box.width,
        center_offset=complex(*fields.array("center_offset", (2,), (0, 0))),
        model=model,
        speed=fields.number("speed"),
        lateral_speed=fields.number("lateral_speed", 0.0),
        yaw_rate=fields.angle("yaw_rate", 0.0),
        acceleration=fields.number("acceleration", 0.0),
        lateral_acceleration=fields.number("lateral_acceleration", 0.0),
        speed_std=fields.number("speed_std", 0.0, signed=False),
        yaw_rate_std=fields.angle("yaw_rate_std", 0.0, signed=False),
        yaw_rate_time=fields.positive("yaw_rate_time") if "yaw_rate_time" in fields else None,
        path=host_path(fields),
    )


def _stated(top: Fields, host: Fields, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that the file and the user give. A later one wins."""
    stated = top.settings("settings")
    if "horizon" in top:
        stated["horizon"] = top.number("horizon")
    for name in ("length", "width"):
        if f"host.{name}" not in chosen:
            stated[f"host.{name}"] = host.number(name)
    return {**stated, **chosen}


def read_scenario(path: Path, chosen: Mapping[str, Any]) -> Scenario:
    """`chosen` settings replace the file's own, its horizon and its host's size. Raises InputError."""
    top = Fields(load(path), f"{path}: ", _TOP)
    if "host" not in top:
        raise top.error("host", "is missing")
    given = top.section("host", _HOST)
    stated = _stated(top, given, chosen)
    try:
        settings = Settings(stated)
    except SettingError as error:
        raise InputError(f"{path}: {error}") from error
    model = settings["model"] if "model" in stated else "jerk"
    host = _host(given, settings, model)
    sections = top.sections("objects", OBJECT_FIELDS, MOST_ITEMS)
    items = [read_object(fields, place, host, settings, model) for place, fields in enumerate(sections)]
    objects = Objects.join([item.one for item in items])
    return Scenario(
        host=host,
        objects=dataclasses.replace(objects, paths=joined([item.paths for item in items])),
        options=settings.options,
        ids=[item.id for item in items],
        classes=[item.label for item in items],
        points=[item.points for item in items],
        beliefs=np.array([item.belief for item in items]),
        age=top.number("age", 0.0, signed=False),
        settings=settings,
        hints=top.hints,
    )
