"""How far a measured acceleration or yaw rate is believed.

Taken as they come, both make warnings worse than ignoring them does: they are noisy, and much of
what is real in them does not last. A steady value is believed. Of an unsteady one, less is, and its
unrest becomes process noise: a body that has just manoeuvred is likely to do so again.
"""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Flag, IdType
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import UNKNOWN_VARIANCE, Odometry
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.frames.viewpoint import Viewpoint
from collprob_ros.monitor.settings.classes import STEERED
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects
from collprob_ros.risk.arrays import Floats, Vectors, clip, vectors

# Beyond any of these, two samples are not of one continuous motion.
_LONGEST_GAP = 0.55  # s
_LARGEST_LEAP = 2.0  # m
_LARGEST_SPEED_CHANGE = 3.0  # m/s, on top of the hardest braking

_HARDEST = 10.0  # m/s^2
_QUICK = 0.1  # s; smooths an acceleration, which is often a difference of speeds
_MOST_NOISE = np.array([[3.0], [12.0]])  # m^2/s^3 that unrest adds, along and across
_WALKING_PACE = 2.0  # m/s
_SLIP_ANGLE = 0.01  # rad; of tyres in ordinary driving
_AXLE = 1.5  # m from a vehicle's middle back to its rear axle, about which it turns

# Signals are (4, 2, n): the newest value, its average, and a shorter mean and mean square;
# each of acceleration and of yaw rate.


def _fresh(measured: Floats) -> Floats:
    return np.array([measured, measured, measured, measured * measured])


def _advanced(last: Floats, measured: Floats, elapsed: float, settings: Settings) -> Floats:
    time = settings["traffic.smoothing_time"]
    quick, slow, half = (math.exp(-elapsed / span) for span in (_QUICK, time, time / 2))
    measured[0] += quick * (last[0, 0] - measured[0])
    signals = _fresh(measured)
    return signals + np.array([0, 0, 0, slow, half, half, half, half]).reshape(4, 2, 1) * (last - signals)


def _judged(signals: Floats, reported: Floats | float, speed: Floats | float, settings: Settings) -> Floats:
    """(2, 2, n): the trusted acceleration and yaw rate, and the noise density along and across.

    `reported` is the variance that the source gives for the two.
    """
    newest, average, mean, square = signals
    noise = np.square([[settings["traffic.acceleration_noise"]], [settings["traffic.yaw_rate_noise"]]])
    unrest = np.maximum(square - mean * mean - 0.5 * noise, 0.0)
    agreed = clip(average, np.minimum(newest, 0.0), np.maximum(newest, 0.0))
    squared = agreed * agreed
    agreed *= squared / (squared + 0.5 * unrest + 0.25 * (noise + reported + 1e-18))
    unrest[1] *= speed * speed
    return np.array(
        [clip(agreed, -_HARDEST, _HARDEST), np.minimum(settings["traffic.unrest_time"] * unrest, _MOST_NOISE)]
    )


class HostMotion(NamedTuple):
    """What to believe of the host's motion, and the variances that its unrest adds."""

    acceleration: float
    yaw_rate: float
    speed_variance: float
    yaw_rate_variance: float


class HostTrust:
    """The host's acceleration comes from the change of its speed."""

    def __init__(self) -> None:
        self._last: Odometry | None = None
        self._signals = np.zeros((4, 2, 1))

    def add(self, odometry: Odometry, settings: Settings) -> None:
        last, (speed, _, yaw_rate) = self._last, odometry.motion.tolist()
        if last is not None and odometry.pose.stamp <= last.pose.stamp:
            return
        self._last = odometry
        if last is not None:
            elapsed, change = (odometry.pose.stamp - last.pose.stamp) / SECOND, speed - float(last.motion[0])
            leap = (
                math.dist(odometry.pose.position.tolist(), last.pose.position.tolist()) - abs(speed) * elapsed
            )
            limit = _LARGEST_SPEED_CHANGE + _HARDEST * elapsed
            if elapsed < _LONGEST_GAP and abs(leap) < _LARGEST_LEAP and abs(change) < limit:
                self._signals = _advanced(
                    self._signals, np.array([[change / elapsed], [yaw_rate]]), elapsed, settings
                )
                return
        self._signals = _fresh(np.array([[0.0], [yaw_rate]]))

    def motion(self, speed: float, settings: Settings) -> HostMotion:
        """The host has no process noise. Constant errors stand in, which have its effect after 2 s."""
        acceleration, yaw_rate, along, across = _judged(self._signals, 0.0, speed, settings).ravel().tolist()
        moving = min(abs(speed) / _WALKING_PACE, 1.0) ** 2
        return HostMotion(
            acceleration, yaw_rate, moving * along * 2 / 3, across * 0.9 / max(speed * speed, 1.0)
        )


def _without_sliding(velocity: Vectors, forward: Vectors, listed: ObjectList, objects: Objects) -> Vectors:
    """A vehicle goes where it points, so its heading measures its velocity across a second time, as 0.

    The two are weighed by their variances. Where they disagree far beyond those, the velocity stands.
    """
    own, block = velocity * forward.conj(), objects.covariance[:, 2:4, 2:4]
    twice = forward * forward
    noise = np.abs(
        0.5 * (block[:, 0, 0] + block[:, 1, 1] - (block[:, 0, 0] - block[:, 1, 1]) * twice.real)
        - block[:, 0, 1] * twice.imag
    )
    slip = (
        np.square(own.real) * (np.square(objects.heading_std) + _SLIP_ANGLE**2)
        + np.square(_AXLE * objects.yaw_rate)
        + 1e-3
    )
    agreeing = clip(4 - np.abs(own.imag) / np.sqrt(noise + slip), 0.0, 1.0)
    steered = STEERED[listed.classification] & (listed.flags & int(Flag.HEADING_UNKNOWN) == 0)
    return velocity - (steered * agreeing * noise / (noise + slip) * own.imag) * (1j * forward)


class ObjectTrust:
    """Remembers the objects of the last frame, and no others."""

    def __init__(self) -> None:
        self._stamp = 0
        self._ids = np.zeros(0, dtype="S16")  # sorted
        self._places = np.zeros((3, 0))  # x and y over ground, and the speed
        self._signals = np.zeros((4, 2, 0))

    def apply(self, listed: ObjectList, objects: Objects, view: Viewpoint, settings: Settings) -> Objects:
        """The objects with the acceleration, the yaw rate and the noise that they have earned."""
        state = vectors(objects.state).copy()
        _, velocity, acceleration = state.T
        forward = np.exp(1j * objects.heading)
        velocity[:] = _without_sliding(velocity, forward, listed, objects)
        # Along the way where that is clear, but signed by the heading, so that it is smooth at standstill.
        forward += velocity * np.copysign(4 * np.abs(velocity), (velocity * forward.conj()).real)
        forward /= np.abs(forward)
        speed, along = (state[:, 1:].T * forward.conj()).real
        signals = self._follow(listed, objects, view, speed, np.array([along, objects.yaw_rate]), settings)

        reported = np.array(
            [0.5 * (objects.covariance[:, 4, 4] + objects.covariance[:, 5, 5]), listed.yaw_rate_variance]
        )
        reported = np.where((reported > 0) & (reported < UNKNOWN_VARIANCE), reported, 0.0)
        (along, yaw_rate), noise = _judged(signals, reported, speed, settings)
        acceleration[:] = forward * along
        return dataclasses.replace(
            objects,
            state=state.view(float),
            yaw_rate=yaw_rate,
            noise_psd=objects.noise_psd + noise.T * ~objects.agile[:, None],
        )

    def _follow(
        self,
        listed: ObjectList,
        objects: Objects,
        view: Viewpoint,
        speed: Floats,
        measured: Floats,
        settings: Settings,
    ) -> Floats:
        """The signals. Where a tracker gives no acceleration, the change of speed serves."""
        signals = _fresh(measured)
        if listed.id_type == IdType.INDEX or view.now is None:
            return signals
        rotation, translation = view.now.to_world
        ground = rotation[:2, :2] @ objects.state[:, :2].T + translation[:2, None]
        ids, elapsed = (
            np.ascontiguousarray(listed.ids).view("S16")[:, 0],
            (listed.stamp - self._stamp) / SECOND,
        )
        if len(self._ids) and 0 < elapsed < _LONGEST_GAP:
            row = np.minimum(self._ids.searchsorted(ids), len(self._ids) - 1)
            last = self._places.take(row, axis=1)
            leap, change = np.hypot(*(ground - last[:2])) - np.abs(speed) * elapsed, speed - last[2]
            same = (self._ids[row] == ids) & (np.abs(leap) < _LARGEST_LEAP)
            same &= np.abs(change) < _LARGEST_SPEED_CHANGE + _HARDEST * elapsed
            measured[0] = np.where(listed.acceleration.any(axis=1), measured[0], change / elapsed)
            signals = np.where(
                same, _advanced(self._signals.take(row, axis=2), measured, elapsed, settings), signals
            )
        valid = (listed.reason == 0).nonzero()[0]
        order = valid[ids[valid].argsort(kind="stable")]
        self._stamp, self._ids, self._signals = listed.stamp, ids[order], signals.take(order, axis=2)
        self._places = np.array([ground[0], ground[1], speed]).take(order, axis=1)
        return signals
