"""The supported message types."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .cdr.description import Types
from .cdr.reader import Message
from .objects import autoware, derived, ika, native, nav2, radar, vision
from .objects.listing import ObjectList

TRACKED, PREDICTED, DETECTED, ONE_SENSOR, NO_VELOCITY = range(5)


class ObjectFormat(NamedTuple):
    """How one type of object list is read."""

    read: Callable[[Message], ObjectList]
    rank: int = TRACKED  # of several topics, the one with the lowest is preferred
    other_layout: Callable[[Types], Types] | None = None  # tried if the bytes do not fit
    items: str = "objects"  # the list whose first entry settles which of the two layouts it is


OBJECT_FORMATS = {
    "autoware_perception_msgs/msg/TrackedObjects": ObjectFormat(autoware.read_tracked),
    "autoware_perception_msgs/msg/PredictedObjects": ObjectFormat(autoware.read_predicted, PREDICTED),
    "autoware_perception_msgs/msg/DetectedObjects": ObjectFormat(autoware.read_detected, DETECTED),
    "autoware_auto_perception_msgs/msg/TrackedObjects": ObjectFormat(autoware.read_tracked),
    "autoware_auto_perception_msgs/msg/PredictedObjects": ObjectFormat(autoware.read_predicted, PREDICTED),
    "autoware_auto_perception_msgs/msg/DetectedObjects": ObjectFormat(autoware.read_detected, DETECTED),
    "derived_object_msgs/msg/ObjectArray": ObjectFormat(
        derived.read, other_layout=derived.other_distribution
    ),
    "derived_object_msgs/msg/ObjectWithCovarianceArray": ObjectFormat(derived.read),
    "perception_msgs/msg/ObjectList": ObjectFormat(ika.read),
    "radar_msgs/msg/RadarTracks": ObjectFormat(radar.read_tracks, DETECTED),
    "autoware_sensing_msgs/msg/RadarObjects": ObjectFormat(radar.read_objects, ONE_SENSOR),
    "nav2_dynamic_msgs/msg/ObstacleArray": ObjectFormat(
        nav2.read, ONE_SENSOR, nav2.other_version, "obstacles"
    ),
    "vision_msgs/msg/Detection3DArray": ObjectFormat(
        vision.read, NO_VELOCITY, vision.other_distribution, "detections"
    ),
    "collprob_ros/msg/TrackedObjectArray": ObjectFormat(native.read),
}
ODOMETRY_TYPE = "nav_msgs/msg/Odometry"
TRANSFORM_TYPE = "tf2_msgs/msg/TFMessage"
TRAJECTORY_TYPES = ("autoware_planning_msgs/msg/Trajectory", "autoware_auto_planning_msgs/msg/Trajectory")
