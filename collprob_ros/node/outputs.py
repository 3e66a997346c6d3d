"""The node's publishers."""

from __future__ import annotations

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from collprob_ros.formats.cdr.writer import serialize
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.monitor import drawing
from collprob_ros.monitor.result import Assessment

from .interfaces import installed_types, message_class


class Outputs:
    """Messages go out as bytes: rclpy's conversion would take longer than the assessment."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._risks = node.create_publisher(message_class(RISKS_TYPE), "~/output/risks", 10)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._pictures = [
            (node.create_publisher(message_class(kind), topic, 1), kind, installed_types(kind), draw)
            for topic, kind, draw in (
                ("~/output/markers", drawing.MARKERS_TYPE, drawing.markers),
                ("~/output/intensities", drawing.CURVES_TYPE, drawing.curves),
            )
        ]

    def risks(self, assessment: Assessment) -> None:
        self._risks.publish(assessment.risks.serialize())

    def pictures(self, assessment: Assessment) -> int:
        """Markers and curves, each only if someone listens. Returns how many were built."""
        wanted = [picture for picture in self._pictures if picture[0].get_subscription_count()]
        for publisher, kind, types, draw in wanted:
            publisher.publish(serialize(types, kind, draw(assessment)))
        return len(wanted)

    def diagnostics(self, statuses: list[Any]) -> None:
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def close(self) -> None:
        for publisher in (self._risks, self._diagnostics, *(picture[0] for picture in self._pictures)):
            self._node.destroy_publisher(publisher)
