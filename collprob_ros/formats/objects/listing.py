"""The form into which every object message is read, and helpers for filling it."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.codes import Class, Flag, IdType, Reason
from collprob_ros.risk import Shape
from collprob_ros.risk.arrays import Bools, Floats, Ints

# Places of x and y, for position, velocity and acceleration, in `ObjectList.covariance`.
PLANAR = np.array([0, 1, 3, 4, 6, 7])
UNKNOWN_SHAPE = 255
# Where position, velocity and acceleration begin in it.
POSITION, VELOCITY, ACCELERATION = 0, 3, 6


class Heading(enum.IntEnum):
    """What an object's orientation tells. The first three are Autoware's `orientation_availability`."""

    OUTLINE_ONLY = 0  # it places the outline, and is no heading
    SIGN_UNKNOWN = 1
    KNOWN = 2
    SENSOR_AXES = 3  # the box lies along the sensor's axes, and any of its sides may be the front
    NONE = 4


class Ragged(NamedTuple):
    """Lists of points, end to end."""

    counts: Ints
    points: Floats  # (sum of counts, 3)


class PredictedPaths(NamedTuple):
    """Courses that come with the objects."""

    owner: Ints  # (paths,)
    confidence: Floats
    step: Floats  # s
    poses: Ragged  # positions in the message's frame


@dataclass
class ObjectList:
    """The n objects of a message, unchecked. SI units, and the message's frame unless noted."""

    stamp: int  # ns
    frame: str
    ids: Ints  # (n, 16) bytes
    id_type: IdType
    classification: Ints  # (n,) Class
    existence: Floats  # (n,)
    position: Floats  # (n, 3)
    orientation: Floats  # (n, 4) x, y, z, w
    heading: Ints  # (n,) Heading
    velocity: Floats  # (n, 3)
    acceleration: Floats  # (n, 3)
    angular_velocity: Floats  # (n, 3)
    covariance: Floats  # (n, 9, 9) of position, velocity and acceleration; 0 where there is none
    rotation_variance: Floats  # (n, 3) about x, y and z
    shape: Ints  # (n,) Shape
    size: Floats  # (n, 3) length, width and height; a disc's diameter is its length
    flags: Ints  # (n,) Flag
    reason: Ints  # (n,) Reason
    own_axes: bool = False  # all motion, and its covariance, is along each object's axes
    relative: bool = False  # motion is relative to the frame, not over ground
    may_hold_ego: bool = False
    own_covariance: bool = False  # it is the user's own, and meant as it is
    center_offset: Floats | None = None  # (n, 3) from `position` to the centre, in the object's axes
    footprints: Ragged | None = None  # in the object's axes
    paths: PredictedPaths | None = None
    passable: Bools | None = None  # (n,) the host can drive over it or under it

    def __len__(self) -> int:
        return len(self.position)

    @classmethod
    def at(cls, message: Message, position: Floats) -> ObjectList:
        """Boxes of no size that stand at these positions, for a format to fill in."""
        return cls.standing(*message.header(), position)

    @classmethod
    def standing(cls, stamp: int, frame: str, position: Floats) -> ObjectList:
        """The same, where there is no message."""
        count = len(position)
        orientation = np.zeros((count, 4))
        orientation[:, 3] = 1.0
        return cls(
            stamp,
            frame,
            ids=number_ids(np.arange(count)),
            id_type=IdType.INDEX,
            classification=np.zeros(count, dtype=int),
            existence=np.ones(count),
            position=position,
            orientation=orientation,
            heading=np.full(count, int(Heading.KNOWN)),
            velocity=np.zeros((count, 3)),
            acceleration=np.zeros((count, 3)),
            angular_velocity=np.zeros((count, 3)),
            covariance=np.zeros((count, 9, 9)),
            rotation_variance=np.zeros((count, 3)),
            shape=np.full(count, int(Shape.BOX)),
            size=np.zeros((count, 3)),
            flags=np.zeros(count, dtype=int),
            reason=np.zeros(count, dtype=int),
        )

    def flag(self, where: Bools, flag: Flag) -> None:
        """Note a repair or a fact on some objects."""
        np.bitwise_or(self.flags, int(flag), out=self.flags, where=where)

    def reject(self, where: Bools, reason: Reason) -> None:
        """Mark some objects invalid. The first reason stays."""
        self.reason[where & (self.reason == 0)] = reason

    def read_motion(self, message: Message, pose: str, twist: str, accel: str | None) -> None:
        """From fields of the types Pose, Twist and Accel."""
        self.orientation = message.columns(pose + ".orientation", "xyzw")
        self.velocity = message.columns(twist + ".linear")
        self.angular_velocity = message.columns(twist + ".angular")
        if accel is not None:
            self.acceleration = message.columns(accel + ".linear")

    def read_covariances(self, message: Message, pose: str, twist: str, accel: str | None) -> None:
        """From fields of the types PoseWithCovariance, TwistWithCovariance and AccelWithCovariance."""
        of_pose = spatial_covariance(message, pose)
        self.set_covariance(POSITION, of_pose[:, :3, :3])
        self.rotation_variance[:] = of_pose.diagonal(axis1=1, axis2=2)[:, 3:]
        self.set_covariance(VELOCITY, spatial_covariance(message, twist)[:, :3, :3])
        if accel is not None:
            self.set_covariance(ACCELERATION, spatial_covariance(message, accel)[:, :3, :3])

    def set_covariance(self, part: int, matrices: Floats) -> None:
        """The (n, 3, 3) of `POSITION`, `VELOCITY` or `ACCELERATION`."""
        self.covariance[:, part : part + 3, part : part + 3] = matrices

    def read_likeliest_class(self, message: Message, path: str, label: str, classes: Ints) -> Ints:
        """From a sequence of labels with probabilities, which may be empty or unsorted.

        Returns each object's likeliest label as the message has it, or -1.
        """
        counts = message.counts(path)
        labels = message.values(f"{path}.{label}").astype(int)
        if len(labels) == len(counts) == np.count_nonzero(counts):  # one each, as most trackers send
            self.classification = classes.take(labels, mode="clip")
            return labels
        listed = counts > 0
        found = np.full(len(counts), -1)
        found[listed] = labels[likeliest(counts, message.values(path + ".probability"))]
        self.classification[listed] = classes.take(found[listed], mode="clip")
        self.flag(~listed, Flag.CLASS_MISSING)
        return found

    def read_footprints(self, message: Message, path: str) -> None:
        """From a field of the type Polygon. Only objects of that shape use it."""
        if np.count_nonzero(self.shape == Shape.POLYGON.value):
            self.footprints = Ragged(message.counts(path + ".points"), message.columns(path + ".points"))


def fixed(message: Message, path: str, length: int) -> Floats:
    """(rows, length) a fixed array, which must have the length that its meaning rests on."""
    values = message.values(path)
    if values.shape[1:] != (length,):
        raise FormatError(f"{path} is not an array of {length}")
    return values


def spatial_covariance(message: Message, path: str) -> Floats:
    """(rows, 6, 6) of a field such as PoseWithCovariance: along x, y and z, and then about them."""
    return fixed(message, path + ".covariance", 36).reshape(-1, 6, 6)


def likeliest(counts: Ints, scores: Floats) -> Ints:
    """For each sequence that is not empty, the place among all scores of its highest."""
    order = np.lexsort((-np.fmax(scores, 0.0), np.arange(len(counts)).repeat(counts)))
    return order[(counts.cumsum() - counts)[counts > 0]]


def number_ids(numbers: Ints) -> Ints:
    """(n, 16) bytes, most significant first."""
    ids = np.zeros((len(numbers), 2), dtype=">u8")
    ids[:, 1] = numbers
    return ids.view(np.uint8)


def id_names(ids: Ints) -> list[bytes]:
    """(n, 16) bytes as n keys."""
    names: list[bytes] = np.ascontiguousarray(ids).view("V16")[:, 0].tolist()
    return names


def class_table(classes: Mapping[int, Class]) -> Ints:
    """For `take(codes, mode="clip")`: any other code is unknown."""
    table = np.zeros(max(classes) + 2, dtype=int)
    table[list(classes)] = list(classes.values())
    return table


def yaw_quaternions(yaw: Floats) -> Floats:
    """(n, 4) x, y, z, w."""
    none = np.zeros(len(yaw))
    return np.array([none, none, np.sin(0.5 * yaw), np.cos(0.5 * yaw)]).T


def padded(counts: Ints, values: Floats, length: int) -> Floats:
    """(n, length) the first values of each sequence, with zeros after its end."""
    columns = np.arange(length)
    index = np.where(columns < counts[:, None], (counts.cumsum() - counts)[:, None] + columns, -1)
    return np.append(values, 0.0)[index]
