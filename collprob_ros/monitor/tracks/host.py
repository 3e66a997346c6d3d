"""The host as the mathematics takes it."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

from collprob_ros.formats.poses import UNKNOWN_VARIANCE, Odometry, Trajectory
from collprob_ros.monitor.faults import FrameError
from collprob_ros.monitor.frames.history import HostHistory
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.frames.tree import FrameTree
from collprob_ros.monitor.frames.viewpoint import Viewpoint, locate
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects, Paths

from .estimator import fading_time
from .odometer import Odometer
from .plan import follow

_CONSISTENT = 4.0  # a reported variance up to this many times the observed one is kept
_LEAST_SPEED_STD = 0.05  # m/s, and
_LEAST_YAW_RATE_STD = 0.002  # rad/s: a reported deviation is never narrowed below these
_WALKING_PACE = 2.0  # m/s
# The host has no process noise. Constant errors stand in, which have its effect after 2 s.
_SPEED_UNREST = 0.7
_YAW_RATE_UNREST = 1.5
# Whatever the odometry shows, drivers go on steering. In the 100-Car recordings that moves the host
# across as a lasting acceleration with this deviation does, at any speed from the second one up.
_STEERING = 0.15  # m/s^2
_STEERING_SPEED = 8.0  # m/s
_PLANAR_POSE = np.ix_([0, 1, 5], [0, 1, 5])


def host_of(
    view: Viewpoint, history: HostHistory, odometer: Odometer | None, path: Paths | None, settings: Settings
) -> Host:
    """Without odometry it stands, and all motion is the objects'.

    Without an odometer, the twist counts as it is.
    """
    box = settings.host_box
    values: dict[str, Any] = {"length": box.length, "width": box.width, "center_offset": box.center_offset}
    if view.now is not None:
        newest = history.samples[-1]
        values |= {
            "speed": view.now.velocity.real,
            "lateral_speed": view.now.velocity.imag,
            "yaw_rate": view.now.yaw_rate,
            "speed_std": newest.speed_std,
            "yaw_rate_std": newest.yaw_rate_std,
            "model": settings["model"],
            "path": path,
        }
        if odometer is not None:
            values |= _earned(odometer, newest, settings, planned=path is not None)
    return Host(**values)


def _earned(odometer: Odometer, newest: Odometry, settings: Settings, *, planned: bool) -> dict[str, float]:
    """The fields of `Host` that the estimator gives. A plan tells the manoeuvres that unrest stands for."""
    motion = odometer.motion
    if motion.samples == 1:
        return {}
    speed = abs(motion.velocity)
    speed_variance = min(newest.speed_std**2, max(_CONSISTENT * motion.lasting_variance, _LEAST_SPEED_STD**2))
    speed_variance = max(speed_variance, motion.velocity_variance) + abs(motion.bias) ** 2
    yaw_rate_variance = min(
        newest.yaw_rate_std**2, max(_CONSISTENT * motion.yaw_rate_variance, _LEAST_YAW_RATE_STD**2)
    )
    yaw_rate_variance = max(yaw_rate_variance, motion.yaw_rate_variance)
    if not planned:
        unrest_time = settings["traffic.unrest_time"]
        moving = min(speed / _WALKING_PACE, 1.0) ** 2
        speed_variance += moving * _SPEED_UNREST * unrest_time * motion.acceleration_unrest
        yaw_rate_variance += _YAW_RATE_UNREST * unrest_time * motion.yaw_rate_unrest
        yaw_rate_variance += (_STEERING * speed / max(speed, _STEERING_SPEED) ** 2) ** 2
        yaw_rate_variance += (motion.measured_yaw_rate - motion.yaw_rate) ** 2
    acceleration = 0j if motion.stands else motion.steady_acceleration / odometer.ground.forward
    return {
        "yaw_rate": motion.yaw_rate,
        "yaw_rate_time": fading_time(motion.steadiness, settings["traffic.yaw_rate_time"]),
        "acceleration": acceleration.real,
        "lateral_acceleration": acceleration.imag,
        "speed_std": math.sqrt(speed_variance),
        "yaw_rate_std": math.sqrt(yaw_rate_variance),
    }


def planned_path(
    trajectory: Trajectory | None,
    view: Viewpoint,
    history: HostHistory,
    frames: FrameTree,
    settings: Settings,
) -> Paths | None:
    """None where there is no fresh trajectory that the host is on."""
    if trajectory is None or view.now is None:
        return None
    if abs(history.stamps[-1] - trajectory.stamp) / SECOND > settings["timeout.trajectory"]:
        return None
    try:
        seen = locate(
            trajectory.frame,
            min(trajectory.stamp, history.stamps[-1]),
            history,
            frames,
            settings,
            expect_odometry=True,
        )
    except FrameError:
        return None
    assert seen.now is not None  # there is odometry
    to_host = view.now.to_world.inverse().after(seen.now.to_world).after(seen.to_host)
    return follow(to_host.flatten(trajectory.points), trajectory.speed, view.now.velocity, settings.foresight)


def with_pose_error(objects: Objects, odometry: Odometry, view: Viewpoint) -> Objects:
    """An error of the host's pose in the map is the same as the opposite error of every object."""
    error = np.reshape(odometry.pose_covariance, (6, 6))[_PLANAR_POSE]
    if view.now is None or view.on_board or not (np.abs(error) < UNKNOWN_VARIANCE).all():
        return objects
    values, axes = np.linalg.eigh(0.5 * (error + error.T))
    error = (axes * np.maximum(values, 0.0)) @ axes.T
    jacobian = np.zeros((len(objects), 6, 3))
    jacobian[:, :2, :2] = view.now.to_world.rotation[:2, :2].T
    jacobian[:, 0::2, 2], jacobian[:, 1::2, 2] = -objects.state[:, 1::2], objects.state[:, 0::2]
    covariance = objects.covariance + jacobian @ error @ jacobian.transpose(0, 2, 1)
    return dataclasses.replace(
        objects, covariance=covariance, heading_std=np.sqrt(objects.heading_std**2 + error[2, 2])
    )
