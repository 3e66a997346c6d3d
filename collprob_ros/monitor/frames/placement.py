"""From a message's objects in space to objects in the host's plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Flag
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.monitor.checks.covariance import fill_covariance, heading_deviation, repair_covariance
from collprob_ros.monitor.checks.repair import repair_shapes, repair_state
from collprob_ros.monitor.settings.classes import AGILE
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects, Shape
from collprob_ros.risk.arrays import Bools, Floats, Vectors, vectors

from .geometry import rotations
from .viewpoint import Viewpoint

# An object is on another level if the air between it and the host is more than a margin, plus
# what a change of slope on the way there can explain.
_LEVEL_MARGIN = 0.5  # m
_LEVEL_SLOPE = 0.07
_ROAD_SLOPE = 0.01  # by which a road may rise against the host's plane, under something that lies on it


class Placed(NamedTuple):
    """All n objects of a message, the invalid ones included."""

    objects: Objects  # in the host's frame now, at the message's time, with the motion as measured
    harmless: Bools  # (n,) on another level, or passable


def place(listed: ObjectList, view: Viewpoint, settings: Settings) -> Placed:
    """Check and repair the objects, which changes `listed`, and project them."""
    count = len(listed)
    to_host = view.to_host.rotation
    defaults = settings.class_table[listed.classification]
    repair_state(listed)
    footprints = repair_shapes(listed)
    no_covariance = fill_covariance(listed, defaults, settings["input.unknown_velocity_std"])
    heading_std = heading_deviation(listed, int(np.abs(to_host[2]).argmax()), defaults[:, 2], no_covariance)

    if listed.footprints is not None and not listed.own_covariance:
        # A footprint's points were measured where they lie, so its heading's variance is a placeholder.
        swing = defaults[:, 0] / (0.5 * np.hypot(listed.size[:, 0], listed.size[:, 1]))
        heading_std = np.where(listed.shape == Shape.POLYGON, np.minimum(heading_std, swing), heading_std)

    axes = to_host @ rotations(listed.orientation)
    motion_axes = axes if listed.own_axes else to_host[None]
    projection = np.zeros((len(motion_axes), 6, 9))
    projection[:, :2, :3] = to_host[:2]
    projection[:, 2:4, 3:6] = projection[:, 4:, 6:] = motion_axes[:, :2]
    center = view.to_host.apply(listed.position)
    # A height of exactly 0 over ground comes from a tracker that knows no heights.
    flat = listed.position[:, 2] == 0
    if not view.on_board and flat.any() and to_host[2, 2] > 0.5:
        center[flat] -= center[flat, 2:] * (to_host[:, 2] / to_host[2, 2])
    state = (
        projection[:, :, 3:] @ np.concatenate([listed.velocity, listed.acceleration], axis=1)[:, :, None]
    )[:, :, 0]
    state[:, :2] = center[:, :2]
    covariance = repair_covariance(listed, projection @ listed.covariance @ projection.transpose(0, 2, 1))

    offset = np.zeros(count, dtype=complex)
    upright = np.sign(axes[:, 2, 2])
    if listed.center_offset is not None:
        offset = listed.center_offset[:, 0] + 1j * upright * listed.center_offset[:, 1]
        center[:, 2] += (axes[:, 2] * listed.center_offset).sum(axis=1)
    if listed.footprints is not None:
        for k in ((upright < 0) & (listed.shape == Shape.POLYGON)).nonzero()[0]:
            footprints[k] = footprints[k].conj()
    traffic = settings["model"] == "traffic" and view.then is not None
    jerk_noise = settings["jerk.noise_along"], settings["jerk.noise_across"]
    objects = Objects(
        state=state,
        covariance=covariance,
        heading=np.arctan2(axes[:, 1, 0], axes[:, 0, 0]),
        heading_std=heading_std,
        length=listed.size[:, 0],
        width=listed.size[:, 1],
        shape=listed.shape,
        footprint=footprints,
        center_offset=offset,
        traffic=np.full(count, traffic),
        noise_psd=defaults[:, 3:5].copy() if traffic else np.tile(jerk_noise, (count, 1)),
        jerk_amplitude=np.zeros(count, dtype=complex),
        jerk_frequency=np.zeros(count),
        yaw_rate=(motion_axes[:, 2] * listed.angular_velocity).sum(axis=1),
        agile=AGILE[listed.classification],
        steering_time=defaults[:, 5],
    )
    if listed.relative and settings["input.radar_velocity"] == "relative":
        _add_host_motion(objects, view)
    harmless = _passable(listed, center, flat, settings)
    if settings["input.drop_other_levels"]:
        elsewhere = _other_level(center, axes[:, :, 2] * upright[:, None], listed.size, settings) & ~flat
        listed.flag(elsewhere & (listed.reason == 0), Flag.OTHER_LEVEL)
        harmless |= elsewhere
    return Placed(objects, harmless & (listed.reason == 0))


def _passable(listed: ObjectList, center: Floats, flat: Bools, settings: Settings) -> Bools:
    """Labelled so, or low and on the ground: the arm of a barrier is thin too."""
    passable = np.zeros(len(listed), dtype=bool) if listed.passable is None else listed.passable.copy()
    if lowest := settings["input.min_height"]:
        grounded = center[:, 2] < lowest + _ROAD_SLOPE * np.hypot(center[:, 0], center[:, 1])
        passable |= (listed.size[:, 2] < lowest) & (grounded | flat)
    listed.flag(passable, Flag.PASSABLE)
    return passable


def host_then(view: Viewpoint) -> tuple[complex, complex]:
    """The host's position and heading (a unit vector) at the message's time, in its frame now."""
    if view.now is None or view.then is None or view.now is view.then:
        return 0j, 1 + 0j
    rotation, translation = view.now.to_world.inverse().after(view.then.to_world)
    forward = complex(*rotation[:2, 0])
    return complex(*translation[:2]), forward / (abs(forward) or 1.0)


def _add_host_motion(objects: Objects, view: Viewpoint) -> None:
    """Motion as a sensor on the turning host sees it becomes motion over ground."""
    if view.then is None or not view.on_board:
        return
    origin, forward = host_then(view)
    spin = 1j * view.then.yaw_rate
    state: Vectors = vectors(objects.state)
    carried = forward * view.then.velocity + spin * (state[:, 0] - origin)
    # An acceleration of exactly 0 was not measured.
    state[:, 2] += (state[:, 2] != 0) * spin * (2 * state[:, 1] + carried)
    state[:, 1] += carried
    objects.state[:] = state.view(float)


def _other_level(center: Floats, up: Floats, size: Floats, settings: Settings) -> Bools:
    """Only where that holds seen from both the host's ground and the object's.

    The position may be the object's centre or its foot.
    """
    heights = np.array([center[:, 2], (up * center).sum(axis=1)])
    air = np.maximum(
        heights.min(axis=0) - 0.5 * size[:, 2] - settings.host_box.height, -heights.max(axis=0) - size[:, 2]
    )
    return air > _LEVEL_MARGIN + _LEVEL_SLOPE * np.hypot(center[:, 0], center[:, 1])
