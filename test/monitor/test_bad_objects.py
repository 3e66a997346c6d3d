"""One bad object never costs the frame, or changes another's result."""

import math
import sys

import numpy as np
import pytest
from messages import CARLA, IKA
from rigs import AHEAD, LEAD, Rig, by_index, change

from collprob_ros.formats.codes import NO_CORNER, Flag, Reason, Status
from collprob_ros.formats.compose import NATIVE_TYPE

POSE, TWIST = "kinematics.pose_with_covariance.", "kinematics.twist_with_covariance."
OTHER = change(LEAD, id=2)


def covariance(xx=0.09, yy=0.09, xy=0.0, yx=None, yaw=0.001):
    values = np.zeros(36)
    values[[0, 7, 1, 6, 35]] = xx, yy, xy, xy if yx is None else yx, yaw
    return values


def footprint(*points):
    return {"shape": {"type": 2, "footprint": {"points": list(points)}, "dimensions": (0, 0, 1.5)}}


REPAIRED = {
    "zero covariance": ({POSE + "covariance": np.zeros(36)}, Flag.COVARIANCE_DEFAULTED),
    "zero twist covariance": ({TWIST + "covariance": np.zeros(36)}, Flag.COVARIANCE_DEFAULTED),
    "singular covariance": ({POSE + "covariance": covariance(xy=0.09)}, Flag.COVARIANCE_REPAIRED),
    "asymmetric covariance": ({POSE + "covariance": covariance(xy=0.03, yx=0.0)}, Flag.COVARIANCE_REPAIRED),
    "slightly indefinite": ({POSE + "covariance": covariance(xy=0.0901)}, Flag.COVARIANCE_REPAIRED),
    "slightly negative variance": ({TWIST + "covariance": covariance(yy=-2e-9)}, Flag.COVARIANCE_REPAIRED),
    "negative yaw variance": ({POSE + "covariance": covariance(yaw=-0.004)}, Flag.YAW_VARIANCE_REPAIRED),
    "marker -1": ({POSE + "covariance": covariance(xx=-1, yy=0)}, Flag.COVARIANCE_DEFAULTED),
    "marker largest double": (
        {POSE + "covariance": covariance(*[sys.float_info.max] * 2)},
        Flag.COVARIANCE_DEFAULTED,
    ),
    "marker turned to infinity": (
        {POSE + "covariance": covariance(math.inf, math.inf, math.nan)},
        Flag.COVARIANCE_DEFAULTED,
    ),
    "marker on yaw": ({POSE + "covariance": covariance(yaw=sys.float_info.max)}, Flag.COVARIANCE_DEFAULTED),
    "unnormalised quaternion": ({POSE + "pose.orientation": (0, 0, 0, 3)}, Flag.QUATERNION_REPAIRED),
    "empty class list": ({"classification": []}, Flag.CLASS_MISSING),
    "empty footprint": (footprint(), Flag.SHAPE_REPAIRED),
    "one-point footprint": (footprint((1, 1, 0)), Flag.SHAPE_REPAIRED),
    "no size": ({"shape.dimensions": (0, 0, 0)}, Flag.SHAPE_REPAIRED),
    "existence probability 0": ({"existence_probability": 0.0}, Flag.EXISTENCE_REPAIRED),
}
INVALID = {
    "NaN position": ({POSE + "pose.position": (math.nan, 0, 0)}, Reason.STATE),
    "infinite velocity": ({TWIST + "twist.linear": (math.inf, 0, 0)}, Reason.STATE),
    "NaN yaw rate": ({TWIST + "twist.angular": (0, 0, math.nan)}, Reason.STATE),
    "absurd position": ({POSE + "pose.position": (1e300, 0, 0)}, Reason.STATE),
    "NaN quaternion": ({POSE + "pose.orientation": (0, 0, math.nan, 1)}, Reason.ORIENTATION),
    "zero quaternion under a twist": ({POSE + "pose.orientation": (0, 0, 0, 0)}, Reason.ORIENTATION),
    "NaN covariance": ({POSE + "covariance": covariance(xy=math.nan)}, Reason.COVARIANCE),
    "negative infinite variance": ({TWIST + "covariance": covariance(xx=-math.inf)}, Reason.COVARIANCE),
    "NaN yaw variance": ({POSE + "covariance": covariance(yaw=math.nan)}, Reason.COVARIANCE),
    "far from definite": ({POSE + "covariance": covariance(xy=1.0)}, Reason.COVARIANCE),
    "negative variances": ({POSE + "covariance": covariance(-0.5, -0.5)}, Reason.COVARIANCE),
    "negative size": ({"shape.dimensions": (-4, 2, 1)}, Reason.SHAPE),
    "NaN size": ({"shape.dimensions": (4, math.nan, 1)}, Reason.SHAPE),
    "NaN footprint": (footprint((0, 0, 0), (1, math.nan, 0), (1, 1, 0)), Reason.SHAPE),
    "unknown shape": ({"shape.type": 9}, Reason.SHAPE),
}


def beside_another(edits):
    risks = Rig().frame([AHEAD, OTHER], edits=edits)
    bad, other = by_index(risks)
    alone = Rig().frame([OTHER]).objects[0]
    assert other["flags"] == 0
    assert other["probability"] == pytest.approx(alone["probability"], abs=1e-12)
    return risks, bad


@pytest.mark.parametrize("fault", REPAIRED)
def test_repaired_and_flagged(fault):
    edits, flag = REPAIRED[fault]
    risks, record = beside_another(edits)
    assert (risks.status, record["valid"], record["flags"]) == (Status.OK, True, flag)
    assert record["probability"] > 0.95


@pytest.mark.parametrize("fault", INVALID)
def test_marked_invalid(fault):
    edits, reason = INVALID[fault]
    risks, record = beside_another(edits)
    assert (risks.status, record["valid"], record["invalid_reason"]) == (Status.DEGRADED, False, reason)
    assert np.isnan([record["probability"], *record["corner_probability"], *record["side_probability"]]).all()
    assert record["riskiest_corner"] == NO_CORNER
    assert risks.objects["valid"].tolist() == [True, False]
    assert risks.probability == pytest.approx(risks.objects["probability"][0])
    assert reason.name.lower() in risks.detail


def test_frame_of_invalid_objects_alone_is_unknown_and_an_empty_one_is_safe():
    assert math.isnan(Rig().frame([change(LEAD, position=math.nan)]).probability)
    empty = Rig().frame([])
    assert (empty.status, empty.probability) == (Status.OK, 0)


def test_zero_quaternion_under_a_velocity_in_the_map_is_repaired():
    (record,) = Rig(CARLA).frame([AHEAD], edits={"pose.orientation": (0, 0, 0, 0)}).objects
    assert record["flags"] & Flag.QUATERNION_REPAIRED
    assert record["probability"] > 0.95


@pytest.mark.parametrize("values", [[], -np.eye(12).ravel(), sys.float_info.max * np.eye(12).ravel()])
def test_ika_markers_get_the_class_default(values):
    (record,) = Rig(IKA).frame([AHEAD], edits={"state.continuous_state_covariance": values}).objects
    assert record["flags"] & Flag.COVARIANCE_DEFAULTED
    assert record["probability"] > 0.95


def test_ika_position_that_was_never_set_is_invalid():
    (record,) = (
        Rig(IKA).frame([change(LEAD, position=0j)], edits={"state.continuous_state_covariance": []}).objects
    )
    assert record["invalid_reason"] == Reason.STATE


def test_correlation_beyond_one_between_position_and_velocity_is_repaired():
    values = np.diag([0.09, 0.09, 0.04, 0.04, 0, 0])
    values[0, 2] = values[2, 0] = 0.061
    rig = Rig(NATIVE_TYPE)
    assert (
        rig.frame([AHEAD], edits={"covariance": values.ravel()}).objects["flags"][0]
        == Flag.COVARIANCE_REPAIRED
    )
    assert np.linalg.eigvalsh(rig.last.scene.objects.covariance[0])[0] > -1e-12


def test_fault_in_the_computation_is_a_status_and_not_the_end(monkeypatch):
    rig = Rig()
    with monkeypatch.context() as patch:
        patch.setattr("collprob_ros.monitor.assessor.assess", lambda *_, **__: 1 / 0)
        failed = rig.frame([LEAD])
    assert failed.status == Status.INTERNAL_ERROR
    assert math.isnan(failed.probability)
    assert rig.frame([LEAD], time=0.1).status == Status.OK
