"""One frame's way: from its placed objects, through tracks and the mathematics, to the alarm."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import Odometry
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import Host, Objects, assess
from collprob_ros.risk.arrays import Bools
from collprob_ros.risk.inputs.objects import unchecked

from .alarm.belief import belief
from .alarm.latches import Alarm
from .alarm.signals import signals_of
from .checks.ego import EgoFinder
from .frames.clock import MessageClock
from .frames.headings import find_headings
from .frames.placement import place
from .frames.timeline import SECOND
from .frames.viewpoint import Viewpoint
from .result import (
    Assessment,
    Roll,
    Scene,
    describe_host,
    identify,
    records,
    riskiest_first,
    summarize,
    threat_records,
)
from .settings.values import Settings
from .tracks.host import with_pose_error
from .tracks.memory import Memory
from .tracks.odometer import Ground, Odometer
from .tracks.paths import usable_paths
from .tracks.table import Moment, TrackTable

_AFTER_LEAP = 1.0  # s for which objects may follow a leap of the host's pose
_NOWHERE = Ground(0j, 0.0)
_MOVING = 0.1  # m/s; a slower host's way is its heading


class Situation(NamedTuple):
    """All that is known of the host when a frame is assessed."""

    clock: MessageClock  # of the objects
    view: Viewpoint
    host: Host
    odometry: Odometry | None  # the newest
    odometer: Odometer | None  # None without odometry, and where messages count as they come
    estimates: bool  # objects have tracks


class Assessor:
    """Holds what is known of the objects."""

    def __init__(self) -> None:
        self.alarm = Alarm()
        self._ego = EgoFinder()
        self.forget_tracks()

    def forget_tracks(self) -> None:
        self._tracks = TrackTable()
        self._memory = Memory()

    def assess(
        self, answer: RiskArray, listed: ObjectList, situation: Situation, settings: Settings
    ) -> Assessment:
        """Fill in the answer's numbers."""
        host = situation.host
        age = situation.view.age
        objects, roll = self._objects(listed, situation, settings)
        harmless = roll.harmless | roll.ego
        index = ((roll.reason == 0) & ~harmless).nonzero()[0]
        assessed = objects if len(index) == len(objects) else objects.take(index)
        risks = assess(host, assessed, settings.options, age=age, reaction=settings.reaction)
        table = records(risks, index, harmless)
        identify(table, roll)
        threats = threat_records(risks, index, table, objects)
        threats["belief"] = roll.belief
        describe_host(answer, host, settings.reaction)

        signals = signals_of(table, threats, risks, index, objects, host, settings)
        time = situation.clock.time / SECOND
        table["alarm"], threats["brake"] = self.alarm.update(time, signals, answer.host_speed, settings)

        order = riskiest_first(table)
        order = order[~roll.ego[order]]
        summarize(answer, table.take(order))
        answer.threats = threats.take(order)
        answer.age = age
        return Assessment(answer, Scene(host, assessed, settings.options, age, index, risks.times))

    def _objects(self, listed: ObjectList, situation: Situation, settings: Settings) -> tuple[Objects, Roll]:
        """The message's objects and the remembered ones, ready for prediction."""
        view = situation.view
        objects, harmless = place(listed, view, settings)
        ego = self._find_ego(listed, objects, view, settings)
        moment = _moment(situation)
        age = None
        beliefs = np.ones(len(listed))
        if moment is not None:
            earned = self._tracks.follow(
                listed, objects, (listed.reason == 0) & ~harmless & ~ego, moment, settings
            )
            objects = unchecked(Objects, **vars(objects) | {"yaw_rate_time": earned.yaw_rate_time})
            beliefs = belief(listed, earned, settings)
            age = earned.age
        find_headings(listed, objects, over_ground=view.then is not None)
        paths = None
        if settings["model"] == "traffic" and view.now is not None and settings["traffic.use_paths"]:
            paths = usable_paths(listed, objects, age, view, settings)

        identity = listed.id_type, listed.ids, listed.classification, listed.existence
        roll = Roll(*identity, listed.flags, listed.reason, beliefs, harmless, ego)
        if moment is not None:
            objects, roll = self._memory.complete(
                objects, roll, self._tracks, situation.host, moment, settings
            )
        if paths is not None:
            objects = unchecked(Objects, **vars(objects) | {"paths": paths})
        if settings["host.pose_uncertainty"] and situation.odometry is not None:
            objects = with_pose_error(objects, situation.odometry, view)
        return objects, roll

    def _find_ego(self, listed: ObjectList, objects: Objects, view: Viewpoint, settings: Settings) -> Bools:
        ego = np.zeros(len(listed), dtype=bool)
        if settings["input.drop_ego"] and (row := self._ego.find(listed, objects, view)) is not None:
            ego[row] = True
        return ego


def _moment(situation: Situation) -> Moment | None:
    """None where there are no tracks."""
    if not situation.estimates:
        return None
    time = situation.clock.time_at_stamp / SECOND
    odometer = situation.odometer
    now = situation.view.now
    if odometer is None or now is None:
        return Moment(time, _NOWHERE, _NOWHERE, host_way=0j, poses_tell=True, host_leapt=False, relative=True)
    ground, steady_ground = odometer.grounds_at(now.to_world)
    way = now.velocity / abs(now.velocity) if abs(now.velocity) > _MOVING else 1.0
    return Moment(
        time=time,
        ground=ground,
        steady_ground=steady_ground,
        host_way=way * ground.forward,
        poses_tell=situation.view.on_board or not odometer.reckoning,
        host_leapt=odometer.motion.time - odometer.leapt_at < _AFTER_LEAP,
    )
