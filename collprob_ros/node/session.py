"""What runs while the node is active."""

from __future__ import annotations

import functools
import math
import time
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
_PERIODS = {"graph": 0.25, "watchdog": 0.2, "diagnostics": 1.0, "log": 5.0}


class Session:
    """Connects the topics to a monitor of its own, and watches them."""

    def __init__(self, node: Any, outputs: Outputs, settings: Settings) -> None:
        self._node, self._outputs, self.monitor = node, outputs, Monitor(settings)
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
        self._received = self._latency = self._worst_latency = math.nan
        self._connect()
        self._timer = node.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        for source in (self._objects, self._odometry, self._trajectory, self._static, self._moving):
            source.close()

    def _connect(self) -> None:
        settings = self.monitor.settings
        self._odometry.connect([ODOMETRY_TYPE], settings)
        self.monitor.expect_odometry |= self._odometry.published
        self._static.connect([TRANSFORM_TYPE], settings)
        self._moving.connect([TRANSFORM_TYPE], settings)
        if settings["host.prediction"] == "trajectory":
            self._trajectory.connect(TRAJECTORY_TYPES, settings)
        else:
            self._trajectory.close()
        self._objects.connect(
            list(OBJECT_FORMATS) if settings["input.type"] == "auto" else [settings["input.type"]], settings
        )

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
        self._publish(self.monitor.release())
        self._received, now = time.monotonic(), self._now()
        self._watchdog.hear("objects")
        self.monitor.counts["dropped"] += len(queued) - 1
        self._publish(self.monitor.objects(channel, queued[-1], now))

    def _on_odometry(self, channel: Channel, queued: list[bytes]) -> None:
        self._now()
        self._watchdog.hear("odometry")
        for data in queued:
            self._publish(self.monitor.odometry(channel, data))

    def _on_transforms(self, channel: Channel, queued: list[bytes], *, static: bool) -> None:
        for data in queued:
            self._publish(self.monitor.transforms(channel, data, static=static))

    def _on_trajectory(self, channel: Channel, queued: list[bytes]) -> None:
        self.monitor.trajectory(channel, queued[-1])

    def _tick(self) -> None:
        if self.monitor.waiting and time.monotonic() - self._received >= PATIENCE:
            self._publish(self.monitor.release())
        if self._due("graph") or not self._objects.published:
            self._connect()
        self._objects.drain()
        now = self._now()
        if (fault := self._watchdog.fault(self.monitor.settings["timeout.objects"])) and self._due(
            "watchdog"
        ):
            self._publish([self.monitor.unknown(now, Status.OBJECTS_MISSING, fault)])
        if self._due("diagnostics"):
            self._diagnose()

    def _publish(self, assessments: list[Assessment]) -> None:
        for assessment in assessments:
            risks, before = assessment.risks, self._last
            sources = {
                Status.OBJECTS_MISSING: self._objects,
                Status.ODOMETRY_MISSING: self._odometry,
                Status.TRANSFORM_MISSING: self._moving,
            }
            if risks.status in sources and sources[risks.status].problem:
                risks.detail += "; " + sources[risks.status].problem
            self._outputs.risks(assessment)
            self._last = risks
            if risks.status != Status.OBJECTS_MISSING:
                self._latency = time.monotonic() - self._received
                self._worst_latency = float(np.fmax(self._worst_latency, self._latency))
                self._watchdog.compare(risks.stamp)
            if risks.status != Status.OK:
                self._warn(risks.status, f"{risks.status.name.lower()}: {risks.detail}")
            if before is None or (before.status, before.alarm) != (risks.status, risks.alarm):
                self._diagnose()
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
        figures = {
            "since_objects": self._watchdog.silence("objects"),
            "since_odometry": self._watchdog.silence("odometry"),
            "latency": self._latency,
            "worst_latency": self._worst_latency,
            **{name: self.monitor.counts[name] for name in diagnostics.COUNTS},
        }
        self._worst_latency = math.nan
        name = self._node.get_fully_qualified_name().lstrip("/")
        self._outputs.diagnostics(diagnostics.statuses(name, self._last, hint, figures))
