"""What runs while the node is active."""

from __future__ import annotations

import collections
import functools
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.clock import Clock, ClockType

from collprob_ros.formats.codes import Status
from collprob_ros.formats.registry import OBJECT_FORMATS, ODOMETRY_TYPE, TRAJECTORY_TYPES, TRANSFORM_TYPE
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import PATIENCE, Monitor
from collprob_ros.monitor.result import Assessment
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.monitor.watchdog import Watchdog

from . import diagnostics
from .inputs import Input
from .outputs import Outputs

# Steady seconds between two of each.
_TICK = 0.05
_PERIODS = {"graph": 0.25, "watchdog": 0.2, "diagnostics": 0.1, "log": 5.0}
_LATENCY_WINDOW = 1.0  # s over which `worst_latency` is taken


def _state(risks: RiskArray) -> tuple[Status, bool, bool]:
    """A change of this is not left to wait for the next diagnostics."""
    return risks.status, risks.alarm, risks.brake


class Session:
    """Connects the topics to a monitor of its own, and watches them."""

    def __init__(self, node: Any, outputs: Outputs, settings: Settings) -> None:
        self._node = node
        self._outputs = outputs
        self.monitor = Monitor(settings)
        self._watchdog = Watchdog(node.get_clock().now().nanoseconds, time.monotonic_ns())
        self._objects = Input(node, "~/input/objects", self._on_objects)
        self._odometry = Input(node, "~/input/odometry", self._on_odometry)
        self._trajectory = Input(node, "~/input/trajectory", self._on_trajectory)
        self._static = Input(
            node, "/tf_static", functools.partial(self._on_transforms, static=True), latched=True
        )
        self._moving = Input(node, "/tf", functools.partial(self._on_transforms, static=False))
        self._last: RiskArray | None = None
        self._done: dict[object, float] = {}  # when each recurring job last ran
        self._received = math.nan  # when the newest objects came, in steady seconds
        self._latency = math.nan  # s from then to their answer
        self._latencies: collections.deque[tuple[float, float]] = collections.deque()  # when, and how long
        try:
            self._connect()
        except Exception:
            self._close_inputs()
            raise
        self._timer = node.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def describe(self) -> str:
        """The topics that it listens to."""
        topics = {"objects": self._objects, "odometry": self._odometry}
        if self.monitor.settings["host.prediction"] == "trajectory":
            topics["trajectory"] = self._trajectory
        return ", ".join(f"{role} from {source.name}" for role, source in topics.items())

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._close_inputs()

    def _close_inputs(self) -> None:
        for source in (self._objects, self._odometry, self._trajectory, self._static, self._moving):
            source.close()

    def _connect(self) -> None:
        settings = self.monitor.settings
        # The objects come first, so an odometry that appears with them is known by their first frame.
        kind = settings["input.type"]
        self._objects.connect(list(OBJECT_FORMATS) if kind == "auto" else [kind], settings)
        self._odometry.connect([ODOMETRY_TYPE], settings)
        self.monitor.expect_odometry |= self._odometry.published
        self._static.connect([TRANSFORM_TYPE], settings)
        self._moving.connect([TRANSFORM_TYPE], settings)
        if settings["host.prediction"] == "trajectory":
            self._trajectory.connect(TRAJECTORY_TYPES, settings)
        else:
            self._trajectory.close()

    def _now(self) -> int:
        now: int = self._node.get_clock().now().nanoseconds
        self._watchdog.advance(now, time.monotonic_ns())
        return now

    def _due(self, job: str, key: object = None) -> bool:
        now = time.monotonic()
        if now - self._done.get((job, key), -math.inf) < _PERIODS[job] - _TICK / 2:
            return False
        self._done[job, key] = now
        return True

    def _on_objects(self, channel: Channel, queued: list[bytes]) -> None:
        for source in (self._static, self._moving, self._odometry, self._trajectory):
            source.drain()
        self._answer(self.monitor.release)
        self._received = time.monotonic()
        now = self._now()
        self._watchdog.hear("objects")
        self.monitor.counts["dropped"] += len(queued) - 1
        self._answer(self.monitor.objects, channel, queued[-1], now)

    def _on_odometry(self, channel: Channel, queued: list[bytes]) -> None:
        now = self._now()
        self._watchdog.hear("odometry")
        for data in queued:
            self._answer(self.monitor.odometry, channel, data, now)

    def _on_transforms(self, channel: Channel, queued: list[bytes], *, static: bool) -> None:
        for data in queued:
            self._answer(self.monitor.transforms, channel, data, static=static)

    def _on_trajectory(self, channel: Channel, queued: list[bytes]) -> None:
        self.monitor.trajectory(channel, queued[-1])

    def _tick(self) -> None:
        if self.monitor.waiting and time.monotonic() - self._received >= PATIENCE:
            self._answer(self.monitor.release)
        if self._due("graph") or not self._objects.published:
            self._connect()
        self._objects.drain()
        now = self._now()
        fault = self._watchdog.fault(self.monitor.settings["timeout.objects"])
        if fault and self._due("watchdog"):
            assessment = self.monitor.unknown(now, Status.OBJECTS_MISSING, fault)
            self._publish(assessment.risks)
            self._draw(assessment)
        if self._due("diagnostics"):
            self._diagnose()

    def _answer(self, step: Callable[..., list[Assessment]], *arguments: Any, **options: Any) -> None:
        """Call one of the monitor's methods, and publish the frames that it completes."""
        began = time.monotonic()
        for assessment in step(*arguments, **options):
            self._check_lag(assessment.risks)
            self._publish(assessment.risks)
            self._outputs.processing_time(time.monotonic() - began)
            self._draw(assessment)

    def _check_lag(self, risks: RiskArray) -> None:
        """The monitor compares the inputs with each other, and so misses a delay that they share."""
        settings = self.monitor.settings
        self._watchdog.compare(risks.stamp)
        late = self._watchdog.lateness(settings["timeout.objects"])
        if late and risks.status in (Status.OK, Status.DEGRADED):
            risks.status = Status.OBJECTS_LATE
            risks.detail = "; ".join(filter(None, [late, risks.detail]))
            # The numbers are right for their stamp, but about the present nothing is known.
            risks.brake |= settings["brake.when_unknown"] == "on"

    def _publish(self, risks: RiskArray) -> None:
        sources = {
            Status.OBJECTS_MISSING: self._objects,
            Status.ODOMETRY_MISSING: self._odometry,
            Status.TRANSFORM_MISSING: self._moving,
        }
        if risks.status in sources and sources[risks.status].problem:
            risks.detail += "; " + sources[risks.status].problem
        self._outputs.answer(risks)
        if risks.status != Status.OBJECTS_MISSING:
            self._latency = time.monotonic() - self._received
            self._latencies.append((time.monotonic(), self._latency))
        changed = self._last is None or _state(self._last) != _state(risks)
        self._last = risks
        if changed:
            self._diagnose()
        if risks.status != Status.OK or risks.detail:
            self._warn(risks.status, f"{risks.status.name.lower()}: {risks.detail}")

    def _draw(self, assessment: Assessment) -> None:
        try:
            with np.errstate(all="ignore"):
                self.monitor.counts["pictures"] += self._outputs.pictures(assessment)
        except Exception as error:  # a picture is never worth the node
            self._warn("pictures", f"cannot draw this frame: {error!r}")

    def _warn(self, kind: object, text: str) -> None:
        if self._due("log", kind):
            self._node.get_logger().warning(text)

    def _diagnose(self) -> None:
        if hint := self._watchdog.clock_hint(simulated=self._node.get_parameter("use_sim_time").value):
            self._warn("clock", hint)
        while self._latencies and self._latencies[0][0] < time.monotonic() - _LATENCY_WINDOW:
            self._latencies.popleft()
        figures = {
            "since_objects": self._watchdog.silence("objects"),
            "since_odometry": self._watchdog.silence("odometry"),
            "latency": self._latency,
            "worst_latency": max((latency for _, latency in self._latencies), default=math.nan),
            **{name: self.monitor.counts[name] for name in diagnostics.COUNTS},
        }
        name = self._node.get_fully_qualified_name().lstrip("/")
        self._outputs.diagnostics(
            diagnostics.statuses(name, self._last, self.monitor.settings, hint, figures)
        )
