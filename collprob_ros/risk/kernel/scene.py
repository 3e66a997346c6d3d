"""What the kernel is given, and what it gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Ints, Vectors

if TYPE_CHECKING:
    from .engine import Outlines, Tracks

AXES = 2  # of a body's errors, such as along its course and across it
MOST_CAUSES = 4
JUMP_GAP = 1e-11  # s between two knots that hold a jump in the errors' rate, as at a stop
NEGLIGIBLE = 1e-4  # below this probability there is no time to collision


class Errors(NamedTuple):
    """The errors of h bodies at k times. Each of c causes moves a body along two axes, which makes 2 c modes:

        mode[cause, axis] = size[cause, axis] * axes[axis] + offset[cause, axis]

    The error of position is the sum of the modes, each times a normal number of its own.
    """

    axes: Vectors  # (2, k, h)
    axes_rate: Vectors  # (2, k, h) per second
    size: Floats  # (c, 2, k, h)
    size_rate: Floats  # (c, 2, k, h)
    # (2, k, h) along the axes. Where the first cause is a noise: the velocity's error that is too fresh to
    # show in the position.
    jitter: Floats
    offset: Vectors | None = None  # (c, 2, h) the part that stays as it is
    # (h, m, m) of the last m modes' numbers. All other numbers are independent, with a variance of 1.
    covariance: Floats | None = None

    @classmethod
    def of_two_modes(cls, modes: Vectors, rates: Vectors) -> Errors:
        """From (2, k, h) each."""
        size = np.ones((1, *modes.shape))
        return cls(modes, rates, size, np.zeros(size.shape), np.zeros(modes.shape))

    def fit(self, times: int, bodies: int) -> bool:
        """Whether the arrays fit each other, and the kernel."""
        causes = len(self.size)
        mixed = 0 if self.covariance is None else self.covariance.shape[-1]
        return (
            self.axes.shape == self.axes_rate.shape == self.jitter.shape == (AXES, times, bodies)
            and self.size.shape == self.size_rate.shape == (causes, AXES, times, bodies)
            and (self.offset is None or self.offset.shape == (causes, AXES, bodies))
            and (self.covariance is None or self.covariance.shape == (bodies, mixed, mixed))
            and 1 <= causes <= MOST_CAUSES
            and mixed <= causes * AXES
        )


class Knots(NamedTuple):
    """Gaussian states of h bodies over ground, at k times each.

    Between knots the mean and each mode follow the cubic with the given values and rates, which keeps
    every covariance positive and in step with that of the velocity. Beyond the last knot they run on
    straight.
    """

    time: Floats  # (k, h) s, never falling
    position: Vectors  # (k, h) m, of the reference point
    velocity: Vectors  # (k, h) m/s
    heading: Floats  # (k, h) rad, without jumps of 2 pi
    yaw_rate: Floats  # (k, h) rad/s
    errors: Errors
    # (2, k, h) rad and its rate, as part of the first mode. Only the host's counts.
    heading_error: Floats | None = None
    smooth: bool = True  # the errors grow smoothly, so that only the mean's knots can matter

    def check(self) -> None:
        """Raises ValueError if the arrays do not fit each other, or the kernel."""
        shape = self.time.shape
        fit = (
            shape == self.position.shape == self.velocity.shape == self.heading.shape == self.yaw_rate.shape
            and (self.heading_error is None or self.heading_error.shape == (2, *shape))
            and self.errors.fit(*shape)
        )
        if not (fit and shape[0]):
            raise ValueError("knots: the arrays differ in shape, or have no times or a wrong number of modes")


class Scene(NamedTuple):
    """A host, on one course or several, among n objects on h courses. An object has one, or several."""

    size: complex  # m, length + i width of the host's box
    center_offset: complex  # m, from its reference point to the middle of the box
    tracks: Tracks  # the host's courses, and then those of the objects
    owner: Ints  # (h,) index of the object
    weight: Floats  # (h,)
    outlines: Outlines


class Entries(NamedTuple):
    """First contacts of p pairs of a host's course and an object. Pair = course * n + object."""

    sides: Floats  # (p, 4) the body's probability by the host's side; NaN if it cannot be computed
    samples: Ints  # (p,) how often the pair's state was computed
    course: Ints  # (p,) the object's course that is likeliest to touch, or else likeliest
    nearest: Floats  # (p,) s, when that course passes nearest
    room: Floats  # (p,) m by which the host's box could grow without any contact, if that is positive
    pieces: Floats  # (5, pieces) slot, mass, begin, end and tilt, as in `ContactTimes`, course by course


class Summary(NamedTuple):
    """For n objects. `Risks` describes the fields."""

    probability: Floats  # (n, parts) of the body, the corners and further salient points
    warning_probability: Floats
    overlap_probability: Floats
    time_to_collision: Floats
    riskiest_corner: Ints
    riskiest_corner_time: Floats
    riskiest_corner_position: Vectors
