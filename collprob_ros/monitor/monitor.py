"""The monitor: messages in, assessments out. The node and replay are shells around it."""

from __future__ import annotations

import dataclasses
from collections import Counter

import numpy as np

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.formats.cdr.plan import TooManyItemsError
from collprob_ros.formats.codes import REPAIRS, Flag, FrameFlag, IdType, Status
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import Trajectory, read_odometry, read_trajectory, read_transforms
from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import Host, Objects, assess
from collprob_ros.risk.arrays import Bools, vectors

from .alarm.latches import Alarm
from .alarm.straight import straight_threats
from .channel import Channel
from .checks.ego import EgoFinder
from .faults import FrameError
from .frames.history import HostHistory
from .frames.placement import place
from .frames.timeline import JUMP
from .frames.tree import FrameTree
from .frames.viewpoint import Viewpoint, host_frame_of, locate
from .result import Assessment, Scene, identify, records, riskiest_first, summarize
from .settings.values import Settings
from .tracks.host import host_of, planned_path, with_pose_error
from .tracks.paths import usable_paths
from .tracks.trust import HostTrust, ObjectTrust

PATIENCE = 0.1  # s for which a shell lets a frame wait for its odometry or transforms

_WORTH_WAITING = (
    Status.ODOMETRY_MISSING,
    Status.ODOMETRY_LATE,
    Status.TRANSFORM_MISSING,
    Status.TRANSFORM_LATE,
)


class Monitor:
    """Every object message gives exactly one assessment, and no input raises.

    A frame whose odometry or transform has not come yet waits. The methods return the assessments
    that they complete, and `release` ends the wait.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.expect_odometry = False  # a shell that knows of a source sets it
        self.counts: Counter[str] = Counter()
        self.complaints: dict[str, str] = {}  # by input: why its newest message was unusable
        self.history, self.frames = HostHistory(), FrameTree()
        self._waiting: ObjectList | None = None
        self._flags = 0
        self._start()
        # Once it has freed a block this large, glibc keeps a frame's arrays instead of mapping them anew.
        np.empty(2**24, dtype=np.uint8)

    def _start(self) -> None:
        self._alarm, self._ego = Alarm(), EgoFinder()
        self._host_trust, self._object_trust = HostTrust(), ObjectTrust()
        self._trajectory: Trajectory | None = None
        self._stamp: int | None = None

    @property
    def waiting(self) -> bool:
        return self._waiting is not None

    def reset(self) -> list[Assessment]:
        """Time has jumped back: forget all but the static transforms."""
        done = self.release()
        self.expect_odometry |= bool(self.history.samples)
        self.history, self._flags = HostHistory(), FrameFlag.TIME_RESET
        self.frames.forget_motion()
        self.counts["resets"] += 1
        self._start()
        return done

    def objects(self, channel: Channel, data: bytes, now: int) -> list[Assessment]:
        """`now` (ns) stamps the answer to a message whose own stamp cannot be read."""
        done = self.release()
        self.counts["frames"] += 1
        try:
            with np.errstate(all="ignore"):
                listed = OBJECT_FORMATS[channel.name].read(channel.read(data))
        except FormatError as error:
            self.counts["refused"] += 1
            status = Status.TOO_MANY_OBJECTS if isinstance(error, TooManyItemsError) else Status.MALFORMED
            return [*done, self.unknown(now, status, str(error))]
        except Exception as error:  # such as a field whose name is known, but not its form
            return [*done, self.unknown(now, Status.INTERNAL_ERROR, f"{type(error).__name__}: {error}")]
        if self._stamp is not None and listed.stamp < self._stamp - JUMP:
            history = self.history
            self.reset()
            if history.stamps and abs(history.stamps[-1] - listed.stamp) <= JUMP:
                self.history = history  # only the objects' stamp had been ahead
        self._stamp, self._waiting = listed.stamp, listed
        return done + self._answer(patient=True)

    def odometry(self, channel: Channel, data: bytes, now: int | None = None) -> list[Assessment]:
        """`now` (ns) is the shell's clock, which counts where stamps stand still."""
        self.expect_odometry = True
        try:
            odometry = read_odometry(channel.read(data))
        except FormatError as error:
            return self._complain("odometry", error)
        self.complaints.pop("odometry", None)
        done = self.reset() if self.history.jumps_back(odometry.pose.stamp) else []
        if self.history.samples and self.history.samples[-1].pose[1:3] != odometry.pose[1:3]:
            self.history = HostHistory()
        self.history.add(odometry.pose.stamp, odometry)
        self._host_trust.add(odometry, self.settings)
        return done + self._answer(patient=True)

    def transforms(self, channel: Channel, data: bytes, *, static: bool) -> list[Assessment]:
        try:
            for pose in read_transforms(channel.read(data)):
                self.frames.add(pose, static=static)
        except FormatError as error:
            return self._complain("transform", error)
        self.complaints.pop("transform", None)
        return self._answer(patient=True)

    def trajectory(self, channel: Channel, data: bytes) -> list[Assessment]:
        try:
            self._trajectory = read_trajectory(channel.read(data))
        except FormatError as error:
            self._trajectory = None
            return self._complain("trajectory", error)
        self.complaints.pop("trajectory", None)
        return []

    def release(self) -> list[Assessment]:
        """Answer the frame that waits, if one does."""
        return self._answer(patient=False)

    def unknown(self, stamp: int, status: Status, detail: str) -> Assessment:
        """An answer without numbers."""
        options, frame = self.settings.options, host_frame_of(self.history, self.settings)
        flags, self._flags = self._flags, 0
        risks = RiskArray(stamp, frame, status, options.horizon, options.warning_time, detail, flags)
        risks.alarm = self._alarm.on
        return Assessment(risks)

    def _complain(self, name: str, error: FormatError) -> list[Assessment]:
        self.counts["unusable_" + name] += 1
        self.complaints[name] = str(error)
        return []

    def _answer(self, *, patient: bool) -> list[Assessment]:
        listed, self._waiting = self._waiting, None
        if listed is None:
            return []
        expected = self.expect_odometry or self.settings["input.require_odometry"]
        try:
            with np.errstate(all="ignore"):
                view = locate(
                    listed.frame,
                    listed.stamp,
                    self.history,
                    self.frames,
                    self.settings,
                    expect_odometry=expected,
                )
                return [self._assess(listed, view)]
        except FrameError as error:
            if patient and error.status in _WORTH_WAITING:
                self._waiting = listed
                return []
            source = error.status.name.split("_")[0].lower()
            cause = f" (unusable {source}: {self.complaints[source]})" if source in self.complaints else ""
            return [self.unknown(listed.stamp, error.status, f"{error}{cause}")]
        except Exception as error:  # a fault of ours must show as unknown, and not end the node
            return [self.unknown(listed.stamp, Status.INTERNAL_ERROR, f"{type(error).__name__}: {error}")]

    def _host(self, view: Viewpoint) -> Host:
        path = None
        if self.settings["host.prediction"] == "trajectory":
            path = planned_path(self._trajectory, view, self.history, self.frames, self.settings)
            self._flags |= FrameFlag.TRAJECTORY_FALLBACK * (path is None)
        self._flags |= FrameFlag.RELATIVE * (view.now is None)
        return host_of(view, self.history, self._host_trust, path, self.settings)

    def _objects(self, listed: ObjectList, view: Viewpoint) -> tuple[Objects, Bools, Bools]:
        """All objects ready for prediction, those on another level, and those that are not the ego."""
        settings = self.settings
        objects, other_level = place(listed, view, settings)
        others = np.ones(len(listed), dtype=bool)
        if settings["input.drop_ego"] and (ego := self._ego.find(listed, objects, view)) is not None:
            others[ego] = False
        if settings["model"] == "traffic" and view.now is not None:
            objects = self._object_trust.apply(listed, objects, view, settings)
            if settings["traffic.use_paths"] and listed.paths is not None:
                objects = dataclasses.replace(
                    objects, paths=usable_paths(listed, objects, view, settings["horizon"])
                )
        if settings["host.pose_uncertainty"] and view.now is not None:
            objects = with_pose_error(objects, self.history.samples[-1], view)
        return objects, other_level & (listed.reason == 0), others

    def _assess(self, listed: ObjectList, view: Viewpoint) -> Assessment:
        host, options = self._host(view), self.settings.options
        objects, other_level, others = self._objects(listed, view)
        listed.flag(other_level, Flag.OTHER_LEVEL)
        index = ((listed.reason == 0) & others & ~other_level).nonzero()[0]
        assessed = objects if len(index) == len(objects) else objects.take(index)
        risks = assess(host, assessed, options, age=view.age)
        table = records(risks, index, other_level | ~others)
        identify(table, listed)

        position, velocity, _ = vectors(objects.state).T
        ids = None if listed.id_type == IdType.INDEX else listed.ids
        state = position, velocity - host.speed
        table["alarm"] = self._alarm.update(
            listed.stamp, ids, state, table["warning_probability"], self.settings
        )
        order = riskiest_first(table)
        table = table[order[others[order]]]

        answer = self.unknown(listed.stamp, Status.OK, "").risks
        answer.age = view.age
        summarize(answer, table)
        straight_threats(answer, host, objects)
        if view.lag > self.settings["timeout.objects"]:
            late = f"the objects are {view.lag:.2f} s older than the odometry"
            answer.status, answer.detail = Status.OBJECTS_LATE, "; ".join(filter(None, [late, answer.detail]))
        valid = int(np.count_nonzero(table["valid"]))
        self.counts["invalid"] += len(table) - valid
        self.counts["repaired"] += int(np.count_nonzero(table["flags"][:valid] & REPAIRS))
        return Assessment(answer, Scene(host, assessed, options, view.age, index, risks.times))
