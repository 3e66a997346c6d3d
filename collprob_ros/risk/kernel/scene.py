"""What the kernel is given, and what it gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

if TYPE_CHECKING:
    from .engine import Outlines, Tracks

JITTERS = 2  # one along the course and one across it


class Knots(NamedTuple):
    """Gaussian states of h bodies over ground, at k times each.

    An error is a sum of m modes, each times a standard normal number of its own:

        true position = position + sum over j of position_error[j] * number[j]

    So the covariance is the sum of the modes' outer products. Between knots the mean and each mode
    follow the cubic with the given values and rates, which keeps every covariance positive and in
    step with that of the velocity. Beyond the last knot they run on straight.
    """

    time: Floats  # (h, k) s, never falling
    position: Vectors  # (h, k) m, of the reference point
    velocity: Vectors  # (h, k) m/s
    heading: Floats  # (h, k) rad, without jumps of 2 pi
    yaw_rate: Floats  # (h, k) rad/s
    position_error: Vectors  # (m, h, k) m
    velocity_error: Vectors  # (m, h, k) m/s, the rate of `position_error`
    # (JITTERS, h, k) m/s. Where the first modes are those of a noise: the velocity's error that is too
    # fresh to show in the position.
    jitter: Vectors
    heading_error: Floats  # (h, k) rad, part of mode 0. Only the host's counts
    yaw_rate_error: Floats  # (h, k) rad/s, its rate

    @classmethod
    def zeros(cls, modes: int, bodies: int, count: int) -> Knots:
        """To be filled in."""
        time, heading, yaw_rate, heading_error, yaw_rate_error = np.zeros((5, bodies, count))
        position, velocity = np.zeros((2, bodies, count), dtype=complex)
        errors = np.zeros((2, modes, bodies, count), dtype=complex)
        jitter = np.zeros((JITTERS, bodies, count), dtype=complex)
        return cls(
            time, position, velocity, heading, yaw_rate, *errors, jitter, heading_error, yaw_rate_error
        )  # type: ignore[call-arg]

    def take(self, rows: Ints) -> Knots:
        return Knots(*(field[..., rows, :] for field in self))


class Prediction(NamedTuple):
    """h courses. An object has one, or several with weights, and all of them in one prediction."""

    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,)
    tracks: Tracks

    def take(self, rows: Ints) -> Prediction:
        tracks = type(self.tracks)(self.tracks.knots.take(rows), self.tracks.smooth)
        return Prediction(self.owner[rows], self.weight[rows], tracks)


class Scene(NamedTuple):
    """A host, on one course or several, among n objects."""

    size: complex  # m, length + i width of the host's box
    center_offset: complex  # m, from its reference point to the middle of the box
    host: Tracks
    predictions: list[Prediction]
    outlines: Outlines
    stretch: Vectors | None = None  # (n,) m: against each object, the box reaches further by this


class Entries(NamedTuple):
    """First contacts of p pairs of a host's course and an object. Pair = course * n + object."""

    sides: Floats  # (p, 4) the body's probability by the host's side; NaN if it cannot be computed
    samples: Ints  # (p,) how often the pair's state was computed
    course: Ints  # (p,) the row of the object's course that is likeliest to touch, or else likeliest
    nearest: Floats  # (p,) s, when that course passes nearest
    pieces: Floats  # (5, pieces) slot, mass, begin, end and tilt, as in `ContactTimes`, but unordered


class Poses(NamedTuple):
    """(n,) objects in the turning frame of the host's box, with the origin at its middle."""

    position: Vectors
    velocity: Vectors
    forward: Vectors  # the heading as a unit vector


class Approaches(NamedTuple):
    """(n,) what the mean courses do. `Threats` describes the fields."""

    required_deceleration: Floats
    impact_speed: Floats
    gap: Floats
    direction: Ints
    braking_helps: Bools
