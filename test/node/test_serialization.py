"""Our reader and writers against rclpy's own serializer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from rigs import AHEAD, LEAD, Rig, change

from collprob_ros.formats.cdr.description import PRIMITIVES, built_in_types
from collprob_ros.formats.cdr.plan import Plan
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.cdr.writer import serialize
from collprob_ros.formats.codes import Status
from collprob_ros.formats.registry import OBJECT_FORMATS, ODOMETRY_TYPE, TRAJECTORY_TYPES, TRANSFORM_TYPE
from collprob_ros.formats.risks import RISK, RISKS_TYPE, THREAT, RiskArray
from collprob_ros.formats.threats import THREATS_TYPE, serialize_threats
from collprob_ros.node.interfaces import installed_types, message_class

KINDS = [
    *OBJECT_FORMATS,
    ODOMETRY_TYPE,
    TRANSFORM_TYPE,
    TRAJECTORY_TYPES[0],
    "visualization_msgs/msg/MarkerArray",
]


def random_message(types, kind, rng, flat, prefix=""):
    """A message and its fields. `flat` collects every value under its path."""
    message, fields = message_class(kind)(), {}
    for field in types[kind]:
        path, many = prefix + field.name, field.sequence or field.length
        count = int(rng.integers(min(field.length or 3, 3) + 1)) if field.sequence else field.length or 1
        if field.type in PRIMITIVES:
            plain = values = (
                (rng.random(count) * 2).astype(int).astype(bool).tolist()
                if field.type == "bool"
                else (rng.random(count) * 120).astype(PRIMITIVES[field.type]).tolist()
            )
            flat.setdefault(path, []).extend(values)
        elif field.type == "string":
            plain = values = ["é" * int(rng.integers(2)) + "x" * int(rng.integers(8)) for _ in range(count)]
            flat.setdefault(path, []).extend(values)
        else:
            pairs = [random_message(types, field.type, rng, flat, path + ".") for _ in range(count)]
            values, plain = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        setattr(message, field.name, values if many else values[0])
        fields[field.name] = plain if many else plain[0]
    return message, fields


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32))
def test_reader_and_writer_agree_with_rclpy(kind, seed):
    types, flat = installed_types(kind), {}
    message, fields = random_message(types, kind, np.random.default_rng(seed), flat)
    plan = Plan(types, kind)
    read = Message(plan, serialize_message(message))
    for path in plan.leaves:
        assert read.values(path).ravel().tolist() == flat.get(path, []), path
    for path in plan.strings:
        assert read.texts(path) == flat.get(path, []), path
    assert deserialize_message(serialize(types, kind, fields), type(message)) == message


@pytest.mark.parametrize("kind", [*KINDS[:-1], RISKS_TYPE, THREATS_TYPE])
def test_installed_types_are_the_built_in_ones(kind):
    """With the hashes in test_layouts.py, this proves the test packages equal to upstream's."""
    for name, fields in installed_types(kind).items():
        assert fields == built_in_types()[name]


@pytest.mark.parametrize("frame", ["b", "ba", "bas", "base", "base_link"])
@pytest.mark.parametrize("bodies", [[], [LEAD], [LEAD, AHEAD, change(LEAD, length=-1)]])
def test_risks_are_what_rclpy_reads(frame, bodies):
    rig = Rig()
    rig.odometry(child=frame)
    risks = rig.objects(bodies)
    message = deserialize_message(risks.serialize(), message_class(RISKS_TYPE))
    assert (message.header.stamp.sec, message.header.frame_id, message.detail) == (1000, frame, risks.detail)
    for name in (
        "status",
        "flags",
        "age",
        "horizon",
        "probability",
        "warning_time",
        "warning_probability",
        "alarm",
    ):
        assert getattr(message, name) == getattr(risks, name)
    assert len(serialize_message(message)) == len(risks.serialize())
    for item, record in zip(message.objects, risks.objects, strict=True):
        assert set(item.get_fields_and_field_types()) == set(RISK.names)
        for name in RISK.names:
            value = getattr(item, name)
            value = [value.x, value.y, value.z] if name == "riskiest_corner_position" else value
            np.testing.assert_array_equal(value, record[name], name)


@pytest.mark.parametrize("frame", ["b", "ba", "bas", "base", "base_link"])
@pytest.mark.parametrize("detail", ["", "é", "some words"])
@pytest.mark.parametrize("count", [0, 1, 3])
def test_threats_are_what_rclpy_reads(frame, detail, count):
    rng = np.random.default_rng(count)
    objects, threats = np.zeros(count, RISK), np.zeros(count, THREAT)
    for table in (objects, threats):
        for name in table.dtype.names:
            table[name] = rng.uniform(1, 200, table[name].shape)
    threats["critical_probability"] = [0.9, 0.5, 0.1][:count]
    frames = {"flags": 6, "age": 0.25, "host_speed": 7.0, "stopping_distance": 9.0, "brake": True}
    answer = RiskArray(5 * 10**9 + 7, frame, Status.DEGRADED, 5, 2, detail, probability=0.5, **frames)
    answer.objects, answer.threats = objects, threats

    message = deserialize_message(serialize_threats(answer), message_class(THREATS_TYPE))
    assert (message.header.stamp.sec, message.header.stamp.nanosec, message.header.frame_id) == (5, 7, frame)
    assert (message.status, message.detail, message.alarm) == (1, detail, False)
    assert {name: getattr(message, name) for name in frames} == frames
    assert message.critical_probability == (0.9 if count else 0.0)
    assert len(serialize_message(message)) == len(serialize_threats(answer))
    for item, risk, threat in zip(message.objects, objects, threats, strict=True):
        assert set(THREAT.names) < set(item.get_fields_and_field_types())
        for name in item.get_fields_and_field_types():
            np.testing.assert_array_equal(
                getattr(item, name), (threat if name in THREAT.names else risk)[name]
            )
