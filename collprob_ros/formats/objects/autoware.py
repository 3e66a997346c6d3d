"""Autoware's tracked, predicted and detected objects, under the new and the `autoware_auto` names.

The pose is the centre of the box. Twist and acceleration are along the object's own axes.
`is_stationary` is not read: the tracker never sets it.
"""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Class, Flag, IdType
from collprob_ros.risk.arrays import Bools, Ints

from .listing import VELOCITY, Heading, ObjectList, PredictedPaths, Ragged, class_table, fixed

CLASSES = class_table({int(label): label for label in Class})

_KINEMATICS = "objects.kinematics."
_OVER_DRIVABLE = 10
_UNDER_DRIVABLE = 11
_PASSABLE = np.isin(np.arange(_UNDER_DRIVABLE + 2), (_OVER_DRIVABLE, _UNDER_DRIVABLE))


def passable(labels: Ints) -> Bools:
    """Which of Autoware's labels say that the host can drive over or under the object."""
    return _PASSABLE.take(labels, mode="clip")


def _read(message: Message, prefix: str, *, accelerates: bool) -> ObjectList:
    pose = prefix + "pose_with_covariance"
    twist = prefix + "twist_with_covariance"
    accel = prefix + "acceleration_with_covariance" if accelerates else None
    objects = ObjectList.at(message, message.columns(pose + ".pose.position"))
    objects.own_axes = True
    objects.read_motion(message, pose + ".pose", twist + ".twist", accel and accel + ".accel")
    objects.read_covariances(message, pose, twist, accel)
    labels = objects.read_likeliest_class(message, "objects.classification", "label", CLASSES)
    objects.passable = passable(labels)
    objects.existence[:] = message.values("objects.existence_probability")
    objects.shape[:] = message.values("objects.shape.type")
    objects.size = message.columns("objects.shape.dimensions")
    objects.read_footprints(message, "objects.shape.footprint")
    if message.has("objects.object_id.uuid"):
        objects.ids, objects.id_type = fixed(message, "objects.object_id.uuid", 16), IdType.UUID
    if message.has(_KINEMATICS + "orientation_availability"):
        objects.heading[:] = np.minimum(
            message.values(_KINEMATICS + "orientation_availability"), Heading.KNOWN.value
        )
    return objects


def read_tracked(message: Message) -> ObjectList:
    """`TrackedObjects`."""
    return _read(message, _KINEMATICS, accelerates=True)


def read_predicted(message: Message) -> ObjectList:
    """`PredictedObjects`."""
    objects = _read(message, _KINEMATICS + "initial_", accelerates=True)
    paths = _KINEMATICS + "predicted_paths"
    objects.paths = PredictedPaths(
        owner=np.arange(len(objects)).repeat(message.counts(paths)),
        confidence=message.values(paths + ".confidence").astype(float),
        step=message.nanoseconds(paths + ".time_step") * 1e-9,
        poses=Ragged(message.counts(paths + ".path"), message.columns(paths + ".path.position")),
    )
    return objects


def read_detected(message: Message) -> ObjectList:
    """`DetectedObjects`, whose flags say which parts are set."""
    objects = _read(message, _KINEMATICS, accelerates=False)
    no_pose_covariance, no_twist, no_twist_covariance = (
        message.values(_KINEMATICS + name) == 0
        for name in ("has_position_covariance", "has_twist", "has_twist_covariance")
    )
    objects.covariance[no_pose_covariance, :VELOCITY, :VELOCITY] = 0.0
    objects.rotation_variance[no_pose_covariance] = 0.0
    objects.covariance[no_twist | no_twist_covariance, VELOCITY:, VELOCITY:] = 0.0
    objects.velocity[no_twist] = objects.angular_velocity[no_twist] = 0.0
    objects.flag(no_twist, Flag.VELOCITY_UNKNOWN)
    return objects
