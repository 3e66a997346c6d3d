"""`vision_msgs/Detection3DArray`: boxes without a velocity, whose ids and classes are free text."""

from __future__ import annotations

import collections
import hashlib

import numpy as np

from collprob_ros.formats.cdr.description import Types, built_in_types, parse_field
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Flag
from collprob_ros.risk.arrays import Bools, Ints

from .listing import Heading, ObjectList, likeliest, spatial_covariance
from .names import ID_BYTES, class_named, ids_named
from .optical import stand_upright

_RESULTS = "detections.results"
_DETECTION = "vision_msgs/msg/Detection3D"
_HYPOTHESIS = "vision_msgs/msg/ObjectHypothesisWithPose"
_FOXY = {
    _DETECTION: "std_msgs/Header header, ObjectHypothesisWithPose[] results, BoundingBox3D bbox, "
    "sensor_msgs/PointCloud2 source_cloud, bool is_tracking, string tracking_id",
    _HYPOTHESIS: "string id, float64 score, geometry_msgs/PoseWithCovariance pose",
}
_DEPTH_OF_PIXELS = 0.01  # depthai-ros gives a box in pixels this depth, and the position in the hypothesis


def _texts(message: Message, *paths: str) -> list[str] | None:
    """Of the first of these strings that the layout has."""
    return next((message.texts(path) for path in paths if message.has_text(path)), None)


def read(message: Message) -> ObjectList:
    """`Detection3DArray`, as of Galactic, Foxy or ROS 1."""
    objects = ObjectList.at(message, message.columns("detections.bbox.center.position"))
    if len(objects) and not objects.frame:  # some fill only each detection's own header
        objects.frame = message.frames("detections.header.frame_id")[0]
        objects.stamp = objects.stamp or int(message.nanoseconds("detections.header.stamp")[0])
    objects.orientation = message.columns("detections.bbox.center.orientation", "xyzw")
    objects.size = message.columns("detections.bbox.size")
    objects.flags |= Flag.VELOCITY_UNKNOWN
    _read_hypotheses(message, objects)
    _read_ids(message, objects)
    # A detector of clusters leaves its boxes unturned, and one of vehicles often mistakes front for rear.
    objects.heading[:] = np.where(
        objects.orientation[:, :3].any(axis=1), Heading.SIGN_UNKNOWN, Heading.SENSOR_AXES
    )
    stand_upright(objects)
    return objects


def _read_hypotheses(message: Message, objects: ObjectList) -> None:
    """The likeliest of each detection gives its class, its score and its covariance."""
    nested = message.has(_RESULTS + ".hypothesis.score")
    scores = message.values(_RESULTS + (".hypothesis.score" if nested else ".score"))
    counts = message.counts(_RESULTS)
    listed = counts > 0
    best = likeliest(counts, scores)
    objects.flag(~listed, Flag.CLASS_MISSING)
    objects.existence[listed] = scores[best]
    if names := _texts(message, _RESULTS + ".hypothesis.class_id", _RESULTS + ".id"):
        objects.classification[listed] = [class_named(names[k]) for k in best.tolist()]
    covariance = spatial_covariance(message, _RESULTS + ".pose")[best]
    objects.covariance[listed, :3, :3] = covariance[:, :3, :3]
    objects.rotation_variance[listed] = covariance.diagonal(axis1=1, axis2=2)[:, 3:]
    _place_by_hypotheses(message, objects, listed, best)


def _place_by_hypotheses(message: Message, objects: ObjectList, listed: Bools, best: Ints) -> None:
    """Where the box has no position in space, the hypothesis has it."""
    in_pixels = (objects.position[:, 2] == 0) & (objects.size[:, 2] == _DEPTH_OF_PIXELS)
    unplaced = (in_pixels | ~objects.position.any(axis=1)) & listed
    if not unplaced.any():
        return
    chosen = best[unplaced[listed]]
    positions = message.columns(_RESULTS + ".pose.pose.position")[chosen]
    given = positions.any(axis=1)
    rows = np.flatnonzero(unplaced)[given]
    objects.position[rows] = positions[given]
    objects.orientation[rows] = message.columns(_RESULTS + ".pose.pose.orientation", "xyzw")[chosen[given]]
    objects.size[rows[in_pixels[rows]]] = 0.0


def _read_ids(message: Message, objects: ObjectList) -> None:
    """An id that is empty, or that several detections share, is none."""
    names = _texts(message, "detections.id", "detections.tracking_id") or []
    uses = collections.Counter(names)
    named = [k for k, name in enumerate(names) if name and uses[name] == 1]
    if not named:
        return
    ids, objects.id_type = ids_named([names[k] for k in named])
    objects.ids[named] = ids
    for k in set(range(len(names))).difference(named):
        # Among tracks, a detection gets an id that no other frame has.
        digits = hashlib.sha256(f"{objects.stamp} {k}".encode()).hexdigest()[:ID_BYTES]
        objects.ids[k] = np.frombuffer(digits.encode(), np.uint8)


def other_distribution(types: Types) -> Types:
    """The same types as Foxy has them, or as Galactic and later do."""
    modern = built_in_types()
    if types[_DETECTION] != modern[_DETECTION]:
        return modern
    foxy = {
        name: tuple(parse_field(field, "vision_msgs") for field in fields.split(","))
        for name, fields in _FOXY.items()
    }
    return {**modern, **foxy}
