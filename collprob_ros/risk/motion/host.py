"""The host's course, and the errors that its uncertain speed and yaw rate add."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.inputs import Host, Options
from collprob_ros.risk.kernel.scene import AXES, Errors, Knots

from .course import Motion, faded, knot_times
from .paths import Sampling, path_motion, turn_of
from .traffic import Start, mobility, traffic_motion

# A host whose path sets off further from its own line than this moves sideways, and does not turn to it.
_MOST_SWERVE = math.pi / 4  # rad


class Plans(NamedTuple):
    """m given courses of the host's reference point."""

    points: Vectors  # (m, k) m, from time 0
    heading: Floats  # (m, k) rad
    step: Floats  # (m,) s


class HostDoubts(NamedTuple):
    """What is uncertain about the host."""

    speed: complex  # m/s, one deviation as a vector
    yaw_rate: float  # rad/s
    yaw_rate_time: float  # s, in which that error fades


def _direction(host: Host) -> complex:
    """Of travel, or forwards for one that stands."""
    velocity = complex(host.speed, host.lateral_speed)
    return velocity / abs(velocity) if velocity else 1 + 0j


def host_start(host: Host, options: Options) -> Start:
    """As one body at the origin. The jerk model's host keeps its speed and yaw rate."""
    direction = _direction(host)
    along = 0.0
    fade = math.inf
    if host.model == "traffic":
        along = host.acceleration * direction.real + host.lateral_acceleration * direction.imag
        fade = host.yaw_rate_time or options.yaw_rate_time
    lasting = math.inf if along < 0 else options.acceleration_time if along > 0 else 0.0
    speed = math.hypot(host.speed, host.lateral_speed)
    values = 0j, direction, speed, along, lasting, host.yaw_rate, fade, 0.0
    return Start._make([np.array([value]) for value in values])


def host_doubts(host: Host, options: Options) -> HostDoubts:
    """In the traffic model, a host that stands stays put."""
    if host.model != "traffic":
        return HostDoubts(host.speed_std, host.yaw_rate_std, math.inf)
    mobile = mobility(math.hypot(host.speed, host.lateral_speed), host.speed_std)
    speed_error = mobile * host.speed_std * _direction(host)
    return HostDoubts(speed_error, mobile * host.yaw_rate_std, options.yaw_rate_time)


def heading_along(host: Host, points: Vectors, step: Floats) -> Floats:
    """(m, k) rad: the host keeps the angle between its heading and its velocity."""
    return turn_of(points, step, np.full(len(points), _direction(host)))


def own_plan(host: Host) -> Plans | None:
    """The host's `path`, if it has one."""
    if host.path is None:
        return None
    points = np.asarray(host.path.points[:1], dtype=complex)
    step = host.path.step[:1]
    heading = heading_along(host, points, step)
    relative = turn_of(points, step)
    sideways = np.abs(heading - relative).max() > _MOST_SWERVE
    return Plans(points, relative if sideways else heading, step)


def host_times(start: Start, end: float) -> Floats:
    """(k,) of its knots. A host's turn moves all else, so a fast one gets more."""
    return knot_times(end, abs(start.yaw_rate.item()))


def host_motion(start: Start, end: float) -> Motion:
    """On its own course."""
    return traffic_motion(start, host_times(start, end)[:, None])


def own_knots(host: Host, options: Options, start: Start, motion: Motion) -> Knots:
    """Of that motion."""
    doubts = host_doubts(host, options)
    return _with_errors(motion, doubts, doubts.speed / start.direction.item())


def planned_knots(host: Host, options: Options, plans: Plans, end: float) -> Knots:
    """On each of the plans."""
    count, points = plans.points.shape
    sampling = Sampling(plans.step, points, end)
    motion = path_motion(sampling, plans.points, plans.heading, np.ones(count), np.zeros(count, dtype=bool))
    doubts = host_doubts(host, options)
    return _with_errors(motion, doubts, doubts.speed)


def _with_errors(motion: Motion, doubts: HostDoubts, speed_error: complex) -> Knots:
    """Mode 0 is the yaw rate's: it turns the host, and so moves it sideways as it drives on.

    Mode 1 is the speed's, whose error is given in the motion's own axes.
    """
    turned, left = faded(motion.progress, doubts.yaw_rate_time)
    heading_error = doubts.yaw_rate * np.array([turned, left * motion.pace])
    sideways = 1j * heading_error[0]
    position_error = np.zeros((AXES, *turned.shape), dtype=complex)
    velocity_error = np.empty_like(position_error)
    chords = motion.position[1:] - motion.position[:-1]
    position_error[0, 1:] = (0.5 * (sideways[1:] + sideways[:-1]) * chords).cumsum(axis=0)
    velocity_error[0] = sideways * motion.velocity
    ahead = speed_error * motion.clock
    position_error[1] = ahead * motion.axes[0]
    velocity_error[1] = ahead * motion.axes_rate[0] + speed_error * motion.running * motion.axes[0]
    return Knots(
        time=motion.time,
        position=motion.position,
        velocity=motion.velocity,
        heading=motion.turn,
        yaw_rate=motion.turn_rate,
        errors=Errors.of_two_modes(position_error, velocity_error),
        heading_error=heading_error,
    )
