"""Accuracy with default settings, against long simulations."""

import numpy as np
import pytest
from reference import NEAR_MISSES, cases

from collprob_ros.risk import CORNERS, assess


@pytest.fixture(scope="module")
def results():
    return {name: (assess(*scenario[:3]), truth) for name, scenario, truth in cases()}


def test_probability(results):
    errors = [abs(risks.probability[0] - truth["probability"]) for risks, truth in results.values()]
    assert len(errors) == 160
    assert np.mean(errors) <= 0.0012
    assert np.percentile(errors, 95) <= 0.006
    assert max(errors) <= 0.01


def test_corner_probability(results):
    errors = [
        np.abs(risks.corner_probability[0] - [truth["corner_probability"][name] for name in CORNERS]).max()
        for risks, truth in results.values()
    ]
    assert np.percentile(errors, 95) <= 0.01
    assert max(errors) <= 0.025


def test_time_to_collision(results):
    errors = [
        abs(risks.time_to_collision[0] - truth["time_to_collision"])
        for risks, truth in results.values()
        if truth["time_to_collision"] is not None
    ]
    assert np.percentile(errors, 95) <= 0.05


def test_near_misses_are_right_in_proportion():
    rare = [
        (name, scenario, truth)
        for name, scenario, truth in cases(NEAR_MISSES)
        if truth["probability"] >= 1e-6
    ]
    assert len(rare) > 40
    for name, scenario, truth in rare:
        assert assess(*scenario[:3]).probability[0] == pytest.approx(truth["probability"], rel=0.1), name


def test_flank_hit_that_no_corner_sees(results):
    risks, _ = results["crossing_13"]
    assert risks.probability[0] > 0.999
    assert risks.corner_probability.max() < 1e-3


def test_repeated_entries_of_a_turning_host_count_once(results):
    risks, truth = results["host_turning_15"]
    assert risks.probability[0] == pytest.approx(truth["probability"], abs=0.01)
