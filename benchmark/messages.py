"""The same bodies in every supported format, as each one's real source would send them."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any

import numpy as np

from collprob_ros.formats.cdr.description import built_in_types
from collprob_ros.formats.cdr.writer import duration, header, serialize
from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import NATIVE_TYPE, Body, native_fields, planar_covariance, twist

TRACKED = "autoware_perception_msgs/msg/TrackedObjects"
PREDICTED = "autoware_perception_msgs/msg/PredictedObjects"
DETECTED = "autoware_perception_msgs/msg/DetectedObjects"
CARLA = "derived_object_msgs/msg/ObjectArray"
DERIVED = "derived_object_msgs/msg/ObjectWithCovarianceArray"
IKA = "perception_msgs/msg/ObjectList"
RADAR = "radar_msgs/msg/RadarTracks"
RADAR_OBJECTS = "autoware_sensing_msgs/msg/RadarObjects"
NAV2 = "nav2_dynamic_msgs/msg/ObstacleArray"
VISION = "vision_msgs/msg/Detection3DArray"

Fields = dict[str, Any]

_DERIVED_CLASS = {Class.PEDESTRIAN: 4, Class.BICYCLE: 5, Class.CAR: 6, Class.TRUCK: 7, Class.MOTORCYCLE: 8}
_IKA_CLASS = {Class.PEDESTRIAN: 1, Class.BICYCLE: 2, Class.MOTORCYCLE: 3, Class.CAR: 4, Class.TRUCK: 5}


def _uuid(body: Body) -> Fields:
    return {"uuid": body.id.to_bytes(16, "big")}


def _with_covariances(body: Body, axes: Callable[[complex], complex]) -> tuple[Fields, Fields, Fields]:
    position, velocity, acceleration, heading, yaw_rate = body.variances
    return (
        {"pose": body.pose(), "covariance": planar_covariance(position, position, heading)},
        {
            "twist": twist(axes(body.velocity), body.yaw_rate),
            "covariance": planar_covariance(velocity, velocity, yaw_rate),
        },
        {
            "accel": twist(axes(body.acceleration)),
            "covariance": planar_covariance(acceleration, acceleration, 0),
        },
    )


def _autoware(body: Body, kinematics: Fields) -> Fields:
    return {
        "existence_probability": 1.0,
        "classification": [(int(body.classification), 1.0)],
        "kinematics": kinematics,
        "shape": {"type": 0, "dimensions": (body.length, body.width, body.height)},
    }


_KINEMATICS = ("pose_with_covariance", "twist_with_covariance", "acceleration_with_covariance")


def _tracked(body: Body) -> Fields:
    kinematics = dict(zip(_KINEMATICS, _with_covariances(body, body.own), strict=True))
    return {"object_id": _uuid(body), **_autoware(body, {**kinematics, "orientation_availability": 2})}


def _predicted(body: Body) -> Fields:
    kinematics = {
        "initial_" + name: part
        for name, part in zip(_KINEMATICS, _with_covariances(body, body.own), strict=True)
    }
    return {"object_id": _uuid(body), **_autoware(body, kinematics)}


def _detected(body: Body) -> Fields:
    kinematics = dict(zip(_KINEMATICS[:2], _with_covariances(body, body.own), strict=False))
    given = dict.fromkeys(("has_position_covariance", "has_twist", "has_twist_covariance"), True)
    return _autoware(body, {**kinematics, **given, "orientation_availability": 2})


def _derived(body: Body) -> Fields:
    return {
        "id": body.id,
        **dict(zip(("pose", "twist", "accel"), _with_covariances(body, complex), strict=True)),
        "shape": {"type": 1, "dimensions": [body.length, body.width, body.height]},
        "classification": _DERIVED_CLASS.get(body.classification, 0),
        "classification_certainty": 255,
    }


def _carla(body: Body) -> Fields:
    fields = _derived(body)
    return fields | {name: fields[name][name] for name in ("pose", "twist", "accel")}


def _ika(body: Body) -> Fields:
    position, velocity, acceleration, heading, yaw_rate = body.variances
    v, a, p = body.own(body.velocity), body.own(body.acceleration), complex(body.position)
    state = [p.real, p.imag, body.z, v.real, v.imag, a.real, a.imag, body.heading, body.yaw_rate]
    variances = [
        position,
        position,
        0,
        velocity,
        velocity,
        acceleration,
        acceleration,
        heading,
        yaw_rate,
        0,
        0,
        0,
    ]
    return {
        "id": body.id,
        "existence_probability": 1.0,
        "state": {
            "model_id": 16,
            "continuous_state": [*state, body.width, body.length, body.height],
            "continuous_state_covariance": np.diag(variances).ravel(),
            "classifications": [(_IKA_CLASS.get(body.classification, 0), 1.0)],
        },
    }


def _extent(body: Body) -> tuple[float, float, float]:
    """Of the box around the body that lies along the frame's axes."""
    turn = cmath.exp(1j * body.heading)
    cos, sin = abs(turn.real), abs(turn.imag)
    return body.length * cos + body.width * sin, body.length * sin + body.width * cos, body.height


def _radar(body: Body) -> Fields:
    """The body must be given in the sensor's frame, with its motion relative to it."""
    return {
        "uuid": _uuid(body),
        "position": body.pose()["position"],
        "velocity": twist(body.velocity)["linear"],
        "acceleration": twist(body.acceleration)["linear"],
        "size": _extent(body),
        "classification": 32000 + body.classification,
        **{
            f"{name}_covariance": [variance, 0, 0, variance, 0, 0]
            for name, variance in zip(("position", "velocity", "acceleration"), body.variances, strict=False)
        },
    }


def _radar_object(body: Body) -> Fields:
    """Every class is listed with its probability, and -1 marks what involves the height."""
    *motion, heading, yaw_rate = body.variances
    return {
        "object_id": body.id,
        "measurement_status": 1,
        **{name: _radar(body)[name] for name in ("position", "velocity", "acceleration")},
        "size": (body.length, body.width, 1.0),
        **{
            f"{name}_covariance": [variance, 0, -1, variance, -1, -1]
            for name, variance in zip(("position", "velocity", "acceleration"), motion, strict=True)
        },
        "size_covariance": [-1] * 6,
        "orientation": body.heading,
        "orientation_std": heading**0.5,
        "orientation_rate": body.yaw_rate,
        "orientation_rate_std": yaw_rate**0.5,
        "existence_probability": 1.0,
        "classifications": [(int(label), 0.9 if label == body.classification else 0.01) for label in Class],
    }


def _obstacle(body: Body) -> Fields:
    return {
        **{name: _radar(body)[name] for name in ("uuid", "position", "velocity", "size")},
        "score": 1.0,
        "position_covariance": (body.variances[0] * np.eye(3)).ravel(),
        "velocity_covariance": (body.variances[1] * np.eye(3)).ravel(),
    }


def _detection(body: Body) -> Fields:
    hypothesis = {
        "hypothesis": (body.classification.name.lower(), 0.9),
        "pose": _with_covariances(body, complex)[0],
    }
    box = {"center": body.pose(), "size": (body.length, body.width, body.height)}
    return {"results": [hypothesis], "bbox": box, "id": str(body.id)}


_ITEMS = {
    TRACKED: _tracked,
    PREDICTED: _predicted,
    DETECTED: _detected,
    CARLA: _carla,
    DERIVED: _derived,
    IKA: _ika,
    RADAR: _radar,
    RADAR_OBJECTS: _radar_object,
    NAV2: _obstacle,
    VISION: _detection,
}
LISTS = {RADAR: "tracks", NAV2: "obstacles", VISION: "detections"}  # where the list is not called objects


def object_fields(kind: str, stamp: int, bodies: list[Body], frame: str = "map") -> Fields:
    """The fields of a message of type `kind`, which `encode` serializes."""
    if kind == NATIVE_TYPE:
        return native_fields(stamp, bodies, frame)
    item = _ITEMS[kind.replace("_auto_", "_")]
    return {
        "header": header(stamp, frame),
        LISTS.get(kind, "objects"): [item(body) for body in bodies],
    }


def path_fields(points: Any, confidence: float = 1.0, step: float = 0.5) -> Fields:
    """Of Autoware's `PredictedPath`."""
    poses = [Body(0, complex(point)).pose() for point in points]
    return {"path": poses, "time_step": duration(round(step * 1e9)), "confidence": confidence}


def encode(kind: str, fields: Fields) -> bytes:
    """Serialized by the built-in layout."""
    return serialize(built_in_types(), kind, fields)


def objects_message(kind: str, stamp: int, bodies: list[Body], frame: str = "map") -> bytes:
    """Serialized."""
    return encode(kind, object_fields(kind, stamp, bodies, frame))
