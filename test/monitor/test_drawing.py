"""Markers and curves."""

import math

import numpy as np
import pytest
from rigs import AHEAD, LEAD, Rig, change

from collprob_ros.monitor import drawing


def drawn(bodies):
    rig = Rig()
    rig.frame(bodies)
    return rig.last, {marker.get("ns"): marker for marker in drawing.markers(rig.last)["markers"]}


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
