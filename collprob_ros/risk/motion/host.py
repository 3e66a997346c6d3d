"""The host's course, and the errors that its uncertain speed and yaw rate add."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Floats, Vectors
from collprob_ros.risk.inputs import Host, Options
from collprob_ros.risk.kernel.scene import JITTERS, Knots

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


def host_start(host: Host, options: Options) -> Start:
    """As one body at the origin. The jerk model's host keeps its speed and yaw rate."""
    velocity = complex(host.speed, host.lateral_speed)
    direction = velocity / abs(velocity) if velocity else 1 + 0j
    along = 0.0
    fade = math.inf
    if host.model == "traffic":
        along = host.acceleration * direction.real + host.lateral_acceleration * direction.imag
        fade = host.yaw_rate_time or options.yaw_rate_time
    lasting = math.inf if along < 0 else options.acceleration_time if along > 0 else 0.0
    rates = np.array([[abs(velocity)], [along], [lasting], [host.yaw_rate], [fade]], dtype=float)
    return Start(np.zeros(1, dtype=complex), np.array([direction]), *rates)


def host_doubts(host: Host, options: Options) -> HostDoubts:
    """In the traffic model, a host that stands stays put."""
    if host.model != "traffic":
        return HostDoubts(host.speed_std, host.yaw_rate_std, math.inf)
    velocity = complex(host.speed, host.lateral_speed)
    direction = velocity / abs(velocity) if velocity else 1 + 0j
    mobile = float(mobility(abs(velocity), host.speed_std))
    return HostDoubts(mobile * host.speed_std * direction, mobile * host.yaw_rate_std, options.yaw_rate_time)


def heading_along(host: Host, points: Vectors, step: Floats) -> Floats:
    """(m, k) rad: the host keeps the angle between its heading and its velocity."""
    velocity = complex(host.speed, host.lateral_speed)
    return turn_of(points, step, np.full(len(points), velocity / abs(velocity) if velocity else 1 + 0j))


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


def host_knots(host: Host, options: Options, end: float, plans: Plans | None = None) -> Knots:
    """On each of the plans, or else on its own course."""
    plans = plans or own_plan(host)
    doubts = host_doubts(host, options)
    if plans is None:
        start = host_start(host, options)
        motion = traffic_motion(start, knot_times(end, abs(host.yaw_rate)))
        doubts = doubts._replace(speed=doubts.speed / start.direction[0])  # along the course
    else:
        sampling = Sampling(plans.step, plans.points.shape[1], end)
        ahead = np.ones(len(plans.step))
        motion = path_motion(sampling, plans.points, plans.heading, ahead, np.zeros(len(ahead), dtype=bool))
    return _with_errors(motion, doubts)


def _with_errors(motion: Motion, doubts: HostDoubts) -> Knots:
    """Mode 0 is the yaw rate's: it turns the host, and so moves it sideways as it drives on."""
    turned, left = faded(motion.progress, doubts.yaw_rate_time)
    heading_error = doubts.yaw_rate * np.array([turned, left * motion.pace])
    sideways = 1j * heading_error[0]
    position_error, velocity_error, jitter = np.zeros((3, JITTERS, *turned.shape), dtype=complex)
    chords = motion.position[1:] - motion.position[:-1]
    position_error[0, 1:] = (0.5 * (sideways[1:] + sideways[:-1]) * chords).cumsum(axis=0)
    velocity_error[0] = sideways * motion.velocity
    position_error[1] = doubts.speed * motion.axes[0] * motion.clock
    velocity_error[1] = doubts.speed * (motion.axes_rate[0] * motion.clock + motion.axes[0] * motion.running)
    return Knots(
        time=motion.time,
        position=motion.position,
        velocity=motion.velocity,
        heading=motion.turn,
        yaw_rate=motion.turn_rate,
        position_error=position_error,
        velocity_error=velocity_error,
        jitter=jitter,
        heading_error=heading_error,
    )
