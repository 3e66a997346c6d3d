"""The host as the mathematics takes it."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from collprob_ros.formats.poses import UNKNOWN_VARIANCE, Odometry, Trajectory
from collprob_ros.monitor.faults import FrameError
from collprob_ros.monitor.frames.history import HostHistory
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.frames.tree import FrameTree
from collprob_ros.monitor.frames.viewpoint import Viewpoint, locate
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects, Paths

from .plan import follow
from .trust import HostMotion, HostTrust

_PLANAR_POSE = np.ix_([0, 1, 5], [0, 1, 5])


def host_of(
    view: Viewpoint, history: HostHistory, trust: HostTrust, path: Paths | None, settings: Settings
) -> Host:
    """Without odometry it stands, and all motion is the objects'."""
    box = settings.host_box
    if view.now is None:
        return Host(length=box.length, width=box.width, center_offset=box.center_offset)
    motion, newest = HostMotion(0.0, view.now.yaw_rate, 0.0, 0.0), history.samples[-1]
    if settings["model"] == "traffic":
        motion = trust.motion(view.now.velocity.real, settings)
    unplanned = path is None  # a plan tells the manoeuvres that unrest stands for
    return Host(
        length=box.length,
        width=box.width,
        center_offset=box.center_offset,
        speed=view.now.velocity.real,
        lateral_speed=view.now.velocity.imag,
        yaw_rate=motion.yaw_rate,
        acceleration=motion.acceleration,
        speed_std=math.sqrt(newest.speed_std**2 + unplanned * motion.speed_variance),
        yaw_rate_std=math.sqrt(newest.yaw_rate_std**2 + unplanned * motion.yaw_rate_variance),
        model=settings["model"],
        path=path,
    )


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
    return follow(
        to_host.flatten(trajectory.points), trajectory.speed, view.now.velocity, settings["horizon"]
    )


def with_pose_error(objects: Objects, odometry: Odometry, view: Viewpoint) -> Objects:
    """An error of the host's pose in the map is the same as the opposite error of every object."""
    error = odometry.pose_covariance.reshape(6, 6)[_PLANAR_POSE]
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
