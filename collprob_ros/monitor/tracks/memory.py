"""Objects that a message lacks, carried on from the last frame."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Flag, IdType
from collprob_ros.formats.objects.listing import number_ids
from collprob_ros.monitor.result import Roll
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Host, Objects
from collprob_ros.risk.arrays import Bools, vectors

from .estimator import Track
from .table import Moment, TrackTable

_FEWEST_SIGHTINGS = 3  # of an established track; a ghost has one or two
_LEAST_AGE = 0.15  # s
_LONGEST = 25.0  # s; even in the blind zone
_FADING = 0.8  # of the belief, in each frame
_MOVING = 0.05  # m/s
_CORRIDOR_MARGIN = 0.3  # m beside the host, within which an unseen object may be in its way


class _Past(NamedTuple):
    objects: Objects
    roll: Roll
    moment: Moment


class Memory:
    """Holds the last frame, whose rows the tracks know."""

    def __init__(self) -> None:
        self._past: _Past | None = None

    def complete(
        self, objects: Objects, roll: Roll, tracks: TrackTable, host: Host, moment: Moment, settings: Settings
    ) -> tuple[Objects, Roll]:
        """The frame, with the established ones of the vanished tracks after its own objects."""
        carried = (
            [track for track in tracks.vanished if _is_established(track)]
            if settings["tracks.memory_time"]
            else []
        )
        rows = np.array([track.row for track in carried], dtype=int)
        for track in tracks.vanished:
            track.row = -1
        if carried and self._past is not None:
            moved = _advanced(self._past.objects.take(rows), self._past.moment, moment)
            hidden = _in_blind_zone(moved, host, settings["tracks.blind_zone"]).tolist()
            for place, track in enumerate(carried):
                track.row = len(objects) + place
                if hidden[place]:
                    track.kept_until = min(moment.time + tracks.patience, track.seen + _LONGEST)
            remembered = self._past.roll.take(rows)
            remembered.flags[:] |= Flag.REMEMBERED
            # Its source has dropped it. Where that has no excuse, it can keep an alarm on but not raise one.
            remembered.belief[~np.array(hidden)] *= _FADING
            if roll.id_type == IdType.INDEX:
                remembered.ids[:] = number_ids(len(objects) + np.arange(len(rows)))
            objects = Objects.join([objects, moved])
            roll = roll.joined(remembered)
        self._past = _Past(objects, roll, moment)
        return objects, roll


def _is_established(track: Track) -> bool:
    return track.row >= 0 and track.sightings >= _FEWEST_SIGHTINGS and track.age >= _LEAST_AGE


def _advanced(objects: Objects, then: Moment, now: Moment) -> Objects:
    """Moved on as the traffic model would, and into the host's new frame."""
    elapsed = max(now.time - then.time, 0.0)
    position, velocity, acceleration = vectors(objects.state).T
    speed = np.abs(velocity)
    slowing = np.maximum(-(acceleration * velocity.conj()).real / (speed + 1e-9), 1e-9)
    moving_time = np.minimum(elapsed, speed / slowing)
    turn = objects.yaw_rate * moving_time
    kept = 1 - slowing * moving_time / (speed + 1e-9)  # the share of the speed
    position = position + velocity * np.exp(0.5j * turn) * (0.5 * (1 + kept) * moving_time)
    still_moving = moving_time == elapsed
    rates = np.array([velocity * kept, acceleration]) * (np.exp(1j * turn) * still_moving)

    before, after = then.steady_ground, now.steady_ground
    rotation = before.forward / after.forward
    position = rotation * position + (before.origin - after.origin) / after.forward
    state = np.column_stack([position, *(rotation * rates)]).view(float)
    # What stands stays as well known as it was.
    transition = np.eye(6) + np.eye(6, k=2) * np.array([0, 0, 1, 1, 0, 0]) * moving_time[:, None, None]
    transition = (
        np.kron(np.eye(3), [[rotation.real, -rotation.imag], [rotation.imag, rotation.real]]) @ transition
    )
    return dataclasses.replace(
        objects,
        state=state,
        covariance=transition @ objects.covariance @ transition.transpose(0, 2, 1),
        heading=objects.heading + turn + (before.yaw - after.yaw),
    )


def _in_blind_zone(objects: Objects, host: Host, depth: float) -> Bools:
    """Close ahead in the host's way, whichever way it moves, and not yet passed."""
    velocity = complex(host.speed, host.lateral_speed)
    if abs(velocity) < _MOVING or not depth:
        return np.zeros(len(objects), dtype=bool)
    way = velocity / abs(velocity)
    position, own_velocity, _ = vectors(objects.state).T
    place = (position - host.center_offset) / way
    facing = np.exp(1j * objects.heading) / way
    cos, sin = np.abs(facing.real), np.abs(facing.imag)
    along = (
        objects.length * cos + objects.width * sin + host.length * abs(way.real) + host.width * abs(way.imag)
    )
    across = (
        objects.length * sin + objects.width * cos + host.length * abs(way.imag) + host.width * abs(way.real)
    )
    ahead = (place.real > -along / 2) & (place.real < along / 2 + depth)
    closing = (own_velocity / way).real < abs(velocity) - _MOVING / 2
    return ahead & closing & (np.abs(place.imag) < across / 2 + _CORRIDOR_MARGIN)
