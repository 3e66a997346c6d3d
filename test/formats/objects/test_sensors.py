"""Detection3DArray, RadarObjects and ObstacleArray, as their publishers fill them."""

import math

import numpy as np
import pytest
from bagging import drive, write_bag
from messages import DETECTED, NAV2, RADAR, RADAR_OBJECTS, TRACKED, VISION, encode, object_fields
from rigs import HOST, LEAD, Rig, assign, change, later, ns, run
from scipy.spatial.transform import Rotation

from collprob_ros.formats.cdr.description import built_in_types
from collprob_ros.formats.cdr.writer import header, serialize
from collprob_ros.formats.codes import Class, Flag, IdType, id_text
from collprob_ros.formats.compose import Body
from collprob_ros.formats.objects.listing import Heading
from collprob_ros.formats.objects.names import class_named
from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.monitor.channel import Channel
from collprob_ros.risk import Shape

BODIES = [LEAD, change(LEAD, id=2, position=50 - 3j, heading=0.4, classification=Class.BUS)]


def read(kind, edits=None, *, frame="map", time=0.0, types=None):
    """`edits` change the message's fields, by their dotted paths."""
    fields = object_fields(kind, ns(time), BODIES, frame)
    for path, value in (edits or {}).items():
        assign(fields, path, value)
    return OBJECT_FORMATS[kind].read(Channel(kind).read(serialize(types or built_in_types(), kind, fields)))


def ids_of(objects):
    return [id_text(raw.tobytes(), objects.id_type) for raw in objects.ids]


def test_detections_have_boxes_classes_covariances_and_no_velocity():
    results = [{"hypothesis": ("car", 0.2)}, {"hypothesis": ("Cyclist", 0.7)}]
    objects = read(VISION, {"detections.0.results": results})
    assert objects.position.tolist() == [[30, 1.9, 0.75], [50, -3, 0.75]]
    assert objects.classification.tolist() == [Class.BICYCLE, Class.BUS]
    assert objects.existence.tolist() == [0.7, 0.9]
    assert objects.covariance[:, 0, 0].tolist() == [0, 0.09]
    assert objects.heading.tolist() == [Heading.SENSOR_AXES, Heading.SIGN_UNKNOWN]
    assert objects.flags.tolist() == [Flag.VELOCITY_UNKNOWN] * 2


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("vehicle.bus.rigid", Class.BUS),
        ("human.pedestrian.adult", Class.PEDESTRIAN),
        ("TYPE_VEHICLE", Class.CAR),
        ("Person_sitting", Class.PEDESTRIAN),
        ("construction_vehicle", Class.TRUCK),
        ("carpet", Class.UNKNOWN),
        ("1", Class.UNKNOWN),
    ],
)
def test_class_names(name, label):
    assert class_named(name) == label


@pytest.mark.parametrize(
    ("given", "kind", "shown"),
    [
        (["7", "12"], IdType.NUMBER, ["7", "12"]),
        (["person_3", "007"], IdType.TEXT, ["person_3", "007"]),
        (
            ["0a" * 16, "01234567-89AB-cdef-0123-456789abcdef"],
            IdType.UUID,
            ["0a" * 16, "0123456789abcdef" * 2],
        ),
        (["", ""], IdType.INDEX, ["0", "1"]),
        (["car", "car"], IdType.INDEX, ["0", "1"]),
    ],
)
def test_detections_ids(given, kind, shown):
    objects = read(VISION, {f"detections.{k}.id": name for k, name in enumerate(given)})
    assert (objects.id_type, ids_of(objects)) == (kind, shown)


@pytest.mark.parametrize(
    "names", [("a long name that ends in 1", "a long name that ends in 2"), ('<"é', "<'è")]
)
def test_long_and_odd_ids_stay_apart_and_are_harmless(names):
    first, second = ids_of(read(VISION, {f"detections.{k}.id": name for k, name in enumerate(names)}))
    assert first != second
    assert first.replace("~", "_").replace("_", "").isalnum()


def test_detection_without_an_id_among_tracks_is_linked_to_nothing():
    now, then = (ids_of(read(VISION, {"detections.1.id": ""}, time=time)) for time in (0.0, 0.1))
    assert now[0] == then[0] == "1"
    assert now[1] != then[1]


@pytest.mark.parametrize(
    ("box", "size"),
    [
        ({"size": (1, 2, 3)}, [1, 2, 3]),
        ({"center": {"position": (320, 240, 0)}, "size": (90, 200, 0.01)}, [0, 0, 0]),
    ],
)
def test_box_that_is_unplaced_or_in_pixels_takes_the_position_of_its_hypothesis(box, size):
    objects = read(VISION, {"detections.0.results": [], "detections.1.bbox": box})
    assert (objects.position[1].tolist(), objects.size[1].tolist()) == ([50, -3, 0.75], size)
    assert objects.flags[0] & Flag.CLASS_MISSING


def test_header_of_the_detections_serves_for_an_empty_one():
    objects = read(VISION, {"header": header(0, ""), "detections.0.header": header(ns(2), "lidar")})
    assert (objects.stamp, objects.frame) == (ns(2), "lidar")


def test_foxy_detections_are_recognised_without_a_definition():
    cloud = {"fields": [("x", 0, 7, 1)], "data": bytes(13)}
    detections = [{"results": [{"id": "truck", "score": 0.5}], "source_cloud": cloud, "tracking_id": "4"}]
    older = OBJECT_FORMATS[VISION].other_layout(built_in_types())
    objects = read(VISION, {"detections": detections}, types=older)
    assert (ids_of(objects), objects.classification[0], objects.existence[0]) == (["4"], Class.TRUCK, 0.5)


@pytest.mark.parametrize(("kind", "size"), [(VISION, "detections.0.bbox.size"), (NAV2, "obstacles.0.size")])
def test_box_in_an_optical_frame_stands_upright(kind, size):
    objects = read(kind, {size: (0.6, 1.8, 0.3)}, frame="camera_color_optical_frame")
    assert objects.size[0].tolist() == [0.3, 0.6, 1.8]
    ahead, _, up = Rotation.from_quat(objects.orientation[0]).as_matrix().T
    assert (*ahead, *up) == pytest.approx((0, 0, 1, 0, -1, 0))


def test_radar_objects_move_over_ground_and_keep_their_planar_covariance():
    rig = Rig(RADAR_OBJECTS)
    rig.odometry()
    found = rig.objects([LEAD], frame="base_link")
    assert found.probability == pytest.approx(Rig(TRACKED).frame([LEAD]).probability, abs=1e-4)
    assert found.objects["flags"].tolist() == [0]


@pytest.mark.parametrize(
    ("kind", "path", "value"),
    [
        (TRACKED, "objects.1.classification", [(1, 0.1), (10, 0.9)]),
        (RADAR_OBJECTS, "objects.1.classifications", [(11, 0.9), (1, 0.1)]),
        (RADAR, "tracks.1.classification", 32011),
    ],
)
def test_over_and_under_drivable_are_passable(kind, path, value):
    assert read(kind, {path: value}).passable.tolist() == [False, True]


def test_obstacles_in_a_sensors_frame_move_relative_to_it():
    seen = Rig(NAV2)
    seen.odometry()
    found = seen.objects([change(LEAD, velocity=LEAD.velocity - 15)], frame="base_link")
    assert found.probability == pytest.approx(Rig(NAV2).frame([LEAD]).probability, abs=1e-6)
    assert 0.1 < found.probability < 0.9


def test_obstacle_whose_size_was_turned_is_the_disc_around_it():
    turned = Rotation.from_euler("z", 2.0).apply([0.6, 0.4, 1.7]).tolist()
    objects = read(NAV2, {"obstacles.0.size": turned})
    assert objects.shape.tolist() == [Shape.DISC, Shape.BOX]
    assert objects.size[0, 0] == pytest.approx(math.hypot(0.6, 0.4))


def test_older_obstacles_from_a_detector():
    older = OBJECT_FORMATS[NAV2].other_layout(built_in_types())
    objects = read(
        NAV2, {"obstacles": [{"position": (k, 2, 0), "size": (1, 1, 2)} for k in (3, 4)]}, types=older
    )
    assert (objects.id_type, objects.flags.tolist()) == (IdType.INDEX, [Flag.VELOCITY_UNKNOWN] * 2)
    assert (objects.position[:, 0].tolist(), np.abs(objects.covariance).max()) == ([3, 4], 0)


@pytest.mark.parametrize("kind", [VISION, NAV2, RADAR_OBJECTS])
def test_empty_list_is_safe(kind):
    rig = Rig(kind)
    rig.odometry()
    assert rig.send(encode(kind, {"header": header(ns(0), "map")})).probability == 0


@pytest.mark.parametrize(("first", "second"), [(RADAR, RADAR_OBJECTS), (DETECTED, NAV2), (NAV2, VISION)])
def test_which_of_two_lists_a_replay_prefers(tmp_path, first, second):
    records = [*drive(1, first, objects="/b"), *drive(1, second, objects="/a", odometry=None)]
    assert f"objects: /b ({first})" in run("replay", write_bag(tmp_path / "bag", records)).out


@pytest.mark.parametrize("frame", ["map", "base_link"])
@pytest.mark.parametrize(("start", "alarm"), [(40 - 15j, True), (40 - 5j, False)])
def test_noisy_detections_with_ids_are_seen_to_cross(frame, start, alarm):
    """The first car meets the host after 2.5 s, and the second is through by then."""
    rig = Rig(VISION)
    noise = np.random.default_rng(4).normal(0, 0.05, (20, 2)) @ (1, 1j)
    for k, error in enumerate(noise):
        host = later(HOST, k / 10)
        position = start + 0.6j * k + error - (host.position if frame == "base_link" else 0)
        rig.odometry(host, k / 10)
        risks = rig.objects([Body(5, position, math.pi / 2)], k / 10, frame)
    assert (risks.alarm, risks.probability > 0.9, risks.probability < 0.1) == (alarm, alarm, not alarm)
