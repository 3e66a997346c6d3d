"""`nav2_dynamic_msgs/ObstacleArray`, as the tracker of navigation2_dynamic fills it.

The velocity is that of the position within the message's frame, which may be a camera's. An obstacle has
no class and no orientation, and its size is along the frame's axes.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.description import Types, built_in_types
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Flag, IdType
from collprob_ros.risk import Shape

from .listing import POSITION, VELOCITY, Heading, ObjectList, fixed
from .optical import stand_upright

_OBSTACLE = "nav2_dynamic_msgs/msg/Obstacle"


def read(message: Message) -> ObjectList:
    """`ObstacleArray`, from the tracker or from the detector before it."""
    objects = ObjectList.at(message, message.columns("obstacles.position"))
    objects.relative = True
    objects.velocity = message.columns("obstacles.velocity")
    objects.existence[:] = message.values("obstacles.score")
    objects.heading[:] = Heading.SENSOR_AXES
    for part, name in (
        (POSITION, "obstacles.position_covariance"),
        (VELOCITY, "obstacles.velocity_covariance"),
    ):
        if message.has(name):
            objects.set_covariance(part, fixed(message, name, 9).reshape(-1, 3, 3))

    ids = fixed(message, "obstacles.uuid.uuid", 16)
    if ids.any() or not len(ids):
        objects.ids, objects.id_type = ids, IdType.UUID
    else:  # a detector's, which has neither ids nor velocities
        objects.flag(np.count_nonzero(objects.velocity, axis=1) == 0, Flag.VELOCITY_UNKNOWN)

    objects.size = message.columns("obstacles.size")
    stand_upright(objects)
    # The tracker turns a size into its global frame as if it were a vector, which keeps only its length.
    turned = (objects.size[:, :2] < 0).any(axis=1)
    objects.shape[turned] = Shape.DISC
    objects.size[turned, 0] = np.hypot(objects.size[turned, 0], objects.size[turned, 1])
    objects.size = np.abs(objects.size)
    return objects


def other_version(types: Types) -> Types:
    """The same types before 2024, when an obstacle had no covariances, or since then."""
    newer = built_in_types()[_OBSTACLE]
    older = tuple(field for field in newer if not field.name.endswith("_covariance"))
    return {**built_in_types(), **types, _OBSTACLE: older if types[_OBSTACLE] == newer else newer}
