"""Writes what the monitor assessed in one frame as a scenario file. Numbers keep all their digits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import yaml

from collprob_ros.formats.codes import id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.result import Scene
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.fields import LARGEST
from collprob_ros.offline.lines import CLASS_NAMES
from collprob_ros.risk import Host, Objects, Paths, Shape

_LINE = 160  # characters, which hold a row of a covariance


def _pairs(points: Any) -> Any:
    """[x, y] for one point, or a list of them."""
    return np.stack([np.real(points), np.imag(points)], axis=-1).tolist()


def _path(paths: Paths, place: int) -> dict[str, Any]:
    return {"step": float(paths.step[place]), "points": _pairs(paths.points[place])}


def _time_constants(**values: float | None) -> dict[str, float]:
    """None and NaN leave the default. The largest number of a file stands for never."""
    given = {name: value for name, value in values.items() if value is not None and not math.isnan(value)}
    return {name: min(float(value), LARGEST) for name, value in given.items()}


def _host(host: Host) -> dict[str, Any]:
    names = ["length", "width", "speed", "lateral_speed", "yaw_rate", "speed_std", "yaw_rate_std"]
    found: dict[str, Any] = {"model": host.model}
    if host.model == "traffic":
        names += ["acceleration", "lateral_acceleration"]
        found |= _time_constants(yaw_rate_time=host.yaw_rate_time)
    found |= {name: float(getattr(host, name)) for name in names}
    found["center_offset"] = _pairs(host.center_offset)
    if host.path is not None:
        found["path"] = _path(host.path, 0)
    return found


def _outline(objects: Objects, row: int) -> dict[str, Any]:
    shape = Shape(objects.shape[row])
    found: dict[str, Any] = {"shape": shape.name.lower()}
    if shape == Shape.POLYGON:
        found["footprint"] = _pairs(objects.footprint[row])
    else:
        found |= {"length": float(objects.length[row]), "width": float(objects.width[row])}
    return found | {"center_offset": _pairs(objects.center_offset[row])}


def _motion(objects: Objects, row: int) -> dict[str, Any]:
    if not objects.traffic[row]:
        return {"model": "jerk", "jerk_psd": objects.noise_psd[row].tolist()}
    found = {
        "model": "traffic",
        "acceleration_psd": objects.noise_psd[row].tolist(),
        "yaw_rate": float(objects.yaw_rate[row]),
        "agile": bool(objects.agile[row]),
        **_time_constants(
            yaw_rate_time=None if objects.yaw_rate_time is None else objects.yaw_rate_time[row],
            steering_time=math.inf if objects.steering_time is None else objects.steering_time[row],
        ),
    }
    paths = objects.paths
    if paths is not None and len(own := ((paths.owner == row) & (paths.weight > 0)).nonzero()[0]):
        found["paths"] = [{"weight": float(paths.weight[place]), **_path(paths, place)} for place in own]
    return found


def _object(objects: Objects, row: int, record: Any, threat: Any) -> dict[str, Any]:
    return {
        "id": id_text(record["id"].tobytes(), record["id_type"]),
        "class": CLASS_NAMES[record["classification"]],
        "belief": float(threat["belief"]),
        "state": objects.state[row].tolist(),
        "heading": math.remainder(objects.heading[row], math.tau),
        "heading_std": float(objects.heading_std[row]),
        "covariance": objects.covariance[row].tolist(),
        **_outline(objects, row),
        **_motion(objects, row),
    }


def _changed(settings: Settings) -> dict[str, Any]:
    """Those that differ from the defaults, but for the host's box, which the file states itself."""
    usual_box = Settings().host_box
    changed = settings.changes()
    return {name: value for name, value in changed.items() if Settings({name: value}).host_box == usual_box}


def scenario_text(
    description: str, risks: RiskArray, scene: Scene, settings: Settings, kept: Sequence[int]
) -> str:
    """YAML. `kept` are places in `risks.objects`, of objects that are in the scene."""
    rows = scene.rows(risks.objects)
    document = {
        "description": description,
        "age": float(scene.age),
        "settings": _changed(settings),
        "host": _host(scene.host),
        "objects": [_object(scene.objects, rows[k], risks.objects[k], risks.threats[k]) for k in kept],
    }
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=_LINE)
