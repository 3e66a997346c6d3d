"""`radar_msgs/RadarTracks`: all in the sensor's frame, and motion relative to the sensor.

A track has no orientation, and its size is along the sensor's axes.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import IdType

from .autoware import CLASSES, passable
from .listing import Heading, ObjectList, fixed

_FROM_TRIANGLE = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # xx, xy, xz, yy, yz, zz
_VENDOR_CLASSES = 32000  # Autoware's labels are counted from here


def read(message: Message) -> ObjectList:
    """`RadarTracks`."""
    objects = ObjectList.at(message, message.columns("tracks.position"))
    objects.relative = True
    objects.ids, objects.id_type = fixed(message, "tracks.uuid.uuid", 16), IdType.UUID
    objects.velocity, objects.acceleration = (
        message.columns("tracks.velocity"),
        message.columns("tracks.acceleration"),
    )
    objects.size = message.columns("tracks.size")
    objects.heading[:] = Heading.SENSOR_AXES
    label = message.values("tracks.classification").astype(int) - _VENDOR_CLASSES
    objects.classification[:] = CLASSES.take(label, mode="clip")
    objects.passable = passable(label)
    for k, name in ((0, "position"), (3, "velocity"), (6, "acceleration")):
        objects.covariance[:, k : k + 3, k : k + 3] = fixed(message, f"tracks.{name}_covariance", 6)[
            :, _FROM_TRIANGLE
        ]
    return objects
