"""From a message's objects in space to objects in the host's plane."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.monitor.checks.definite import make_definite
from collprob_ros.monitor.checks.footprints import take_footprints
from collprob_ros.monitor.settings.classes import AGILE
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects, Shape
from collprob_ros.risk.arrays import Bools, Vectors, vectors
from collprob_ros.risk.inputs.objects import unchecked

from .spatial import Listing, Projection, repair_states
from .viewpoint import Viewpoint


class Placed(NamedTuple):
    """All n objects of a message, the invalid ones included."""

    objects: Objects  # in the host's frame now, at the message's time, with the motion as measured
    harmless: Bools  # (n,) on another level, or passable


def place(listed: ObjectList, view: Viewpoint, settings: Settings) -> Placed:
    """Check and repair the objects, which changes `listed`, and project them."""
    count = len(listed)
    listing = Listing(listed)
    footprints = np.empty(count, dtype=object)
    if repair_states(listing):
        take_footprints(listed, footprints)
    defaults = settings.class_table.take(listed.classification, axis=0)
    projected = Projection(listing, view, defaults, settings["input.unknown_velocity_std"])
    if projected.suspects:
        make_definite(listed, projected.covariance, np.array(projected.suspects))
    for row in projected.upside_down:
        footprints[row] = footprints[row].conj()

    heading_std = projected.heading_std
    if listed.footprints is not None and not listed.own_covariance:
        # A footprint's points were measured where they lie, so its heading's variance is a placeholder.
        swing = defaults[:, 0] / (0.5 * np.hypot(listed.size[:, 0], listed.size[:, 1]))
        heading_std = np.where(listed.shape == Shape.POLYGON, np.minimum(heading_std, swing), heading_std)

    traffic = settings["model"] == "traffic" and view.then is not None
    jerk_noise = settings["jerk.noise_along"], settings["jerk.noise_across"]
    objects = unchecked(
        Objects,
        state=projected.state,
        covariance=projected.covariance,
        heading=projected.heading,
        heading_std=heading_std,
        length=listed.size[:, 0],
        width=listed.size[:, 1],
        shape=listed.shape,
        footprint=footprints,
        center_offset=projected.center_offset,
        traffic=np.full(count, traffic),
        noise_psd=defaults[:, 3:5].copy() if traffic else np.tile(jerk_noise, (count, 1)),
        jerk_amplitude=np.zeros(count, dtype=complex),
        jerk_frequency=np.zeros(count),
        yaw_rate=projected.yaw_rate,
        agile=AGILE.take(listed.classification),
        steering_time=defaults[:, 5],
        yaw_rate_time=None,
        paths=None,
        forecasts=None,
    )
    if listed.relative and settings["input.radar_velocity"] == "relative":
        _add_host_motion(objects, view)
    harmless = projected.harmless(
        None if listed.passable is None else listed.passable.view(np.uint8),
        settings["input.min_height"],
        settings["input.drop_other_levels"],
        settings.host_box.height,
    )
    return Placed(objects, harmless)


def host_then(view: Viewpoint) -> tuple[complex, complex]:
    """The host's position and heading (a unit vector) at the message's time, in its frame now."""
    if view.now is None or view.then is None or view.now is view.then:
        return 0j, 1 + 0j
    step, turn = view.now.to_world.way_to(view.then.to_world)
    return step, cmath.exp(1j * turn)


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
