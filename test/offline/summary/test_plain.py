"""The plain time to collision."""

import math

import numpy as np
import pytest

from collprob_ros.offline.summary.plain import first_touch

BOX = np.array([2 + 1j, -2 + 1j, -2 - 1j, 2 - 1j])
DIAMOND = np.array([1, 1j, -1, -1j])


@pytest.mark.parametrize(
    ("other", "velocity", "time"),
    [
        (BOX + 24, -10, 2.0),
        (BOX - 9 + 1.9j, 5, 1.0),
        (BOX + 24 + 2.1j, -10, math.inf),  # in the next lane
        (BOX + 24, 10, math.inf),  # drawing away
        (BOX + 24, 0, math.inf),
        (BOX + 3, 10, 0.0),
        (DIAMOND + 12.5 + 1.5j, -10, 1.0),  # its slanted side meets the box's corner
        (np.full(4, 12 - 5j), -10 + 5j, 1.0),  # a point
        (np.full(4, 12 - 5j), -10 + 7j, math.inf),  # which has crossed before
    ],
)
def test_first_touch(other, velocity, time):
    assert first_touch(BOX, other, complex(velocity)) == pytest.approx(time)
