"""The reader on damaged and unusual bytes."""

import struct
import tracemalloc

import numpy as np
import pytest
from bagging import STORE
from messages import CARLA, TRACKED, encode, object_fields, objects_message
from rigs import LEAD, Rig, change, ns

from collprob_ros.formats.cdr.description import Field, FormatError, built_in_types
from collprob_ros.formats.cdr.plan import Plan
from collprob_ros.formats.cdr.reader import Message
from collprob_ros.formats.cdr.writer import serialize
from collprob_ros.formats.codes import Status
from collprob_ros.formats.objects.autoware import read_tracked
from collprob_ros.formats.objects.derived import other_distribution
from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.monitor.channel import Channel

BODIES = [LEAD, change(LEAD, id=2, position=50 - 3j)]
PLAN = Plan(built_in_types(), TRACKED)
DATA = objects_message(TRACKED, ns(0), BODIES)


@pytest.mark.parametrize("kind", OBJECT_FORMATS)
def test_cut_off_bytes_are_refused(kind):
    rig, data = Rig(kind), objects_message(kind, ns(0), BODIES)
    rig.frame(BODIES)
    for length in range(len(data)):
        risks = rig.send(data[:length])
        assert risks.status == Status.MALFORMED, length
        assert np.isnan(risks.probability)


@pytest.mark.parametrize("kind", OBJECT_FORMATS)
def test_garbled_bytes_never_raise_or_give_an_unmarked_nan(kind):
    rng, data, seen = np.random.default_rng(7), objects_message(kind, ns(0), BODIES), set()
    rig = Rig(kind)
    for _ in range(150):
        garbled = np.frombuffer(data, np.uint8).copy()
        places = rng.integers(20, len(data), rng.choice([1, 4, 40]))
        garbled[places] = rng.choice([0, 0x7F, 0xF0, 0xFF, 0x43, rng.integers(256)], len(places))
        rig.odometry()
        risks = rig.send(garbled.tobytes())
        seen.add(risks.status)
        valid = risks.objects["valid"] > 0
        assert ((risks.objects["probability"][valid] >= 0) & (risks.objects["probability"][valid] <= 1)).all()
        assert np.isnan(risks.objects["probability"][~valid]).all()
        assert valid.all() or risks.status == Status.DEGRADED
    assert {Status.OK, Status.MALFORMED} <= seen
    assert Status.INTERNAL_ERROR not in seen


def test_no_length_field_makes_it_allocate_more_than_the_message():
    tracemalloc.start()
    for place in range(4, len(DATA) - 3, 4):
        for count in (9_999, 2**31 - 1, 2**32 - 1):
            try:
                with np.errstate(all="ignore"):
                    read_tracked(Message(PLAN, DATA[:place] + struct.pack("<I", count) + DATA[place + 4 :]))
            except FormatError:
                continue
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * len(DATA) + 30_000


@pytest.mark.parametrize(("count", "status"), [(10_000, Status.OK), (10_001, Status.TOO_MANY_OBJECTS)])
def test_more_than_ten_thousand_objects_are_refused(count, status):
    one, two = (objects_message(TRACKED, ns(0), [change(LEAD, position=500j)] * n) for n in (1, 2))
    rig = Rig()
    rig.odometry()
    risks = rig.send(one[:20] + struct.pack("<I", count) + one[24:] + two[len(one) :] * (count - 1))
    assert (risks.status, len(risks.objects)) == (status, count * (status == Status.OK))


def test_padding_is_allowed_and_more_is_not():
    assert len(read_tracked(Message(PLAN, DATA + bytes(3)))) == 2
    with pytest.raises(FormatError, match="4 bytes are left over"):
        Message(PLAN, DATA + bytes(4))


def test_big_endian_bytes():
    swapped = bytes(STORE.serialize_cdr(STORE.deserialize_cdr(DATA, TRACKED), TRACKED, little_endian=False))
    assert read_tracked(Message(PLAN, swapped)).position[:, :2].tolist() == [[30, 1.9], [50, -3]]


def test_old_autoware_bytes_are_not_read_as_new():
    with pytest.raises(FormatError, match="is no autoware_perception_msgs"):
        Message(PLAN, objects_message(TRACKED.replace("autoware_", "autoware_auto_"), ns(0), BODIES))


def test_changed_layout_is_followed_by_name():
    types, point = dict(built_in_types()), "geometry_msgs/msg/Point"
    types[point] = (Field("note", "string"), *reversed(types[point]))
    fields = object_fields(TRACKED, ns(0), [LEAD])
    fields["objects"][0]["kinematics"]["pose_with_covariance"]["pose"]["position"] = {
        "x": 7,
        "y": 8,
        "note": "a",
    }
    assert read_tracked(
        Message(Plan(types, TRACKED), serialize(types, TRACKED, fields))
    ).position.tolist() == [[7, 8, 0]]


def test_layout_without_a_needed_field_is_refused():
    types = {**built_in_types(), "autoware_perception_msgs/msg/Shape": (Field("kind", "uint8"),)}
    with pytest.raises(FormatError, match=r"no field objects\.shape\.type"):
        read_tracked(Message(Plan(types, TRACKED), serialize(types, TRACKED, {"objects": [{}]})))


def test_definition_that_holds_itself_is_refused():
    with pytest.raises(FormatError, match="too deep"):
        Plan({"a/msg/A": (Field("more", "a/msg/A", sequence=True),)}, "a/msg/A")


def test_definition_of_an_impossible_size_is_refused():
    with pytest.raises(FormatError, match="too large"):
        Plan({"a/msg/A": (Field("values", "float64", length=2**40),)}, "a/msg/A")


def assert_columns_are_refused(types, fields):
    rig = Rig()
    rig.odometry()
    (answer,) = rig.monitor.objects(Channel(TRACKED, types), serialize(types, TRACKED, fields), ns(0))
    assert np.isnan(answer.risks.probability)
    assert "differ in length" in answer.risks.detail


def test_field_in_a_sequence_of_its_own_is_not_read_beyond_its_end():
    types = dict(built_in_types())
    shape = "autoware_perception_msgs/msg/Shape"
    types[shape] = tuple(field._replace(sequence=field.name == "dimensions") for field in types[shape])
    fields = object_fields(TRACKED, ns(0), BODIES)
    for item, sizes in zip(fields["objects"], ([(4, 2, 1)], []), strict=True):
        item["shape"]["dimensions"] = sizes
    assert_columns_are_refused(types, fields)


def test_coordinates_that_are_arrays_are_not_taken_for_a_point():
    point = tuple(Field(name, "float64", length=2) for name in "xyz")
    types = {**built_in_types(), "geometry_msgs/msg/Point": point}
    fields = object_fields(TRACKED, ns(0), [LEAD])
    pose = fields["objects"][0]["kinematics"]["pose_with_covariance"]["pose"]
    pose["position"] = {"x": [30, 500], "y": [0, 0], "z": [0, 0]}
    assert_columns_are_refused(types, fields)


def test_foxy_object_array_gives_the_same_answer():
    fields = object_fields(CARLA, ns(0), BODIES)
    answers = []
    for data in (encode(CARLA, fields), serialize(other_distribution(built_in_types()), CARLA, fields)):
        rig = Rig(CARLA)
        rig.odometry()
        answers.append(rig.send(data).serialize())
    assert answers[0] == answers[1]
    assert len(STORE.deserialize_cdr(answers[0], RISKS_TYPE).objects) == 2
