"""Who is expected to react, and how.

The host always brakes. A vehicle that comes towards it head-on brakes as well. A vehicle that would hit
the host anywhere but at its leading end may have to avoid that alone, and the better of the two
outcomes counts. Of two that drive abreast and drift together, one steers away. Agile objects, such as
pedestrians, do not react.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Vectors
from collprob_ros.risk.inputs import SIDE_NORMALS, Objects

HOST_STANDS_BELOW = 0.05  # m/s
VEHICLE_STANDS_BELOW = 0.5  # m/s; a slower one has no braking to offer
HEAD_ON = math.cos(math.radians(45))  # of the angle from the direction opposite to the host's
# The margin grows with the root of the closing speed up to this, so that it buys the most time at a crawl.
FULL_MARGIN_SPEED = 5.0  # m/s
CROSSING_SPEED = 2.0  # m/s across the line of travel or against it, at which half of the margin is left
NARROW = 1.2  # m; a person or a rider gets the whole margin, whichever way they move
DOUBLE_MARGIN_SPEED = 14.0  # m/s that both drive, at which it has doubled: the one ahead may start to brake
EMERGENCY_MARGIN_SHARE = 0.15  # of the margin, for braking at the last moment
ABREAST = 12.5  # m between the middles along the way; within it, a bend does not look like another lane
DRIFTING = math.tan(0.25)  # of the angle between the two courses
LIKE_SPEED = 0.5  # the least share of the host's speed, for a vehicle that drives with it
STEERING_TIME = 0.4  # s after the reaction time, by which a drift has been ended


class Roles(NamedTuple):
    """(n,) what each object does."""

    brakes_too: Bools  # together with the host
    may_brake_alone: Bools  # as a second candidate
    steers: Bools  # so only a contact that comes before that counts


def can_react(objects: Objects, velocity: Vectors) -> Bools:
    """The moving vehicles."""
    return objects.traffic & ~objects.agile & (np.abs(velocity) > VEHICLE_STANDS_BELOW)


def roles(
    host_velocity: complex, position: Vectors, velocity: Vectors, vehicle: Bools, sides: Floats, reach: Floats
) -> Roles:
    """`sides` is the (n, 4) probability of contact by the host's side, if nobody reacts.

    `reach` (m) is half of each object's width and the host's together.
    """
    if abs(host_velocity) < HOST_STANDS_BELOW:
        nobody = np.zeros(len(vehicle), dtype=bool)
        return Roles(nobody, vehicle, nobody)
    to_travel = host_velocity.conjugate() / abs(host_velocity)
    place = position * to_travel
    motion = velocity * to_travel
    oncoming = (place.real > 0) & (motion.real < -HEAD_ON * np.abs(motion))
    leading_end = (SIDE_NORMALS * to_travel).real.argmax()
    beside = (np.abs(place.real) < ABREAST) & (np.abs(place.imag) > reach)
    drifting = (motion.real > LIKE_SPEED * abs(host_velocity)) & (
        np.abs(motion.imag) < DRIFTING * motion.real
    )
    return Roles(
        vehicle & oncoming, vehicle & (sides.argmax(axis=1) != leading_end), vehicle & beside & drifting
    )


def margins(host_velocity: complex, velocity: Vectors, width: Floats, margin: float) -> Vectors:
    """(n,) m by which the host's box is lengthened towards each object, along the line of their approach.

    The velocities are those when the braking begins, so a host that is gently coming to a stop needs
    little. The margin is for what stays in the way. It fades for a vehicle that crosses or passes, and
    standing near something is no threat.
    """
    speed = abs(host_velocity)
    if speed < HOST_STANDS_BELOW:
        closing = np.abs(velocity)
        return -velocity * (margin / np.sqrt(np.maximum(closing, FULL_MARGIN_SPEED) * closing + 1e-18))
    direction = host_velocity / speed
    motion = velocity * direction.conjugate()
    along = np.maximum(motion.real, 0.0)
    closing = speed - along  # negative for a follower that catches up
    share = np.sqrt(np.minimum(np.abs(closing) / FULL_MARGIN_SPEED, 1.0))
    share /= 1 + np.square(np.abs(motion - along) / CROSSING_SPEED) * (width > NARROW)
    return (
        direction
        * np.copysign(share, closing)
        * margin
        * (1 + np.minimum(along, speed) / DOUBLE_MARGIN_SPEED)
    )


def spin_delay(host_velocity: complex, corner_speed: float, margin: float) -> float:
    """s: a host that spins on the spot keeps its margin by turning on for so long before it brakes."""
    if abs(host_velocity) >= HOST_STANDS_BELOW or corner_speed < HOST_STANDS_BELOW:
        return 0.0
    return margin / max(corner_speed, FULL_MARGIN_SPEED)
