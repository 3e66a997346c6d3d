"""The helpers for vectors in the plane."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from collprob_ros.risk.arrays import transformed, unit


def test_unit_vector_is_exact_also_at_half_turns():
    angle = np.append(np.arange(-8, 9) * np.pi / 2, np.random.default_rng(0).normal(0, 100, 1000))
    assert unit(angle) == pytest.approx(np.exp(1j * angle), abs=1e-15)


def test_covariance_of_turned_and_scaled_vectors():
    root = np.random.default_rng(0).normal(size=(4, 4))
    covariance = root @ root.T
    jacobian = block_diag([[0.6, -0.8], [0.8, 0.6]], [[0, 2], [-2, 0]])
    (found,) = transformed(covariance[None], np.array([[0.6 + 0.8j, -2j]]))
    assert found == pytest.approx(jacobian @ covariance @ jacobian.T)
