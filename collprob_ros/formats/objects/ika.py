"""ika's `perception_msgs/ObjectList`: a flat state vector, whose meaning depends on its model.

Velocity and acceleration are along the object's own axes. A variance of -1 says that the value is
not set, and the largest double that only the variance is unknown.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Class, Flag, IdType, Reason
from collprob_ros.risk.arrays import Floats, Ints

from .listing import Heading, ObjectList, class_table, number_ids, yaw_quaternions

_STATE = "objects.state."
_CLASSES = class_table(
    {
        1: Class.PEDESTRIAN,
        **dict.fromkeys((2, 13, 52), Class.BICYCLE),
        3: Class.MOTORCYCLE,
        **dict.fromkeys((4, 6, 50), Class.CAR),
        **dict.fromkeys((5, 10, 51), Class.TRUCK),
        7: Class.BUS,
        8: Class.ANIMAL,
        11: Class.TRAILER,
        12: Class.PEDESTRIAN,
    }
)


class _Model(NamedTuple):
    """Places in the state vector. All begin with x, y, z, two velocities and two accelerations."""

    size: int
    yaw: int
    yaw_rate: int
    dimensions: list[int]  # length, width, height


_MODELS = {
    1: _Model(13, 9, 10, []),  # EGO
    2: _Model(13, 9, 10, []),  # EGORWS
    16: _Model(12, 7, 8, [10, 9, 11]),  # ISCACTR
    17: _Model(16, 9, 12, [13, 14, 15]),  # HEXAMOTION
}
_POSITION, _VELOCITY, _ACCELERATION = slice(0, 3), slice(3, 5), slice(5, 7)
_PLACES = np.array([0, 1, 2, 3, 4, 6, 7])  # of those first seven in `ObjectList.covariance`
_NOT_SET = -1.0  # as a variance


def read(message: Message) -> ObjectList:
    """`ObjectList`. Its state histories and predictions are not used."""
    model_id = message.values(_STATE + "model_id")
    objects = ObjectList.at(message, np.zeros((len(model_id), 3)))
    objects.own_axes = True
    objects.ids, objects.id_type = number_ids(message.values("objects.id")), IdType.NUMBER
    objects.existence[:] = message.values("objects.existence_probability")
    objects.center_offset = message.columns(_STATE + "reference_point.translation_to_geometric_center")
    objects.read_likeliest_class(message, _STATE + "classifications", "type", _CLASSES)

    sizes = message.counts(_STATE + "continuous_state")
    states = message.values(_STATE + "continuous_state")
    entries = message.counts(_STATE + "continuous_state_covariance")
    covariances = message.values(_STATE + "continuous_state_covariance")
    understood = np.zeros(len(objects), dtype=bool)
    for number, model in _MODELS.items():
        size = model.size
        fits = (model_id == number) & (sizes == size) & ((entries == size * size) | (entries == 0))
        if not fits.any():
            continue
        understood |= fits
        rows = np.flatnonzero(fits)
        state = states[(sizes.cumsum() - sizes)[rows, None] + np.arange(size)]
        covariance = np.tile(_NOT_SET * np.eye(size), (len(rows), 1, 1))
        given = entries[rows] > 0
        flat = (entries.cumsum() - entries)[rows[given], None] + np.arange(size * size)
        covariance[given] = covariances[flat].reshape(-1, size, size)
        _take_states(objects, rows, model, state, covariance)
    objects.reject(~understood, Reason.MODEL)
    return objects


def _take_states(objects: ObjectList, rows: Ints, model: _Model, state: Floats, covariance: Floats) -> None:
    """(rows, size) states and their covariances, all of one model."""
    objects.position[rows] = state[:, _POSITION]
    objects.velocity[rows, :2] = state[:, _VELOCITY]
    objects.acceleration[rows, :2] = state[:, _ACCELERATION]
    objects.orientation[rows] = yaw_quaternions(state[:, model.yaw])
    objects.angular_velocity[rows, 2] = state[:, model.yaw_rate]
    objects.covariance[np.ix_(rows, _PLACES, _PLACES)] = covariance[:, : len(_PLACES), : len(_PLACES)]
    objects.rotation_variance[rows, 2] = covariance[:, model.yaw, model.yaw]
    objects.size[rows, : len(model.dimensions)] = state[:, model.dimensions]

    unset = (covariance.diagonal(axis1=1, axis2=2) == _NOT_SET) & (state == 0)
    objects.heading[rows[unset[:, model.yaw]]] = Heading.OUTLINE_ONLY
    objects.flags[rows[unset[:, _VELOCITY].all(axis=1)]] |= Flag.VELOCITY_UNKNOWN
    objects.reason[rows[unset[:, :2].all(axis=1)]] = Reason.STATE
