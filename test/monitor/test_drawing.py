"""Markers and curves."""

import math

import numpy as np
import pytest
from rigs import AHEAD, HOST, LEAD, Rig, change

from collprob_ros.monitor import drawing


def by_name(assessment):
    return {marker.get("ns"): marker for marker in drawing.markers(assessment)["markers"]}


def drawn(bodies):
    rig = Rig()
    rig.frame(bodies)
    return rig.last, by_name(rig.last)


def test_boxes_are_where_the_objects_are_and_coloured_by_risk():
    _, markers = drawn([change(LEAD, position=-30 + 9j), change(LEAD, length=-1), AHEAD])
    points, colors = markers["boxes"]["points"], markers["boxes"]["colors"]
    assert points.reshape(2, 8, 3).mean(axis=1) == pytest.approx(np.array([[16, 0, 0], [-30, 9, 0]]))
    assert colors[0, 0] > 0.8 > 0.2 > colors[0, 2]
    assert colors[8, 2] > colors[8, 0]
    assert markers["status"]["text"] == "DEGRADED"


def test_riskiest_corner_paths_and_ellipses():
    _, markers = drawn([LEAD])
    assert markers["riskiest_corner"]["points"][0] == pytest.approx([27.75, 1.0, 0])
    assert markers["paths"]["points"][-1] == pytest.approx([55, 1.9, 0])
    assert np.hypot(*(markers["ellipses"]["points"][:48, :2] - [30, 1.9]).T) == pytest.approx(0.6)


def test_old_markers_are_removed_and_unknown_is_shown():
    rig = Rig()
    rig.send(b"")
    first, status = drawing.markers(rig.last)["markers"]
    assert (first["action"], status["text"]) == (3, "MALFORMED")


def test_curves_integrate_to_the_probabilities():
    assessment, _ = drawn(
        [LEAD, change(LEAD, position=500j), AHEAD, change(LEAD, position=complex(math.nan))]
    )
    curves = drawing.curves(assessment)
    assert [curve["index"] for curve in curves["objects"]] == [2, 0]
    for curve, record in zip(curves["objects"], assessment.risks.objects, strict=False):
        assert curve["body"].sum() * curves["step"] == pytest.approx(record["probability"], abs=1e-6)
        assert curve["rear_right"].sum() * curves["step"] == pytest.approx(
            record["corner_probability"][3], abs=1e-6
        )


@pytest.mark.parametrize(
    ("velocity", "horizon", "direction"), [(15, 5, 1), (15, 0.5, 1), (-4, 5, -1), (2j, 5, 1j)]
)
def test_the_way_needed_to_stop_lies_in_the_direction_of_travel(velocity, horizon, direction):
    rig = Rig(horizon=horizon, reaction__time=1, reaction__deceleration=5)
    rig.frame([], change(HOST, velocity=complex(velocity)))
    markers = by_name(rig.last)
    end = direction * (abs(velocity) + abs(velocity) ** 2 / 10)
    assert markers["stopping_way"]["points"][-1] == pytest.approx([end.real, end.imag, 0], abs=0.01)
    assert markers["stopping_place"]["points"].mean(axis=0) == pytest.approx(
        [end.real, end.imag, 0], abs=0.01
    )


def test_a_standing_host_needs_no_way():
    rig = Rig()
    rig.frame([LEAD], change(HOST, velocity=0j))
    assert "stopping_way" not in by_name(rig.last)


def test_each_stage_has_its_word_and_colour():
    assessment, markers = drawn([])
    assert "stage" not in markers
    colors = {tuple(markers["host"]["colors"][0])}
    for stage in ("alarm", "brake"):
        setattr(assessment.risks, stage, True)
        markers = by_name(assessment)
        assert markers["stage"]["text"] == stage.upper()
        colors.add(tuple(markers["host"]["colors"][0]))
    assert len(colors) == 3
