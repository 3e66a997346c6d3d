"""Short ways to say things to the running node."""

import itertools

from diagnostic_msgs.msg import DiagnosticArray
from messages import objects_message
from rigs import HOST, later, ns

from collprob_ros.formats.codes import Status
from collprob_ros.formats.compose import odometry_message

STEP = 0.001  # s between repeated frames, so that their stamps do not stand still


def ask(feed, bodies, host=HOST, time=0.0, frame="map"):
    """The node's answer to one frame. Without a host, no odometry is sent."""
    return feed.ask(
        host and odometry_message(ns(time), host), objects_message(feed.kind, ns(time), bodies, frame)
    )


def insist(feed, bodies, host=HOST, time=0.0, frame="map", until=lambda answer: answer.status == Status.OK):
    """The first answer that fits. For inputs that DDS may lose, or deliver after the frame."""
    feed.received.clear()
    steps = itertools.count()

    def send():
        passed = STEP * next(steps)
        stamp = ns(time + passed)
        feed.odometry.publish(odometry_message(stamp, later(host, passed)))
        feed.objects.publish(objects_message(feed.kind, stamp, [later(one, passed) for one in bodies], frame))

    return feed.graph.wait(lambda: next(filter(until, feed.answers), None), send)


class Diagnostics:
    """The newest status of each name."""

    def __init__(self, graph):
        self.graph = graph
        self.statuses = {}
        self.stamps = []  # ns; the node's clock at each message
        graph.node.create_subscription(DiagnosticArray, "diagnostics", self._receive, 100)

    def _receive(self, message):
        self.stamps.append(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            self.statuses[status.name.split(": ")[1]] = values | {
                "level": status.level[0],
                "message": status.message,
            }

    def wait(self, name, condition):
        self.graph.wait(lambda: name in self.statuses and condition(self.statuses[name]))
        return self.statuses[name]
