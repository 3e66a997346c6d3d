"""A table's rows as the monitor's inputs."""

from __future__ import annotations

import cmath
import math
import struct

import numpy as np

from collprob_ros.formats.cdr.description import built_in_types
from collprob_ros.formats.cdr.writer import header, serialize
from collprob_ros.formats.codes import Flag, IdType
from collprob_ros.formats.objects.listing import POSITION, VELOCITY, Heading, ObjectList, yaw_quaternions
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.risk.arrays import Ints

from .rates import Rows

GROUND = "map"
HEADING_VARIANCE = 0.01  # rad^2, for a row that has its position's variance and not its heading's

_ENCODING_BYTES = 4
_STAMP = struct.Struct("<iI")
# An odometry message ends with its pose and its twist, each followed by a covariance of 36 numbers.
_MOTION = struct.Struct("<7d288x6d288x")
# The entries of a 2 x 2 covariance, and where it begins in `ObjectList.covariance`.
_COVARIANCES = ((("var_x", "cov_xy", "var_y"), POSITION), (("var_vx", "cov_vxvy", "var_vy"), VELOCITY))


class OdometryWriter:
    """Writes a host's rows as `nav_msgs/Odometry`, at the box's centre and without covariance."""

    def __init__(self, child: str) -> None:
        fields = {"header": header(0, GROUND), "child_frame_id": child}
        empty = serialize(built_in_types(), ODOMETRY_TYPE, fields)
        self._encoding = empty[:_ENCODING_BYTES]
        self._names = empty[_ENCODING_BYTES + _STAMP.size : -_MOTION.size]

    def message(self, stamp: int, row: np.void) -> bytes | None:
        """None if the row's position or velocity is unknown."""
        x, y = float(row["x"]), float(row["y"])
        heading = 0.0 if math.isnan(row["heading"]) else float(row["heading"])
        velocity = complex(row["vx"], row["vy"]) * cmath.exp(-1j * heading)
        if math.isnan(x + y) or cmath.isnan(velocity):
            return None
        pose = x, y, 0.0, 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)
        twist = velocity.real, velocity.imag, 0.0, 0.0, 0.0, row["yaw_rate"]
        time = _STAMP.pack(*divmod(stamp, 10**9))
        return self._encoding + time + self._names + _MOTION.pack(*pose, *twist)


def _known(rows: Rows, name: str) -> Rows:
    """A column with 0, which a message has for "not given", in place of NaN."""
    values = rows[name]
    return np.where(np.isnan(values), 0.0, values)


def object_list(stamp: int, rows: Rows, ids: Ints, id_type: IdType) -> ObjectList:
    """`ids` are the (bodies, 16) bytes of the scene. A row without a position becomes an invalid object."""
    position = np.zeros((len(rows), 3))
    position[:, 0], position[:, 1] = rows["x"], rows["y"]
    objects = ObjectList.standing(stamp, GROUND, position)
    objects.ids, objects.id_type = ids[rows["body"]], id_type
    objects.classification[:] = rows["class"]
    objects.size[:, 0], objects.size[:, 1] = _known(rows, "length"), _known(rows, "width")
    objects.orientation = yaw_quaternions(_known(rows, "heading"))
    objects.heading[np.isnan(rows["heading"])] = Heading.NONE
    objects.velocity[:, 0], objects.velocity[:, 1] = _known(rows, "vx"), _known(rows, "vy")
    objects.flag(np.isnan(rows["vx"]), Flag.VELOCITY_UNKNOWN)
    objects.acceleration[:, 0], objects.acceleration[:, 1] = _known(rows, "ax"), _known(rows, "ay")
    objects.angular_velocity[:, 2] = rows["yaw_rate"]
    for (xx, xy, yy), k in _COVARIANCES:
        objects.covariance[:, k, k] = _known(rows, xx)
        objects.covariance[:, k, k + 1] = objects.covariance[:, k + 1, k] = _known(rows, xy)
        objects.covariance[:, k + 1, k + 1] = _known(rows, yy)
    objects.own_covariance = bool(objects.covariance.any())
    assumed = np.where(rows["var_x"] > 0, HEADING_VARIANCE, 0.0)
    objects.rotation_variance[:, 2] = np.where(np.isnan(rows["var_heading"]), assumed, rows["var_heading"])
    return objects
