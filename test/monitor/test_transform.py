"""Rigid transforms, against SciPy's rotations."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from collprob_ros.formats.poses import Pose
from collprob_ros.monitor.frames.spatial import Transform


def drawn(seed):
    """A transform, and the same as a 4 x 4 matrix."""
    rng = np.random.default_rng(seed)
    turn, position = Rotation.from_quat(rng.normal(size=4)), rng.normal(0, 50, 3)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([turn.as_matrix(), position])
    return Transform.of(Pose(0, "parent", "child", position, np.roll(turn.as_quat(), 1))), matrix


@pytest.mark.parametrize("seed", range(3))
def test_chain_of_transforms_is_the_product_of_their_matrices(seed):
    (first, first_matrix), (second, second_matrix) = drawn(seed), drawn(seed + 10)
    expected = np.linalg.inv(first_matrix) @ second_matrix
    chain = first.inverse().after(second)
    assert np.column_stack([chain.rotation, chain.translation]) == pytest.approx(expected[:3])
    points = np.arange(12.0).reshape(4, 3)
    assert chain.flatten(points) == pytest.approx((points @ expected[:2, :3].T + expected[:2, 3]) @ [1, 1j])
    step, turn = first.way_to(second)
    assert step == pytest.approx(complex(*expected[:2, 3]))
    assert turn == pytest.approx(np.arctan2(expected[1, 0], expected[0, 0]))


def test_planar_transform_turns_and_then_moves():
    assert Transform.planar(1 + 2j, np.pi / 2).flatten(np.array([[3.0, 0.0, 7.0]])) == pytest.approx([1 + 5j])
