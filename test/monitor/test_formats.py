"""One encounter in every format, and what each format means."""

import cmath
import math

import numpy as np
import pytest
from messages import CARLA, DERIVED, DETECTED, IKA, NAV2, PREDICTED, RADAR, TRACKED, VISION, path_fields
from rigs import HOST, LEAD, VARIANCES, Rig, by_index, change, moved
from scipy.stats import norm

from collprob_ros.formats.codes import Class, Flag, IdType, Reason, id_text
from collprob_ros.formats.compose import NATIVE_TYPE, Body
from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.risk import CORNERS, Host, Objects, assess

CROSSING = Body(7, 32 - 17.5j, math.pi / 2, 6j, variances=VARIANCES)
# What formats without a covariance or a heading variance are given instead.
DEFAULTS = {
    "classes__car__position_std": 0.3,
    "classes__car__velocity_std": 0.2,
    "classes__car__heading_std": 0.03,
    "classes__car__noise_along": 0.4,  # keeps the crossing car's probability well inside 0 to 1
}
EXACT = {f"classes__car__noise_{axis}": 0 for axis in ("along", "across")}
STANDING = Body(1, 40 + 2.2j, variances=(0.16, 0.01, 0, 0, 0))


@pytest.mark.parametrize("model", ["traffic", "jerk"])
@pytest.mark.parametrize("kind", sorted(OBJECT_FORMATS.keys() - {NAV2, VISION}))  # no class; no velocity
def test_same_encounter_gives_the_same_answer(kind, model):
    rig, host = Rig(kind, model=model, **DEFAULTS), moved(HOST, 300 - 200j, 2.0)
    rig.odometry(host)
    if kind == RADAR:
        rig.transform("base_link", "radar", (2, 0, 0.5))
        seen = [
            change(body, position=body.position - 2, velocity=body.velocity - 15, z=0.25)
            for body in (LEAD, CROSSING)
        ]
        found = by_index(rig.objects(seen, frame="radar"))
    else:
        found = by_index(rig.objects([moved(body, 300 - 200j, 2.0) for body in (LEAD, CROSSING)]))
    noise = (0.1, 0.02) if model == "jerk" else rig.monitor.settings.class_table[Class.CAR, 3:5]
    objects = Objects.create(
        [[30, 1.9, 5, 0, 0, 0], [32, -17.5, 0, 6, 0, 0]],
        np.diag([0.09, 0.09, 0.04, 0.04, 0, 0]),
        length=4.5,
        width=1.8,
        heading=[0, math.pi / 2],
        heading_std=0.03 * (kind != RADAR),  # a radar's box lies along its own axes
        model=model,
        noise_psd=noise,
        steering_time=rig.monitor.settings["classes.car.steering_time"],
    )
    expected = assess(Host(length=4.5, width=1.8, speed=15.0), objects)
    assert ((expected.probability > 0.1) & (expected.probability < 0.9)).all()
    assert found["probability"] == pytest.approx(expected.probability, abs=1e-3)
    assert found["corner_probability"] == pytest.approx(expected.corner_probability, abs=2e-3)
    assert found["classification"].tolist() == [Class.CAR] * 2


@pytest.mark.parametrize("kind", [TRACKED, CARLA, IKA])
@pytest.mark.parametrize("shift", [0j, -731.3 + 12j, 691_234.5 + 5_334_567.8j, 500_000 + 9_999_000j])
def test_place_and_turn_in_the_map_do_not_matter(kind, shift):
    host, bodies = change(HOST, yaw_rate=0.03), [LEAD, change(CROSSING, yaw_rate=0.1, acceleration=-1j)]
    expected = by_index(Rig(kind).frame(bodies, host))
    for turn in (0.3, math.pi / 2, math.pi, -2.5):
        found = by_index(
            Rig(kind).frame([moved(body, shift, turn) for body in bodies], moved(host, shift, turn))
        )
        for name in ("probability", "corner_probability", "side_probability", "riskiest_corner_position"):
            assert found[name] == pytest.approx(expected[name], abs=1e-3), (name, turn)


@pytest.mark.parametrize(
    ("kind", "id_type", "text"),
    [(TRACKED, IdType.UUID, "0" * 30 + "ff"), (CARLA, IdType.NUMBER, "255"), (DETECTED, IdType.INDEX, "0")],
)
def test_ids(kind, id_type, text):
    (record,) = Rig(kind).frame([change(LEAD, id=255)]).objects
    assert (record["id_type"], id_text(record["id"].tobytes(), id_type)) == (id_type, text)


def test_likeliest_class_of_an_unsorted_list():
    (record,) = Rig().frame([LEAD], edits={"classification": [(1, 0.1), (7, 0.8), (2, math.nan)]}).objects
    assert record["classification"] == Class.PEDESTRIAN


SQUARE = [(x, y, 0) for x in (-1, 1) for y in (-1, 1)]


@pytest.mark.parametrize(
    ("kind", "edits"),
    [
        (TRACKED, {"shape": {"type": 1, "dimensions": (2, 0, 1.7)}}),
        (TRACKED, {"shape": {"type": 2, "footprint": {"points": SQUARE}, "dimensions": (0, 0, 1)}}),
        (
            TRACKED,
            {
                "shape": {
                    "type": 0,
                    "footprint": {"points": [(9, 9, 0), (-9, -9, 0)]},
                    "dimensions": (2, 2, 1),
                }
            },
        ),
        (DERIVED, {"shape": {"type": 3, "dimensions": [1.7, 1.0]}}),
        (DERIVED, {"shape": {"type": 2, "dimensions": [1.0]}}),
        (DERIVED, {"shape": {}, "polygon": {"points": SQUARE}}),
        (CARLA, {"shape": {"type": 5, "dimensions": [1.0], "polygon": {"points": SQUARE}}}),
        (NATIVE_TYPE, {"shape": 1, "length": 2.0}),
    ],
    ids=["diameter", "polygon", "box with a footprint", "radius", "sphere", "polygon alone", "prism", "disc"],
)
def test_each_way_to_say_two_metres_wide(kind, edits):
    rig = Rig(kind, classes__car__position_std=0.4, classes__car__heading_std=0)
    # A disc's outline strays by up to 1.3% of its radius, which is 0.013 of probability here.
    assert rig.frame([STANDING], edits=edits).probability == pytest.approx(norm.cdf(-0.3 / 0.4), abs=0.013)


def test_box_of_unknown_sign_faces_where_it_goes():
    backwards = change(LEAD, heading=math.pi)
    known, unknown = (
        Rig().frame([backwards], edits={"kinematics.orientation_availability": k}) for k in (2, 1)
    )
    assert CORNERS[known.objects["riskiest_corner"][0]] == "front_left"
    assert CORNERS[unknown.objects["riskiest_corner"][0]] == "rear_right"


@pytest.mark.parametrize(
    ("kind", "edit"), [(TRACKED, "kinematics.orientation_availability"), (NATIVE_TYPE, "has_heading")]
)
def test_heading_comes_from_the_velocity_only_where_there_is_none(kind, edit):
    askew = change(CROSSING, heading=0.0)
    steady = {"classes__car__noise_along": 0.25}  # a wide prediction would hide how the box lies
    expected, kept, found = (
        Rig(kind, **steady).frame([CROSSING]),
        Rig(kind, **steady).frame([askew]),
        Rig(kind, **steady).frame([askew], edits={edit: 0}),
    )
    assert found.probability == pytest.approx(expected.probability, abs=0.003)
    assert abs(kept.probability - expected.probability) > 0.1
    assert found.objects["flags"][0] & Flag.HEADING_UNKNOWN


def test_detection_without_twist_is_not_taken_to_stand_for_sure():
    (record,) = (
        Rig(DETECTED)
        .frame([change(STANDING, position=40 + 5j)], edits={"kinematics.has_twist": False})
        .objects
    )
    assert record["flags"] & Flag.VELOCITY_UNKNOWN
    assert record["probability"] > 0.1


def test_ika_reference_point_and_hexamotion():
    state, variances = np.zeros(16), np.zeros(16)
    state[[0, 1, 2, 9, 13, 14, 15]], variances[:5] = (
        (40, 5, 0.7, -math.pi / 2, 4, 2, 1.5),
        (0.16, 0.16, 0, 0.01, 0.01),
    )
    edits = {
        "state.model_id": 17,
        "state.continuous_state": state,
        "state.continuous_state_covariance": np.diag(variances).ravel(),
        "state.reference_point": (1, (2, 0, 0)),
    }
    assert Rig(IKA).frame([LEAD], edits=edits).probability == pytest.approx(norm.cdf(-0.1 / 0.4), abs=1e-3)


@pytest.mark.parametrize("edits", [{"state.model_id": 20}, {"state.continuous_state": [1.0] * 11}])
def test_ika_state_of_an_unknown_model_is_invalid(edits):
    assert by_index(Rig(IKA).frame([LEAD, CROSSING], edits=edits))["invalid_reason"].tolist() == [
        Reason.MODEL,
        0,
    ]


@pytest.mark.parametrize("kind", [NATIVE_TYPE, IKA])
def test_terms_between_position_and_velocity_count(kind):
    # The lateral error is 0.5 + 0.25 t or 0.5 - 0.25 t deviations, and the point is passed at t = 1 s.
    size, (y, vy), name = (
        (6, (1, 3), "covariance")
        if kind == NATIVE_TYPE
        else (12, (1, 4), "state.continuous_state_covariance")
    )
    for sign in (1, -1):
        covariance = np.zeros((size, size))
        covariance[np.ix_([y, vy], [y, vy])] = np.outer([0.5, 0.25 * sign], [0.5, 0.25 * sign])
        rig, point = (
            Rig(kind, model="jerk", jerk__noise_along=0, jerk__noise_across=0, host__length=0.01),
            change(STANDING, position=15.01 + 1.4j, length=0.01, width=1e-4),
        )
        found = rig.frame([point], edits={name: covariance.ravel()}).probability
        assert found == pytest.approx(norm.cdf(-0.5 / (0.5 + 0.25 * sign)), abs=1e-3)


def test_radar_on_a_turning_host_sees_a_standing_object_as_standing():
    host, place = change(HOST, yaw_rate=0.2), 30 + 3j
    rig = Rig(RADAR)
    rig.odometry(host)
    rig.objects([Body(1, place, velocity=-15 - 0.2j * place)], frame="base_link")
    assert rig.last.scene.objects.state[0] == pytest.approx([30, 3, 0, 0, 0, 0], abs=1e-9)


def test_predicted_paths_are_a_mixture_by_confidence():
    waiting, steps = Body(1, 45 + 9j, -math.pi / 2, variances=(0.01, 0.01, 0, 0.001, 0)), np.arange(31)
    paths = [path_fields(45 + 9j - 1j * np.minimum(3 * steps, 9), 0.1), path_fields(45 + 9j + steps, 0.3)]
    for turn in (0.0, 2.0):
        turned = [
            path
            | {
                "path": [
                    Body(0, complex(*p["position"][:2]) * cmath.exp(1j * turn)).pose() for p in path["path"]
                ]
            }
            for path in paths
        ]
        risks = Rig(PREDICTED, **EXACT).frame(
            [moved(waiting, 0, turn)], moved(HOST, 0, turn), edits={"kinematics.predicted_paths": turned}
        )
        assert risks.probability == pytest.approx(0.25, abs=1e-3)
    assert (
        Rig(PREDICTED, traffic__use_paths=False)
        .frame([waiting], edits={"kinematics.predicted_paths": paths})
        .probability
        == 0
    )


@pytest.mark.parametrize(
    "path",
    [
        path_fields([30]),
        path_fields([30, math.nan]),
        path_fields([30, 31], step=0),
        path_fields([30, 31], math.nan),
        path_fields([90, 91]),
    ],
    ids=["one pose", "NaN", "no step", "NaN confidence", "elsewhere"],
)
def test_unusable_path_is_dropped_and_flagged(path):
    (record,) = Rig(PREDICTED).frame([LEAD], edits={"kinematics.predicted_paths": [path]}).objects
    assert record["flags"] == Flag.PATH_DROPPED
    assert record["probability"] == Rig(PREDICTED).frame([LEAD]).objects["probability"][0]
