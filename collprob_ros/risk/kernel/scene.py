"""What the kernel is given, and what it gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from collprob_ros.risk.arrays import Floats, Ints, Vectors

if TYPE_CHECKING:
    from .engine import Outlines, Tracks

JITTERS = 2  # one along the course and one across it
JUMP_GAP = 1e-11  # s between two knots that hold a jump in the errors' rate, as at a stop
NEGLIGIBLE = 1e-4  # below this probability there is no time to collision


class Knots(NamedTuple):
    """Gaussian states of h bodies over ground, at k times each.

    An error is a sum of m modes, each times a normal number of its own:

        true position = position + sum over j of position_error[j] * number[j]

    Between knots the mean and each mode follow the cubic with the given values and rates, which keeps
    every covariance positive and in step with that of the velocity. Beyond the last knot they run on
    straight.
    """

    time: Floats  # (k, h) s, never falling
    position: Vectors  # (k, h) m, of the reference point
    velocity: Vectors  # (k, h) m/s
    heading: Floats  # (k, h) rad, without jumps of 2 pi
    yaw_rate: Floats  # (k, h) rad/s
    position_error: Vectors  # (m, k, h) m
    velocity_error: Vectors  # (m, k, h) m/s, the rate of `position_error`
    # (JITTERS, k, h) m/s. Where the first modes are those of a noise: the velocity's error that is too
    # fresh to show in the position.
    jitter: Vectors
    # (h, c, c) of the last c modes' numbers. All other numbers are independent, with a variance of 1.
    covariance: Floats | None = None
    heading_error: Floats | None = (
        None  # (2, k, h) rad and its rate, as part of mode 0. Only the host's counts
    )
    smooth: bool = True  # the errors grow smoothly, so that only the mean's knots can matter

    def check(self, jitters: int, most_modes: int) -> None:
        """Raises ValueError if the arrays do not fit each other, or the kernel."""
        shape = self.time.shape
        modes = len(self.position_error)
        fit = (
            shape == self.position.shape == self.velocity.shape == self.heading.shape == self.yaw_rate.shape
            and self.position_error.shape == self.velocity_error.shape == (modes, *shape)
            and self.jitter.shape == (jitters, *shape)
            and (self.heading_error is None or self.heading_error.shape == (2, *shape))
        )
        if self.covariance is not None:
            mixed = self.covariance.shape[-1]
            fit = fit and self.covariance.shape == (shape[1], mixed, mixed) and mixed <= modes
        if not (fit and shape[0] and jitters <= modes <= most_modes):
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
