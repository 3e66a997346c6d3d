"""What many tests use: a monitor with its channels, an encounter, and the command line."""

import cmath
import contextlib
import dataclasses
import io
import json
import signal
from pathlib import Path
from typing import NamedTuple

import numpy as np
from messages import TRACKED, encode, object_fields
from scipy.spatial.transform import Rotation

from collprob_ros import cli
from collprob_ros.formats.cdr.writer import header
from collprob_ros.formats.compose import Body, odometry_fields
from collprob_ros.formats.registry import ODOMETRY_TYPE, TRANSFORM_TYPE
from collprob_ros.monitor.channel import Channel
from collprob_ros.monitor.monitor import Monitor
from collprob_ros.monitor.settings.values import Settings

ROOT = Path(__file__).parents[1]
DATA = ROOT / "test" / "data"
VARIANCES = (0.09, 0.04, 0.0, 0.0009, 0.0)
HOST = Body(0, 0j, velocity=15 + 0j)
# A slower car, half beside the host's lane: a probability well inside 0 to 1.
LEAD = Body(1, 30 + 1.9j, velocity=5 + 0j, variances=VARIANCES)
AHEAD = dataclasses.replace(LEAD, position=16 + 0j)
change = dataclasses.replace


def ns(time):
    """A stamp, for seconds from the tests' start of time."""
    return 1000 * 10**9 + round(time * 1e9)


def moved(body, shift=0j, turn=0.0):
    """The body in a map that is turned and then shifted."""
    factor = cmath.exp(1j * turn)
    vectors = {name: getattr(body, name) * factor for name in ("velocity", "acceleration")}
    return change(body, position=body.position * factor + shift, heading=body.heading + turn, **vectors)


def later(body, time):
    """At constant velocity."""
    return change(body, position=body.position + body.velocity * time)


def transform_fields(time, parent, child, translation=(0, 0, 0), angles=(0, 0, 0)):
    """Of a TFMessage. `angles` are roll, pitch and yaw."""
    transform = translation, Rotation.from_euler("xyz", angles).as_quat().tolist()
    return {
        "transforms": [{"header": header(ns(time), parent), "child_frame_id": child, "transform": transform}]
    }


def assign(tree, path, value):
    """Set a field of nested dictionaries, by its dotted path."""
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        tree = tree.setdefault(step, {}) if isinstance(tree, dict) else tree[step]
    tree[last] = value


class Rig:
    """A monitor that is fed serialized messages. Settings are given with `__` for the dot."""

    def __init__(self, kind=TRACKED, **settings):
        self.kind, self.channels = kind, {}
        self.monitor = Monitor(Settings({name.replace("__", "."): value for name, value in settings.items()}))

    def channel(self, kind):
        if kind not in self.channels:
            self.channels[kind] = Channel(kind)
        return self.channels[kind]

    def odometry(self, host=HOST, time=0.0, edits=None, **frames):
        fields = odometry_fields(ns(time), host, **frames)
        for path, value in (edits or {}).items():
            assign(fields, path, value)
        return self.monitor.odometry(self.channel(ODOMETRY_TYPE), encode(ODOMETRY_TYPE, fields))

    def transform(self, *arguments, time=None):
        data = encode(TRANSFORM_TYPE, transform_fields(time or 0.0, *arguments))
        return self.monitor.transforms(self.channel(TRANSFORM_TYPE), data, static=time is None)

    def send(self, data, time=0.0):
        (self.last,) = self.monitor.objects(self.channel(self.kind), data, ns(time)) + self.monitor.release()
        return self.last.risks

    def objects(self, bodies, time=0.0, frame="map", edits=None):
        """`edits` change fields of the first object."""
        fields = object_fields(self.kind, ns(time), bodies, frame)
        for path, value in (edits or {}).items():
            assign(fields.get("objects", fields.get("tracks"))[0], path, value)
        return self.send(encode(self.kind, fields))

    def frame(self, bodies, host=HOST, time=0.0, edits=None):
        self.odometry(host, time)
        return self.objects(bodies, time, edits=edits)


def by_index(risks):
    """The records in the message's order."""
    return risks.objects[np.argsort(risks.objects["index"])]


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def run(*arguments):
    """`collprob`, in this process."""
    out, err, handler = io.StringIO(), io.StringIO(), signal.getsignal(signal.SIGTERM)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    signal.signal(signal.SIGTERM, handler)
    return Ran(status, out.getvalue(), err.getvalue())
