"""Reads a scenario file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.cdr.plan import MOST_ITEMS
from collprob_ros.formats.codes import Class
from collprob_ros.monitor.settings.classes import AGILE
from collprob_ros.monitor.settings.values import SettingError, Settings
from collprob_ros.offline.documents import load
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.fields import Fields
from collprob_ros.risk import (
    Host,
    Objects,
    Options,
    Radar,
    RiskError,
    Shape,
    side_midpoints,
    steady_state_covariance,
)
from collprob_ros.risk.arrays import Floats, Vectors, vectors
from collprob_ros.risk.inputs import MODELS

_TOP = ("horizon", "host", "objects", "description")
_HOST = ("length", "width", "speed", "yaw_rate", "model", "acceleration", "speed_std", "yaw_rate_std")
_OF_MODEL = {"jerk": ("jerk_psd", "jerk_input"), "traffic": ("acceleration_psd", "yaw_rate")}
_UNCERTAINTY = ("std", "covariance", "radar")
_OBJECT = (
    *("id", "state", "length", "width", "model", "class", "heading", "heading_std"),
    *(
        "shape",
        "footprint",
        "center_offset",
        "points",
        *_UNCERTAINTY,
        *_OF_MODEL["jerk"],
        *_OF_MODEL["traffic"],
    ),
)
_MOST_POINTS = 64


class Scenario(NamedTuple):
    """Ready for `assess`."""

    host: Host
    objects: Objects
    options: Options
    ids: list[str]
    classes: list[int]
    points: list[Vectors]  # each object's further salient points

    def padded_points(self) -> Vectors:
        """(n, k) filled up with the reference point."""
        most = max(map(len, self.points), default=0)
        return np.array([np.pad(points, (0, most - len(points))) for points in self.points]).reshape(
            len(self.ids), most
        )


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("expected text or a number")
    return value


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list) or len(value) > MOST_ITEMS:
        raise ValueError(f"expected a list of at most {MOST_ITEMS} objects")
    return value


def _host(fields: Fields, settings: Settings, model: str) -> Host:
    model = fields.choice("model", MODELS, model)
    if model == "jerk" and fields.number("acceleration", 0.0):
        raise fields.error("acceleration", "needs model: traffic")
    return Host(
        length=settings.host_box.length,
        width=settings.host_box.width,
        speed=fields.number("speed"),
        model=model,
        yaw_rate=fields.number("yaw_rate", 0.0),
        acceleration=fields.number("acceleration", 0.0),
        speed_std=fields.number("speed_std", 0.0, signed=False),
        yaw_rate_std=fields.number("yaw_rate_std", 0.0, signed=False),
    )


def _covariance(fields: Fields, host: Host, state: Floats) -> Floats:
    if sum(name in fields for name in _UNCERTAINTY) != 1:
        raise fields.error("std", "give exactly one of std, covariance and radar")
    if "std" in fields:
        return np.diag(fields.array("std", (6,), signed=False) ** 2)
    if "covariance" in fields:
        return fields.array("covariance", (6, 6))
    given = fields.section("radar", Radar._fields)
    radar = Radar(*(given.number(name, default, signed=False) for name, default in Radar()._asdict().items()))
    heading = fields.number("heading", float(np.arctan2(state[3], state[2])))
    axes = np.array([[np.cos(heading), -np.sin(heading)], [np.sin(heading), np.cos(heading)]])
    psd = axes @ np.diag(fields.array("jerk_psd", (2,), signed=False)) @ axes.T
    return steady_state_covariance(state - [host.length / 2, 0, host.speed, 0, 0, 0], psd, radar)


def _outline(fields: Fields) -> dict[str, Any]:
    shape = Shape[
        fields.choice(
            "shape", ("box", "disc", "polygon"), "polygon" if "footprint" in fields else "box"
        ).upper()
    ]
    if shape == Shape.POLYGON:
        return {"footprint": fields.array("footprint", (-1, 2))}
    if "footprint" in fields:
        raise fields.error("footprint", "needs shape: polygon")
    length = fields.number("length", signed=False)
    return {
        "shape": shape,
        "length": length,
        "width": fields.number("width", length if shape else None, signed=False),
    }


def _object(fields: Fields, host: Host, settings: Settings, model: str) -> tuple[Objects, int, Vectors]:
    model = fields.choice("model", MODELS, model)
    for other, names in _OF_MODEL.items():
        for name in names:
            if other != model and name in fields:
                raise fields.error(name, f"needs model: {other}")
    label = Class[
        fields.choice(
            "class", (label.name.lower() for label in Class), "car" if model == "traffic" else "unknown"
        ).upper()
    ]
    state, drive = fields.array("state", (6,)), fields.section("jerk_input", ("amplitude", "frequency"))
    noise = (
        ("jerk_psd", (0, 0)) if model == "jerk" else ("acceleration_psd", settings.class_table[label, 3:5])
    )
    try:
        one = Objects.create(
            state,
            _covariance(fields, host, state),
            **_outline(fields),
            heading=fields.number("heading") if "heading" in fields else None,
            heading_std=fields.number("heading_std", 0.0, signed=False),
            model=model,
            noise_psd=fields.array(noise[0], (2,), noise[1], signed=False),
            center_offset=fields.array("center_offset", (2,), (0, 0)),
            jerk_amplitude=drive.array("amplitude", (2,), (0, 0)),
            jerk_frequency=drive.number("frequency", None if "amplitude" in drive else 0.0),
            yaw_rate=fields.number("yaw_rate", 0.0),
            agile=bool(AGILE[label]),
        )
    except RiskError as error:
        raise InputError(f"{fields.where}{error}") from error
    points = np.zeros(0, dtype=complex)
    if "points" in fields and fields.get("points", lambda value: isinstance(value, str)):
        fields.choice("points", ["side_midpoints"], "")
        points = side_midpoints(one)[0]
    elif "points" in fields and len(points := vectors(fields.array("points", (-1, 2)))[:, 0]) > _MOST_POINTS:
        raise fields.error("points", f"at most {_MOST_POINTS} are allowed")
    return one, label, points


def read_scenario(path: Path, chosen: Mapping[str, Any]) -> Scenario:
    """`chosen` settings replace the file's horizon and host size. Raises InputError."""
    top = Fields(load(path), f"{path}: ", _TOP)
    top.get("host", bool)
    given = top.section("host", _HOST)
    own = {f"host.{name}": given.number(name) for name in ("length", "width") if f"host.{name}" not in chosen}
    try:
        settings = Settings({**own, "horizon": top.number("horizon", Options().horizon), **chosen})
    except SettingError as error:
        raise InputError(f"{path}: {error}") from error
    model = chosen.get("model", "jerk")
    host, ids, parts = _host(given, settings, model), [], []
    for place, values in enumerate(top.get("objects", _list)):
        fields = Fields(values, f"{path}: objects[{place}].", _OBJECT)
        ids.append(fields.get("id", _text, str(place)))
        parts.append(_object(fields, host, settings, model))
    objects = Objects.join([part[0] for part in parts])
    return Scenario(
        host, objects, settings.options, ids, [part[1] for part in parts], [part[2] for part in parts]
    )
