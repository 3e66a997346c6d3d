"""Reads one object of a scenario file."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from collprob_ros.formats.codes import Class
from collprob_ros.monitor.settings.classes import AGILE, GROUP_OF
from collprob_ros.monitor.settings.values import Settings, to_truth
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.fields import LARGEST, Fields
from collprob_ros.risk import Host, Objects, Radar, RiskError, Shape, side_midpoints, steady_state_covariance
from collprob_ros.risk.arrays import Floats, Vectors, vectors
from collprob_ros.risk.inputs import MODELS

from .paths import GivenPath, object_paths

_OF_MODEL = {
    "jerk": ("jerk_psd", "jerk_input"),
    "traffic": ("acceleration_psd", "yaw_rate", "yaw_rate_time", "steering_time", "agile", "paths"),
}
_UNCERTAINTY = ("std", "covariance", "radar")
OBJECT_FIELDS = (
    *("id", "state", "length", "width", "model", "class", "heading", "heading_std"),
    *("shape", "footprint", "center_offset", "points", "belief"),
    *_UNCERTAINTY,
    *_OF_MODEL["jerk"],
    *_OF_MODEL["traffic"],
)
_MOST_POINTS = 64


class Item(NamedTuple):
    """One object, and what `Objects` does not hold."""

    id: str
    label: Class
    one: Objects
    paths: list[GivenPath]
    points: Vectors  # further salient points
    belief: float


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
    bumper = [host.center_offset.real + host.length / 2, host.center_offset.imag, host.speed, 0, 0, 0]
    return steady_state_covariance(state - bumper, psd, radar)


def _outline(fields: Fields) -> dict[str, Any]:
    usual = "polygon" if "footprint" in fields else "box"
    shape = Shape[fields.choice("shape", ("box", "disc", "polygon"), usual).upper()]
    if shape == Shape.POLYGON:
        return {"footprint": fields.array("footprint", (-1, 2))}
    if "footprint" in fields:
        raise fields.error("footprint", "needs shape: polygon")
    length = fields.number("length", signed=False)
    width = fields.number("width", length if shape == Shape.DISC else None, signed=False)
    return {"shape": shape, "length": length, "width": width}


def _jerk_motion(fields: Fields) -> dict[str, Any]:
    drive = fields.section("jerk_input", ("amplitude", "frequency"))
    return {
        "noise_psd": fields.array("jerk_psd", (2,), (0, 0), signed=False),
        "jerk_amplitude": drive.array("amplitude", (2,), (0, 0)),
        "jerk_frequency": drive.number("frequency", None if "amplitude" in drive else 0.0),
    }


def _traffic_motion(fields: Fields, label: Class, settings: Settings) -> dict[str, Any]:
    """What the file leaves out is the class's."""
    group = f"classes.{GROUP_OF[label]}"
    noise = settings[f"{group}.noise_along"], settings[f"{group}.noise_across"]
    steering_time = fields.positive("steering_time", settings[f"{group}.steering_time"])
    return {
        "noise_psd": fields.array("acceleration_psd", (2,), noise, signed=False),
        "yaw_rate": fields.angle("yaw_rate", 0.0),
        "yaw_rate_time": fields.positive("yaw_rate_time", settings.options.yaw_rate_time),
        "steering_time": steering_time if steering_time < LARGEST else None,
        "agile": fields.get("agile", to_truth, bool(AGILE[label])),
    }


def _points(fields: Fields, one: Objects) -> Vectors:
    if "points" not in fields:
        return np.zeros(0, dtype=complex)
    if fields.get("points", lambda value: isinstance(value, str)):
        fields.choice("points", ["side_midpoints"], "")
        return side_midpoints(one)[0]
    points = vectors(fields.array("points", (-1, 2)))[:, 0]
    if len(points) > _MOST_POINTS:
        raise fields.error("points", f"at most {_MOST_POINTS} are allowed")
    return points


def _belief(fields: Fields) -> float:
    belief = fields.number("belief", 1.0)
    if not 0 <= belief <= 1:
        raise fields.error("belief", f"must be from 0 to 1, not {belief:g}")
    return belief


def read_object(fields: Fields, place: int, host: Host, settings: Settings, usual_model: str) -> Item:
    """Raises InputError."""
    model = fields.choice("model", MODELS, usual_model)
    for other, names in _OF_MODEL.items():
        for name in names:
            if other != model and name in fields:
                raise fields.error(name, f"needs model: {other}")
    usual_class = "car" if model == "traffic" else "unknown"
    label = Class[fields.choice("class", (label.name.lower() for label in Class), usual_class).upper()]
    state = fields.array("state", (6,))
    try:
        one = Objects.create(
            state,
            _covariance(fields, host, state),
            **_outline(fields),
            **(_traffic_motion(fields, label, settings) if model == "traffic" else _jerk_motion(fields)),
            heading=fields.angle("heading") if "heading" in fields else None,
            heading_std=fields.angle("heading_std", 0.0, signed=False),
            model=model,
            center_offset=fields.array("center_offset", (2,), (0, 0)),
        )
    except RiskError as error:
        raise InputError(f"{fields.where}{error}") from error
    name = fields.text("id", str(place))
    return Item(name, label, one, object_paths(fields), _points(fields, one), _belief(fields))
