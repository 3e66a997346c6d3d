"""This package's own `TrackedObjectArray`, with the full covariance."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import IdType

from .autoware import CLASSES
from .listing import PLANAR, Heading, ObjectList, fixed, number_ids, yaw_quaternions


def read(message: Message) -> ObjectList:
    """`TrackedObjectArray`."""
    state = fixed(message, "objects.state", 6)
    objects = ObjectList.at(message, np.column_stack([state[:, :2], message.values("objects.z")]))
    objects.own_covariance = True
    covariance = fixed(message, "objects.covariance", 36).reshape(-1, 6, 6)
    objects.ids, objects.id_type = number_ids(message.values("objects.id")), IdType.NUMBER
    objects.classification[:] = CLASSES.take(message.values("objects.classification"), mode="clip")
    objects.existence[:] = message.values("objects.existence_probability")
    objects.velocity[:, :2] = state[:, 2:4]
    objects.acceleration[:, :2] = state[:, 4:]
    objects.covariance[:, PLANAR[:, None], PLANAR] = covariance
    known = message.values("objects.has_heading") != 0
    objects.heading[~known] = Heading.NONE
    objects.orientation = yaw_quaternions(np.where(known, message.values("objects.heading"), 0.0))
    objects.rotation_variance[known, 2] = message.values("objects.heading_variance")[known]
    objects.angular_velocity[:, 2] = message.values("objects.yaw_rate")
    objects.shape[:] = message.values("objects.shape")
    objects.size = np.column_stack(
        [message.values("objects." + name) for name in ("length", "width", "height")]
    )
    objects.read_footprints(message, "objects.footprint")
    return objects
