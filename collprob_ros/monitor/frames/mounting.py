"""An odometry of a sensor, as that of the host's own frame."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.poses import Odometry
from collprob_ros.monitor.faults import FrameError
from collprob_ros.monitor.settings.values import Settings

from .spatial import Transform
from .tree import FrameTree
from .viewpoint import GROUND_FRAMES


def on_host_frame(odometry: Odometry, frames: FrameTree, settings: Settings) -> Odometry:
    """Unchanged, unless links on board lead from its child frame to `host.frame`."""
    pose = odometry.pose
    wanted = settings["host.frame"].lstrip("/")
    if pose.child == wanted:
        return odometry
    # A route over the ground leads to another vehicle.
    route = frames.passes(wanted, pose.child)
    if not route or pose.parent in route or not route.isdisjoint(GROUND_FRAMES):
        return odometry
    from transforms3d.quaternions import mat2quat  # here, as few odometries need it and it is slow to import

    try:
        mount = frames.lookup(wanted, pose.child, pose.stamp, settings["timeout.transform"])
    except FrameError:
        mount = frames.newest(wanted, pose.child)
    to_world = Transform.of(pose).after(mount)
    twist = np.array([odometry.linear + np.cross(odometry.angular, mount.translation), odometry.angular])
    linear, angular = (twist @ mount.rotation).tolist()
    position = to_world.translation.tolist()
    moved = pose._replace(child=wanted, position=position, quaternion=mat2quat(to_world.rotation).tolist())
    return odometry._replace(pose=moved, linear=linear, angular=angular)
