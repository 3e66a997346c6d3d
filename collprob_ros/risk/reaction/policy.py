"""Who is expected to brake.

The host always is. A vehicle that comes towards it head-on brakes as well. A vehicle that would hit
the host anywhere but at its leading end may have to avoid that alone, and the better of the two
outcomes counts. Agile objects, such as pedestrians, do not react.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Vectors, clip
from collprob_ros.risk.inputs import SIDE_NORMALS, Objects

HOST_STANDS_BELOW = 0.05  # m/s
VEHICLE_STANDS_BELOW = 0.5  # m/s; a slower one has no braking to offer
HEAD_ON = math.cos(math.radians(45))  # of the angle from the direction opposite to the host's
FULL_MARGIN_SPEED = 1.0  # m/s of closing speed, below which the margin fades


class Roles(NamedTuple):
    """(n,) what each object does."""

    brakes_too: Bools  # together with the host
    may_brake_alone: Bools  # as a second candidate


def can_react(objects: Objects, velocity: Vectors) -> Bools:
    """The moving vehicles."""
    return objects.traffic & ~objects.agile & (np.abs(velocity) > VEHICLE_STANDS_BELOW)


def roles(
    host_velocity: complex, position: Vectors, velocity: Vectors, vehicle: Bools, sides: Floats
) -> Roles:
    """`sides` is the (n, 4) probability of contact by the host's side, if nobody reacts."""
    if abs(host_velocity) < HOST_STANDS_BELOW:
        return Roles(np.zeros(len(vehicle), dtype=bool), vehicle)
    to_travel = host_velocity.conjugate() / abs(host_velocity)
    ahead = (position * to_travel).real > 0
    oncoming = (velocity * to_travel).real < -HEAD_ON * np.abs(velocity)
    leading_end = (SIDE_NORMALS * to_travel).real.argmax()
    return Roles(vehicle & ahead & oncoming, vehicle & (sides.argmax(axis=1) != leading_end))


def margins(host_velocity: complex, velocity: Vectors, margin: float) -> Vectors:
    """(n,) m by which the host's way is lengthened. Standing near something is no threat."""
    speed = abs(host_velocity)
    if speed < HOST_STANDS_BELOW or margin == 0:
        return np.zeros(len(velocity), dtype=complex)
    direction = host_velocity / speed
    closing = speed - np.maximum((velocity * direction.conjugate()).real, 0.0)
    return direction * margin * clip(closing / FULL_MARGIN_SPEED, 0.0, 1.0)
