"""The monitor: messages in, assessments out. The node and replay are shells around it."""

from __future__ import annotations

from collections import Counter

import numpy as np

from collprob_ros.formats.cdr.description import FormatError
from collprob_ros.formats.cdr.steps import TooManyItemsError
from collprob_ros.formats.codes import REPAIRS, Flag, FrameFlag, Status
from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.formats.poses import Trajectory, read_odometry, read_trajectory, read_transforms
from collprob_ros.formats.registry import OBJECT_FORMATS
from collprob_ros.formats.risks import RiskArray
from collprob_ros.risk import Host

from .assessor import Assessor, Situation
from .channel import Channel
from .faults import FrameError
from .frames.clock import MessageClock
from .frames.history import HostHistory
from .frames.mounting import on_host_frame
from .frames.timeline import JUMP
from .frames.tree import FrameTree
from .frames.viewpoint import Viewpoint, host_frame_of, locate
from .remarks import objects_disagreement, remark
from .result import Assessment
from .settings.values import Settings
from .tracks.host import host_of, planned_path
from .tracks.odometer import Odometer

PATIENCE = 0.1  # s for which a shell lets a frame wait for its odometry or transforms

_COUNTED = {
    "repaired": REPAIRS,
    "rates_replaced": int(Flag.RATES_REPLACED),
    "remembered": int(Flag.REMEMBERED),
}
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
        self.frames = FrameTree()
        self._topics = {"objects": "the objects", "odometry": "the odometry"}
        self._waiting: ObjectList | None = None
        self._flags = 0
        self._forget_host()
        self._forget_objects()
        # Once it has freed a block this large, glibc keeps a frame's arrays instead of mapping them anew.
        np.empty(2**24, dtype=np.uint8)

    def _forget_host(self) -> None:
        self.history = HostHistory()
        self._odometer = Odometer()
        self._odometry_clock = MessageClock()

    def _forget_objects(self) -> None:
        self._assessor = Assessor()
        self._clock = MessageClock()
        self._trajectory: Trajectory | None = None

    @property
    def waiting(self) -> bool:
        return self._waiting is not None

    def reset(self, *, host: bool = True) -> list[Assessment]:
        """Time has jumped back: forget all but the static transforms, and the `host` only if asked to."""
        done = self.release()
        self.expect_odometry |= bool(self.history.samples)
        self._flags = FrameFlag.TIME_RESET
        self.counts["resets"] += 1
        self.frames.forget_motion()
        self._forget_objects()
        if host:
            self._forget_host()
        return done

    def objects(self, channel: Channel, data: bytes, now: int) -> list[Assessment]:
        """`now` (ns) is the shell's clock. It counts where stamps stand still, or cannot be read."""
        done = self.release()
        try:
            with np.errstate(all="ignore"):
                listed = OBJECT_FORMATS[channel.name].read(channel.read(data))
        except FormatError as error:
            self.counts.update(("frames", "refused"))
            status = Status.TOO_MANY_OBJECTS if isinstance(error, TooManyItemsError) else Status.MALFORMED
            return [*done, self.unknown(now, status, str(error))]
        except Exception as error:  # such as a field whose name is known, but not its form
            self.counts["frames"] += 1
            return [*done, self.unknown(now, Status.INTERNAL_ERROR, f"{type(error).__name__}: {error}")]
        return done + self.listed(listed, now, topic=channel.topic)

    def listed(self, listed: ObjectList, now: int, *, topic: str) -> list[Assessment]:
        """The same for objects that have been read already."""
        done = self.release()
        self.counts["frames"] += 1
        self._topics["objects"] = topic
        if self._clock.stamp is not None and listed.stamp < self._clock.stamp - JUMP:
            # If the odometry fits, only the objects' stamp had been ahead.
            fits = bool(self.history.stamps) and abs(self.history.stamps[-1] - listed.stamp) <= JUMP
            self.reset(host=not fits)
        self._clock.tick(listed.stamp, now)
        self._waiting = listed
        return done + self._answer(patient=True)

    def odometry(self, channel: Channel, data: bytes, now: int | None = None) -> list[Assessment]:
        """`now` (ns) is the shell's clock, which counts where stamps stand still."""
        self.expect_odometry = True
        self._topics["odometry"] = channel.topic
        try:
            odometry = on_host_frame(read_odometry(channel.read(data)), self.frames, self.settings)
        except FormatError as error:
            return self._complain("odometry", error)
        self.complaints.pop("odometry", None)
        pose = odometry.pose
        done = self.reset() if self.history.jumps_back(pose.stamp) else []
        last = self.history.samples[-1].pose if self.history.samples else pose
        if (last.parent, last.child) != (pose.parent, pose.child):
            self._forget_host()
        if not self.history.samples:  # the tracks' ground is the odometry's
            self._assessor.forget_tracks()
        self._odometry_clock.tick(pose.stamp, pose.stamp if now is None else now)
        if self._estimates and not self._odometry_clock.stuck:
            odometry = self._odometer.add(odometry, self.settings)
        self.history.add(pose.stamp, odometry)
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
        risks = self._blank(stamp, status, detail)
        self._assessor.alarm.publish(risks, self.settings)
        return Assessment(risks)

    @property
    def _estimates(self) -> bool:
        return self.settings["tracks.estimate"] and self.settings["model"] == "traffic"

    def _blank(self, stamp: int, status: Status, detail: str) -> RiskArray:
        options = self.settings.options
        frame = host_frame_of(self.history, self.settings)
        flags, self._flags = self._flags, 0
        return RiskArray(stamp, frame, status, options.horizon, options.warning_time, detail, flags)

    def _complain(self, name: str, error: FormatError) -> list[Assessment]:
        self.counts["unusable_" + name] += 1
        self.complaints[name] = str(error)
        return []

    def _answer(self, *, patient: bool) -> list[Assessment]:
        listed, self._waiting = self._waiting, None
        if listed is None:
            return []
        try:
            with np.errstate(all="ignore"):
                return [self._assess(listed, self._locate(listed))]
        except FrameError as error:
            if patient and error.status in _WORTH_WAITING:
                self._waiting = listed
                return []
            source = error.status.name.split("_")[0].lower()
            cause = f" (unusable {source}: {self.complaints[source]})" if source in self.complaints else ""
            return [self.unknown(listed.stamp, error.status, f"{error}{cause}")]
        except Exception as error:  # a fault of ours must show as unknown, and not end the node
            self._assessor.forget_tracks()
            return [self.unknown(listed.stamp, Status.INTERNAL_ERROR, f"{type(error).__name__}: {error}")]

    def _locate(self, listed: ObjectList) -> Viewpoint:
        """Where a stamp is missing or stuck, the newest odometry is taken to go with the objects."""
        stamp = listed.stamp
        if self.history.stamps and (self._clock.stuck or self._odometry_clock.stuck):
            stamp = self.history.stamps[-1]
        expected = self.expect_odometry or self.settings["input.require_odometry"]
        view = locate(listed.frame, stamp, self.history, self.frames, self.settings, expect_odometry=expected)
        if self._odometer.lost:
            detail = f"the poses of {self._topics['odometry']} scatter too much to tell how the host moves"
            raise FrameError(Status.MOTION_UNKNOWN, detail)
        return view

    def _host(self, view: Viewpoint, odometer: Odometer | None) -> Host:
        path = None
        if self.settings["host.prediction"] == "trajectory":
            path = planned_path(self._trajectory, view, self.history, self.frames, self.settings)
            if path is None:
                self._flags |= FrameFlag.TRAJECTORY_FALLBACK
        if view.now is None:
            self._flags |= FrameFlag.RELATIVE
        return host_of(view, self.history, odometer, path, self.settings)

    def _assess(self, listed: ObjectList, view: Viewpoint) -> Assessment:
        measured = self._odometer.motion.samples > 0
        stuck = self._clock.stuck or self._odometry_clock.stuck
        estimates = self._estimates and not stuck and (measured or view.now is None)
        odometer = self._odometer if estimates and measured else None
        host = self._host(view, odometer)
        answer = self._blank(listed.stamp, Status.OK, "")
        odometry = self.history.samples[-1] if self.history.samples else None
        situation = Situation(self._clock, view, host, odometry, odometer, estimates)
        assessment = self._assessor.assess(answer, listed, situation, self.settings)
        relative = listed.relative and self.settings["input.radar_velocity"] == "relative"
        if text := objects_disagreement(answer, self._topics["objects"], relative=relative):
            remark(answer, text)
        self._remark(answer, view, odometer)
        self._assessor.alarm.publish(answer, self.settings)

        table = answer.objects
        valid = int(np.count_nonzero(table["valid"]))
        self.counts["invalid"] += len(table) - valid
        flags = table["flags"][:valid]
        present = int(np.bitwise_or.reduce(flags))
        for name, bits in _COUNTED.items():
            self.counts[name] += int(np.count_nonzero(flags & bits)) if present & bits else 0
        return assessment

    def _remark(self, answer: RiskArray, view: Viewpoint, odometer: Odometer | None) -> None:
        """Add what is wrong with the inputs to an answer that has numbers."""
        topics = self._topics
        if odometer is not None and (text := odometer.disagreement()):
            answer.flags |= FrameFlag.HOST_RATES_REPLACED
            self.counts["rates_replaced"] += 1
            remark(answer, f"{topics['odometry']}: {text}, which count instead")
        if odometer is not None and odometer.frozen and not view.on_board:
            text = f"the pose of {topics['odometry']} stands still, though its twist says that the host moves"
            remark(answer, text, Status.MOTION_UNKNOWN)
        if view.lag > self.settings["timeout.objects"]:
            remark(answer, f"the objects are {view.lag:.2f} s older than the odometry", Status.OBJECTS_LATE)
        for name, clock in (("odometry", self._odometry_clock), ("objects", self._clock)):
            if clock.stuck:
                remark(answer, clock.complaint(topics[name]), Status.STAMPS_STUCK)
