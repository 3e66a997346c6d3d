"""Short ways to say things to the running node."""

from diagnostic_msgs.msg import DiagnosticArray
from messages import objects_message
from rigs import HOST, ns

from collprob_ros.formats.compose import odometry_message


def ask(feed, bodies, host=HOST, time=0.0, frame="map"):
    """The node's answer to one frame. Without a host, no odometry is sent."""
    return feed.ask(
        host and odometry_message(ns(time), host), objects_message(feed.kind, ns(time), bodies, frame)
    )


class Diagnostics:
    """The newest status of each name."""

    def __init__(self, graph):
        self.graph, self.statuses = graph, {}
        graph.node.create_subscription(DiagnosticArray, "diagnostics", self._receive, 100)

    def _receive(self, message):
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            self.statuses[status.name.split(": ")[1]] = values | {
                "level": status.level[0],
                "message": status.message,
            }

    def wait(self, name, condition):
        self.graph.wait(lambda: name in self.statuses and condition(self.statuses[name]))
        return self.statuses[name]
