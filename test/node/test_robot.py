"""A robot whose planner keeps pushing, behind the real node and config/twist_mux.yaml.

twist_mux is not on PyPI, so its rule stands here: a velocity passes when its input has the highest priority
of those that are fresh, and no lock of a higher one is set or silent.
"""

import math

import numpy as np
import pytest
import yaml
from graph import Feed
from messages import TRACKED
from rigs import ROOT
from talk import ask

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body
from collprob_ros.formats.threats import THREATS_TYPE
from collprob_ros.node.outputs import BOOL_TYPE, TWIST_TYPE

MUX = yaml.safe_load((ROOT / "config/twist_mux.yaml").read_text())["/**"]["ros__parameters"]
LOCK, STOP, PLANNER = MUX["locks"]["collprob_brake"], MUX["topics"]["collprob_stop"], MUX["topics"]["planner"]
PERIOD = 0.1  # s
ACCELERATION = 1.0  # m/s^2 of the base, either way
BASE_TIMEOUT = 0.5  # s after which a base without commands stops, as diff_drive_controller's does
NOISE = 0.02  # m, and m/s


class Mux:
    def __init__(self):
        self.heard = {}  # by topic: when, and what

    def _fresh(self, entry, time):
        return time - self.heard.get(entry["topic"], (-math.inf,))[0] <= entry["timeout"]

    def passes(self, entry, time):
        self.heard[entry["topic"]] = time, None
        locked = not self._fresh(LOCK, time) or self.heard[LOCK["topic"]][1]
        fresh = [one["priority"] for one in MUX["topics"].values() if self._fresh(one, time)]
        return entry["priority"] >= max([*fresh, LOCK["priority"] if locked else 0])


class Robot:
    """In simulated time, one frame after the other."""

    def __init__(self, graph, pushed):
        self.graph, self.pushed = graph, pushed
        self.brakes = graph.listen(BOOL_TYPE, LOCK["topic"])
        self.stops = graph.listen(TWIST_TYPE, STOP["topic"])
        self.threats = graph.listen(THREATS_TYPE, "collprob/output/threats")
        self.feed = Feed(graph, TRACKED)
        self.mux = Mux()
        self.random = np.random.default_rng(0)
        self.time = self.place = self.speed = 0.0
        self.command = 0.0, -math.inf  # the base's last, and when it came
        graph.start("--params-file", ROOT / "config/robot.yaml")
        self.feed.connect()
        # It brakes while it does not know, so every topic has spoken before the first frame.
        graph.wait(lambda: self.brakes and self.stops and self.threats)

    def sense(self, obstacles):
        host = Body(0, complex(self.place), velocity=complex(self.speed))
        looks = {"length": 0.5, "width": 0.5, "classification": Class.UNKNOWN, "z": 0.5, "height": 1.0}
        variances = NOISE**2, NOISE**2, 0, NOISE**2, 0
        errors = self.random.normal(0, NOISE, (2, 2)) @ [1, 1j]
        bodies = [Body(1, x + errors[0], velocity=errors[1], variances=variances, **looks) for x in obstacles]
        self.stops.clear()
        header = ask(self.feed, bodies, host, self.time).header
        brake = self.graph.wait(lambda: [one for one in self.threats if one.header == header])[0].brake
        self.threats.clear()
        self.graph.wait(lambda: any(one.data == brake for one in self.brakes) and (self.stops or not brake))
        self.brakes.clear()
        self.mux.heard[LOCK["topic"]] = self.time, brake
        if brake and self.mux.passes(STOP, self.time):
            self.command = self.stops[-1].linear.x, self.time

    def drive(self):
        if self.mux.passes(PLANNER, self.time):
            self.command = self.pushed, self.time
        wanted = self.command[0] if self.time - self.command[1] <= BASE_TIMEOUT else 0.0
        self.speed += np.clip(wanted - self.speed, -ACCELERATION * PERIOD, ACCELERATION * PERIOD)
        self.place += self.speed * PERIOD
        self.time += PERIOD

    def run(self, seconds, obstacles=None):
        """Without obstacles, not even an empty list, the node is not heard."""
        for _ in range(round(seconds / PERIOD)):
            if obstacles is not None:
                self.sense(obstacles)
            self.drive()


@pytest.mark.parametrize("pushed", [0.05, 1.0])
def test_a_pushing_planner_does_not_inch_the_robot_into_an_obstacle(graph, pushed):
    robot = Robot(graph, pushed)
    obstacle = 0.65 + 1.0 + 3 * pushed  # half of both lengths, and the gap
    robot.run(25, [obstacle])
    stood_at = robot.place
    robot.run(20, [obstacle])
    assert (robot.place, robot.speed) == (stood_at, pytest.approx(0))
    assert 0.1 < obstacle - 0.65 - robot.place < 1.0

    robot.run(4, [])
    assert robot.speed == pytest.approx(pushed), "it drives on when the way is clear"
    robot.run(LOCK["timeout"] + BASE_TIMEOUT + pushed / ACCELERATION + 2 * PERIOD)
    assert robot.speed == pytest.approx(0), "and stops when the node falls silent"
