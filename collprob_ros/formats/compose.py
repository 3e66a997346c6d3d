"""Input messages made from plain states, for the demo and for example recordings."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .cdr.description import built_in_types
from .cdr.writer import header, serialize
from .codes import Class
from .registry import ODOMETRY_TYPE

NATIVE_TYPE = "collprob_ros/msg/TrackedObjectArray"


@dataclass(frozen=True)
class Body:
    """A box on level ground. Vectors are x + iy in the map."""

    id: int
    position: complex
    heading: float = 0.0
    velocity: complex = 0j
    acceleration: complex = 0j
    yaw_rate: float = 0.0
    length: float = 4.5
    width: float = 1.8
    height: float = 1.5
    classification: Class = Class.CAR
    z: float = 0.75
    # Variances: of position, velocity and acceleration in any direction, of heading and of yaw rate.
    variances: tuple[float, float, float, float, float] = (0.0, 0.0, 0.0, 0.0, 0.0)

    def own(self, vector: complex) -> complex:
        """Along the body's axes."""
        return vector * cmath.exp(-1j * self.heading)

    def pose(self, z: float | None = None) -> dict[str, Any]:
        """A `geometry_msgs/Pose`."""
        place = self.position.real, self.position.imag, self.z if z is None else z
        return {
            "position": place,
            "orientation": (0, 0, math.sin(self.heading / 2), math.cos(self.heading / 2)),
        }


def twist(linear: complex, yaw_rate: float = 0.0) -> dict[str, Any]:
    """A `geometry_msgs/Twist` or `Accel`."""
    return {"linear": (linear.real, linear.imag, 0), "angular": (0, 0, yaw_rate)}


def planar_covariance(x: float, y: float, yaw: float) -> Any:
    """The 36 numbers of a pose's or a twist's covariance."""
    return np.diag([x, y, 0, 0, 0, yaw]).ravel()


def odometry_fields(stamp: int, host: Body, frame: str = "map", child: str = "base_link") -> dict[str, Any]:
    """Of `nav_msgs/Odometry`, with the child frame on the ground under the host's position."""
    position, velocity, _, heading, yaw_rate = host.variances
    return {
        "header": header(stamp, frame),
        "child_frame_id": child,
        "pose": (host.pose(host.z - host.height / 2), planar_covariance(position, position, heading)),
        "twist": (twist(host.own(host.velocity), host.yaw_rate), planar_covariance(velocity, 0, yaw_rate)),
    }


def native_fields(stamp: int, bodies: list[Body], frame: str = "map") -> dict[str, Any]:
    """Of this package's `TrackedObjectArray`."""
    same = ("id", "classification", "z", "heading", "yaw_rate", "length", "width", "height")
    objects = [
        {
            **{name: getattr(body, name) for name in same},
            "existence_probability": 1.0,
            "state": np.array([body.position, body.velocity, body.acceleration], dtype=complex).view(float),
            "covariance": np.diag(np.repeat(body.variances[:3], 2)).ravel(),
            "has_heading": True,
            "heading_variance": body.variances[3],
            "yaw_rate_variance": body.variances[4],
        }
        for body in bodies
    ]
    return {"header": header(stamp, frame), "objects": objects}


def odometry_message(stamp: int, host: Body) -> bytes:
    """Serialized."""
    return serialize(built_in_types(), ODOMETRY_TYPE, odometry_fields(stamp, host))


def native_message(stamp: int, bodies: list[Body]) -> bytes:
    """Serialized."""
    return serialize(built_in_types(), NATIVE_TYPE, native_fields(stamp, bodies))
