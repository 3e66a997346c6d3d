"""The tracks of all objects, by id."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Flag, IdType, Reason
from collprob_ros.formats.objects.listing import Heading, ObjectList, id_names
from collprob_ros.monitor.frames.timeline import JITTER
from collprob_ros.monitor.settings.classes import STEERED
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk import Objects
from collprob_ros.risk.arrays import Bools, Floats

from .estimator import COLUMNS, Frame, Track, claim, hand_over, keep, share_wrong
from .odometer import Ground, tuned

_SOURCE_MEMORY = 0.1  # the share by which one frame moves the opinion of the source
_MOSTLY = 0.5
_MISSED_FRAMES = 2.5  # a slow source's tracks are kept for this many periods at least
_LONGEST_PERIOD = 0.6  # s
_HEADED = np.array([kind in (Heading.KNOWN, Heading.SIGN_UNKNOWN) for kind in Heading], dtype=np.uint8)


class Moment(NamedTuple):
    """When a frame holds, and the host then."""

    time: float  # s
    ground: Ground  # of the frame that the objects are placed in
    steady_ground: Ground  # the same without the leaps of the host's pose
    host_way: complex  # its direction of travel over ground, or else its heading
    poses_tell: bool  # false while the host's own pose is stale, which moves every object with it
    host_leapt: bool  # a moment ago, so that objects may do so too
    relative: bool = False  # there is no odometry, and the host's frame stands in for the ground


class Earned(NamedTuple):
    """(n,) what the tracks tell about the objects of a message."""

    age: Floats  # s; infinite for an object that cannot be followed
    drove_along: Bools  # seen to drive the host's way
    yaw_rate_time: Floats  # s


class TrackTable:
    """A track that is not seen is kept for a short time, so ever new ids cost no memory."""

    def __init__(self) -> None:
        self.vanished: list[Track] = []  # in the last frame
        self._by_id: dict[bytes, Track] = {}
        self._unnamed: list[Track] = []
        self._time = -math.inf
        self.patience = 0.0  # s for which an unseen track is kept
        self._slowness = 0.0  # s; the least patience that the source's rate asks for
        self._wrong = 0.0  # the recent share of checked tracks whose reported velocity was wrong

    def follow(
        self, listed: ObjectList, objects: Objects, wanted: Bools, moment: Moment, settings: Settings
    ) -> Earned:
        """Changes `objects` and the flags of `listed` in place, for those that are `wanted`."""
        count = len(listed)
        defaults = settings.class_table.take(listed.classification, axis=0)
        frame = Frame(
            objects,
            defaults,
            STEERED.take(listed.classification),
            listed.flags,
            settings,
            listed.own_covariance,
            moment.relative,
        )
        table = np.empty((count, COLUMNS))
        headed = _HEADED.take(listed.heading)
        size = objects.length + objects.width
        frame.sightings(table, *moment.ground, size, listed.classification, headed)

        names = _names(listed)
        if names is None:  # without a name or a velocity, nothing tells which object is which
            wanted = wanted & (listed.flags & int(Flag.VELOCITY_UNKNOWN) == 0)
        tracks = self._match(names, wanted, table, moment, settings)
        facts = np.empty((count, 3))
        facts[:] = math.inf, 0.0, settings["traffic.yaw_rate_time"]
        lost = frame.follow(
            tracks, moment.time, table, moment.ground.yaw, moment.host_way, moment.poses_tell, facts
        )
        if lost:
            listed.reason[lost] = Reason.STATE
        self._keep(names, tracks, moment.time, settings)
        return Earned(facts[:, 0], facts[:, 1] > 0, facts[:, 2])

    def _match(
        self, names: list[bytes] | None, wanted: Bools, table: Floats, moment: Moment, settings: Settings
    ) -> list[Track | None]:
        """Each wanted object's track. What stays in `_by_id` and `_unnamed` has not been seen."""
        time = moment.time
        tracks, new = claim(
            self._by_id, names, wanted.view(np.uint8), time, None if moment.host_leapt else table
        )
        self._by_id = {name: track for name, track in self._by_id.items() if time <= track.kept_until}
        self._unnamed = [track for track in self._unnamed if time <= track.kept_until]
        if new and (self._by_id or self._unnamed):
            self._hand_over(tracks, new, time, table)
        for row in new:
            if tracks[row] is None:
                tracks[row] = track = Track(host=False, doubted=self._wrong > _MOSTLY)
                track.source_is_sound = self._wrong <= _MOSTLY
                tuned(track, settings)
        return tracks

    def _hand_over(self, tracks: list[Track | None], new: list[int], time: float, table: Floats) -> None:
        unseen = [*self._by_id.values(), *self._unnamed]
        taken = set()
        for track, row in zip(unseen, hand_over(unseen, new, time, table), strict=True):
            if row >= 0:
                tracks[row] = track
                taken.add(track)
        self._by_id = {name: track for name, track in self._by_id.items() if track not in taken}
        self._unnamed = [track for track in self._unnamed if track not in taken]

    def _keep(
        self, names: list[bytes] | None, tracks: list[Track | None], time: float, settings: Settings
    ) -> None:
        self.vanished = [*self._by_id.values(), *self._unnamed]
        if time > self._time:
            self._slowness = _MISSED_FRAMES * min(time - self._time, _LONGEST_PERIOD)
        self._time = time
        self.patience = max(settings["tracks.memory_time"], self._slowness) + JITTER
        keep(tracks, names, self._by_id, self._unnamed, time + self.patience, self._wrong <= _MOSTLY)
        if not math.isnan(wrong := share_wrong(tracks)):
            self._wrong += _SOURCE_MEMORY * (wrong - self._wrong)


def _names(listed: ObjectList) -> list[bytes] | None:
    """None where there are no ids, or they are not unique and so identify nothing."""
    if listed.id_type == IdType.INDEX:
        return None
    names = id_names(listed.ids)
    return names if len(set(names)) == len(names) else None
