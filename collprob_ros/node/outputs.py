"""The node's publishers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from collprob_ros.formats.cdr.writer import duration, header, serialize
from collprob_ros.formats.risks import RISKS_TYPE, RiskArray
from collprob_ros.formats.threats import THREATS_TYPE, serialize_threats
from collprob_ros.monitor import drawing
from collprob_ros.monitor.result import Assessment

from .diagnostics import DIAGNOSTICS_TYPE
from .interfaces import installed_types, is_installed, message_class

BOOL_TYPE = "std_msgs/msg/Bool"
TWIST_TYPE = "geometry_msgs/msg/Twist"
# The first that is installed: Autoware's, that of its releases until 2024, or one that every ROS has.
PROCESSING_TIME_TYPES = (
    "autoware_internal_debug_msgs/msg/Float64Stamped",
    "tier4_debug_msgs/msg/Float64Stamped",
    "std_msgs/msg/Float64",
)


class _Output:
    """Messages go out as bytes: rclpy's conversion would take longer than the assessment."""

    def __init__(self, node: Any, kind: str, topic: str, depth: int) -> None:
        self._kind = kind
        self._types = installed_types(kind)
        self.fields = {field.name for field in self._types[kind]}
        self.publisher = node.create_publisher(message_class(kind), topic, depth)

    @property
    def heard(self) -> bool:
        return bool(self.publisher.get_subscription_count())

    def send(self, values: Mapping[str, Any]) -> None:
        self.publisher.publish(serialize(self._types, self._kind, values))


class Outputs:
    """All that the node says. Raises ImportError if a message package is missing."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._all: list[_Output] = []
        self._risks = self._add(RISKS_TYPE, "~/output/risks")
        self._threats = self._add(THREATS_TYPE, "~/output/threats")
        self._alarm = self._add(BOOL_TYPE, "~/output/alarm")
        self._brake = self._add(BOOL_TYPE, "~/output/brake")
        self._stop = self._add(TWIST_TYPE, "~/output/stop")
        self._stop_stamped = self._add(TWIST_TYPE + "Stamped", "~/output/stop_stamped")
        self._diagnostics = self._add(DIAGNOSTICS_TYPE, "/diagnostics")
        timing = next(filter(is_installed, PROCESSING_TIME_TYPES))
        self._processing_time = self._add(timing, "~/debug/processing_time_ms", depth=1)
        self._pictures = {
            drawing.markers: self._add(drawing.MARKERS_TYPE, "~/output/markers", depth=1),
            drawing.curves: self._add(drawing.CURVES_TYPE, "~/output/intensities", depth=1),
        }

    def _add(self, kind: str, topic: str, depth: int = 10) -> _Output:
        self._all.append(_Output(self._node, kind, topic, depth))
        return self._all[-1]

    def _now(self) -> int:
        return int(self._node.get_clock().now().nanoseconds)

    def answer(self, risks: RiskArray) -> None:
        """The most urgent goes first."""
        self._brake.send({"data": bool(risks.brake)})
        if risks.brake:
            # Zero velocities. A lock only silences twist_mux, and the base would roll on until its timeout.
            self._stop.send({})
            self._stop_stamped.send({"header": header(self._now(), risks.frame)})
        self._alarm.send({"data": bool(risks.alarm)})
        self._threats.publisher.publish(serialize_threats(risks))
        self._risks.publisher.publish(risks.serialize())

    def processing_time(self, seconds: float) -> None:
        output = self._processing_time
        if output.heard:
            stamp = {"stamp": duration(self._now())} if "stamp" in output.fields else {}
            output.send({"data": 1000 * seconds, **stamp})

    def pictures(self, assessment: Assessment) -> int:
        """Markers and curves, each only if someone listens. Returns how many were built."""
        wanted = {draw: output for draw, output in self._pictures.items() if output.heard}
        for draw, output in wanted.items():
            output.send(draw(assessment))
        return len(wanted)

    def diagnostics(self, statuses: list[dict[str, Any]]) -> None:
        self._diagnostics.send({"header": header(self._now(), ""), "status": statuses})

    def close(self) -> None:
        for output in self._all:
            self._node.destroy_publisher(output.publisher)
