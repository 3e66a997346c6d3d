"""`derived_object_msgs`, as the CARLA bridge fills it.

Twist and acceleration are along the frame's axes. The bridge never sets `detection_level`, so that
is not read. A cylinder is given by its height and its radius.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.description import Types, built_in_types
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Class, IdType
from collprob_ros.risk import Shape
from collprob_ros.risk.arrays import Bools, ranks

from .listing import UNKNOWN_SHAPE, ObjectList, Ragged, class_table, number_ids, padded

_CLASSES = class_table(
    {4: Class.PEDESTRIAN, 5: Class.BICYCLE, 6: Class.CAR, 7: Class.TRUCK, 8: Class.MOTORCYCLE, 9: Class.CAR}
)
# By SolidPrimitive's type: our shape, the dimensions that give length, width and height, and their factors.
_PRIMITIVES = (
    (Shape.POLYGON, (0, 1, 2), (1, 1, 1)),  # not set
    (Shape.BOX, (0, 1, 2), (1, 1, 1)),  # box
    (Shape.DISC, (0, 0, 0), (2, 2, 2)),  # sphere: radius
    (Shape.DISC, (1, 1, 0), (2, 2, 1)),  # cylinder: height, radius
    (Shape.DISC, (1, 1, 0), (2, 2, 1)),  # cone: likewise
    (Shape.POLYGON, (1, 2, 0), (1, 1, 1)),  # prism: height
    (UNKNOWN_SHAPE, (0, 1, 2), (1, 1, 1)),  # any other
)
_SHAPES, _SOURCES, _FACTORS = (np.array(column) for column in zip(*_PRIMITIVES, strict=True))
_PRISM = 5
_PRIMITIVE = "shape_msgs/msg/SolidPrimitive"


def read(message: Message) -> ObjectList:
    """`ObjectArray` or `ObjectWithCovarianceArray`."""
    if message.has("objects.pose.covariance"):
        objects = ObjectList.at(message, message.columns("objects.pose.pose.position"))
        objects.read_motion(message, "objects.pose.pose", "objects.twist.twist", "objects.accel.accel")
        objects.read_covariances(message, "objects.pose", "objects.twist", "objects.accel")
    else:
        objects = ObjectList.at(message, message.columns("objects.pose.position"))
        objects.read_motion(message, "objects.pose", "objects.twist", "objects.accel")
    objects.may_hold_ego = True
    objects.ids, objects.id_type = number_ids(message.values("objects.id")), IdType.NUMBER
    objects.classification[:] = _CLASSES.take(message.values("objects.classification"), mode="clip")

    kind = np.minimum(message.values("objects.shape.type"), len(_SHAPES) - 1)
    given = padded(message.counts("objects.shape.dimensions"), message.values("objects.shape.dimensions"), 3)
    objects.shape[:] = _SHAPES[kind]
    objects.size = given[np.arange(len(kind))[:, None], _SOURCES[kind]] * _FACTORS[kind]
    if (objects.shape == Shape.POLYGON).any():
        objects.footprints = _footprints(message, kind == _PRISM)
    return objects


def _footprints(message: Message, prism: Bools) -> Ragged:
    """A prism has a polygon of its own. Any other object has the one beside its shape."""
    beside = "objects.polygon.points"
    own = "objects.shape.polygon.points"
    counts = message.counts(beside)
    points = message.columns(beside)
    if not message.has(own):
        return Ragged(counts, points)
    both = np.concatenate([counts, message.counts(own)])
    chosen = np.arange(len(counts)) + np.where(prism, len(counts), 0)
    index = (both.cumsum() - both)[chosen].repeat(both[chosen]) + ranks(both[chosen])
    return Ragged(both[chosen], np.vstack([points, message.columns(own)])[index])


def other_distribution(types: Types) -> Types:
    """The same types as the other ROS distributions have them.

    `SolidPrimitive` ends with a polygon since Humble, and has none in Foxy, Galactic and ROS 1.
    """
    modern = built_in_types()[_PRIMITIVE]
    older = tuple(field for field in modern if field.name != "polygon")
    has_polygon = len(types[_PRIMITIVE]) > len(older)
    return {**built_in_types(), **types, _PRIMITIVE: older if has_polygon else modern}
