"""A radar's own tracks, in its own frame: `radar_msgs/RadarTracks` and Autoware's `RadarObjects`."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import IdType

from .autoware import CLASSES, passable
from .listing import ACCELERATION, POSITION, VELOCITY, Heading, ObjectList, fixed, number_ids, yaw_quaternions

_FROM_TRIANGLE = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # xx, xy, xz, yy, yz, zz
_VENDOR_CLASSES = 32000  # Autoware's labels are counted from here
_NOT_MEASURED = -1.0  # in any entry of a RadarObject's covariance


def _read_common(message: Message, items: str) -> ObjectList:
    objects = ObjectList.at(message, message.columns(items + ".position"))
    objects.velocity = message.columns(items + ".velocity")
    objects.acceleration = message.columns(items + ".acceleration")
    objects.size = message.columns(items + ".size")
    for part, name in ((POSITION, "position"), (VELOCITY, "velocity"), (ACCELERATION, "acceleration")):
        triangle = fixed(message, f"{items}.{name}_covariance", 6)
        objects.set_covariance(part, triangle[:, _FROM_TRIANGLE])
    return objects


def read_tracks(message: Message) -> ObjectList:
    """`RadarTracks`. Motion is relative to the sensor, and a size is along the sensor's axes."""
    objects = _read_common(message, "tracks")
    objects.relative = True
    objects.ids, objects.id_type = fixed(message, "tracks.uuid.uuid", 16), IdType.UUID
    objects.heading[:] = Heading.SENSOR_AXES
    labels = message.values("tracks.classification").astype(int) - _VENDOR_CLASSES
    objects.classification[:] = CLASSES.take(labels, mode="clip")
    objects.passable = passable(labels)
    return objects


def read_objects(message: Message) -> ObjectList:
    """`RadarObjects`, as Nebula's driver for the ARS548 fills it and Autoware's adapter reads it.

    Motion is over ground, along the frame's axes. The two statuses are not read: 0 is both their
    "invalid" and what a driver leaves that does not set them.
    """
    objects = _read_common(message, "objects")
    objects.covariance[objects.covariance == _NOT_MEASURED] = 0.0
    objects.ids, objects.id_type = number_ids(message.values("objects.object_id")), IdType.NUMBER
    objects.existence[:] = message.values("objects.existence_probability")
    objects.orientation = yaw_quaternions(message.values("objects.orientation").astype(float))
    objects.angular_velocity[:, 2] = message.values("objects.orientation_rate")
    # A negative deviation is a marker, and no value.
    objects.rotation_variance[:, 2] = np.maximum(message.values("objects.orientation_std"), 0.0) ** 2
    labels = objects.read_likeliest_class(message, "objects.classifications", "label", CLASSES)
    objects.passable = passable(labels)
    return objects
