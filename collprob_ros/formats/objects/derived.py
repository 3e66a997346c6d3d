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
# By SolidPrimitive's type: not set, box, sphere, cylinder, cone, prism, and any other.
_SHAPES = np.array(
    [Shape.POLYGON, Shape.BOX, Shape.DISC, Shape.DISC, Shape.DISC, Shape.POLYGON, UNKNOWN_SHAPE]
)
_SOURCES = np.array([[0, 1, 2], [0, 1, 2], [0, 0, 0], [1, 1, 0], [1, 1, 0], [1, 2, 0], [0, 1, 2]])
_FACTORS = np.array([[1, 1, 1], [1, 1, 1], [2, 2, 2], [2, 2, 1], [2, 2, 1], [1, 1, 1], [1, 1, 1]])
_PRISM = 5
_PRIMITIVE = "shape_msgs/msg/SolidPrimitive"


def read(message: Message) -> ObjectList:
    """`ObjectArray` or `ObjectWithCovarianceArray`."""
    paths = ["objects.pose", "objects.twist", "objects.accel"]
    with_covariance = message.has("objects.pose.covariance")
    pose, twist, accel = (path + path.removeprefix("objects") * with_covariance for path in paths)
    objects = ObjectList.at(message, message.columns(pose + ".position"))
    objects.read_motion(message, pose, twist, accel)
    if with_covariance:
        objects.read_covariances(message, *paths)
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
    beside, own = "objects.polygon.points", "objects.shape.polygon.points"
    counts, points = message.counts(beside), message.columns(beside)
    if not message.has(own):
        return Ragged(counts, points)
    both = np.concatenate([counts, message.counts(own)])
    chosen = np.arange(len(counts)) + len(counts) * prism
    index = (both.cumsum() - both)[chosen].repeat(both[chosen]) + ranks(both[chosen])
    return Ragged(both[chosen], np.vstack([points, message.columns(own)])[index])


def other_distribution(types: Types) -> Types:
    """The same types as the other ROS distributions have them.

    `SolidPrimitive` ends with a polygon since Humble, and has none in Foxy, Galactic and ROS 1.
    """
    modern = built_in_types()[_PRIMITIVE]
    return {**built_in_types(), **types, _PRIMITIVE: modern[:2] if len(types[_PRIMITIVE]) > 2 else modern}
