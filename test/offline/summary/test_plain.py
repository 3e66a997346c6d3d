"""The plain time to collision."""

import math

import numpy as np
import pytest

from collprob_ros.monitor.result import Scene
from collprob_ros.offline.summary.plain import first_touch, plain_times
from collprob_ros.risk import Host, Objects, Options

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


def test_host_within_the_hull_of_a_concave_wall_has_not_touched_it():
    wall = [(-10, -3), (22, -3), (22, 30), (23, 30), (23, -4), (-10, -4)]
    objects = Objects.create(np.zeros(6), np.eye(6), heading=0.0, footprint=wall)
    scene = Scene(Host(length=4, width=2, speed=10), objects, Options(), 0.0, np.array([0]), None)
    assert plain_times(scene, np.array([0])) == pytest.approx([2.0])
