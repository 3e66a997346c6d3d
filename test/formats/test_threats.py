"""Which objects a `ThreatArray` lists, and in which order."""

import math

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.formats.risks import RISK, THREAT, RiskArray
from collprob_ros.formats.threats import critical_probability, rows_that_matter


def answer_with(*rows):
    """Each row is probability, critical probability, alarm and brake."""
    objects, threats = np.zeros(len(rows), RISK), np.zeros(len(rows), THREAT)
    for k, row in enumerate(rows):
        objects["probability"][k], threats["critical_probability"][k], objects["alarm"][k] = row[:3]
        threats["brake"][k] = row[3]
    objects["valid"] = np.isfinite(objects["probability"])
    return RiskArray(0, "base_link", Status.OK, 5.0, 2.0, probability=0.5, objects=objects, threats=threats)


def test_the_urgent_come_first_and_the_harmless_are_left_out():
    answer = answer_with(
        (0.9, 0.0, False, False),
        (0.0, 0.6, False, False),  # beyond the horizon, but within the stopping distance
        (0.005, 0.001, False, False),
        (0.0, 0.0, True, False),  # its alarm has not run out yet
        (0.0, 0.0, False, True),  # the host stands before it
        (math.nan, math.nan, False, False),
    )
    assert rows_that_matter(answer).tolist() == [4, 3, 1, 0]
    assert critical_probability(answer) == 0.6


def test_no_objects_are_safe_only_if_the_risk_is_known():
    assert critical_probability(answer_with()) == 0.0
    assert math.isnan(critical_probability(RiskArray(0, "base_link", Status.OBJECTS_MISSING, 5.0, 2.0)))
