"""`nav_msgs/Odometry` in the layouts that a bag's own definition may give it."""

import pytest
from bagging import STORE

from collprob_ros.formats.cdr.description import Field, FormatError, built_in_types
from collprob_ros.formats.cdr.plan import Plan
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.cdr.writer import header, serialize
from collprob_ros.formats.poses import read_odometry
from collprob_ros.formats.registry import ODOMETRY_TYPE

VECTOR = "geometry_msgs/msg/Vector3"
TWIST = "geometry_msgs/msg/TwistWithCovariance"
COVARIANCE = [0.5 * k for k in range(36)]
POSE = {"position": {"x": 1, "y": 2, "z": 3}, "orientation": {"z": 0.6, "w": 0.8}}
RATES = {"linear": {"x": 4, "y": 5, "z": 6}, "angular": {"x": 7, "y": 8, "z": 9}}
FIELDS = {
    "header": header(12_000_000_345, "/map"),
    "child_frame_id": "base_link",
    "pose": {"pose": POSE, "covariance": COVARIANCE},
    "twist": {"twist": RATES, "covariance": [4.0, *[0.0] * 34, 0.25]},
}


def read(changes=None, fields=FIELDS):
    types = {**built_in_types(), **(changes or {})}
    return read_odometry(Message(Plan(types, ODOMETRY_TYPE), serialize(types, ODOMETRY_TYPE, fields)))


def test_every_value():
    pose, linear, angular, speed_std, yaw_rate_std, covariance = read()
    assert pose == (12_000_000_345, "map", "base_link", (1, 2, 3), (0.8, 0, 0, 0.6))
    assert (linear, angular) == ((4, 5, 6), (7, 8, 9))
    assert (speed_std, yaw_rate_std, covariance) == (2, 0.5, COVARIANCE)


@pytest.mark.parametrize(
    "vector",
    [
        [Field(name, "float64") for name in "zyx"],
        [Field("x", "float32"), Field("valid", "bool"), Field("y", "float64"), Field("z", "int16")],
        [Field("x", "float64"), Field("note", "string"), Field("y", "float64"), Field("z", "float64")],
    ],
)
def test_fields_are_found_by_name(vector):
    assert read({VECTOR: tuple(vector)}) == read()


def test_big_endian_bytes():
    message = STORE.deserialize_cdr(serialize(built_in_types(), ODOMETRY_TYPE, FIELDS), ODOMETRY_TYPE)
    swapped = bytes(STORE.serialize_cdr(message, ODOMETRY_TYPE, little_endian=False))
    assert read_odometry(Message(Plan(built_in_types(), ODOMETRY_TYPE), swapped)) == read()


@pytest.mark.parametrize(
    ("covariance", "cause"),
    [
        (Field("covariance", "float64", length=9), "twist.covariance is not an array of 36"),
        (Field("variances", "float64", length=36), "has no field twist.covariance"),
    ],
)
def test_wrong_field_is_named(covariance, cause):
    twist, _ = built_in_types()[TWIST]
    with pytest.raises(FormatError, match=cause):
        read({TWIST: (twist, covariance)}, FIELDS | {"twist": {"twist": RATES}})
