"""Small drives whose truth is known, played through the monitor.

The first contact comes from the true boxes, and owes nothing to the monitor. Every drive can be
played with seeded noise of the kind that a tracker's filter leaves.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from messages import PREDICTED, TRACKED, encode, object_fields, path_fields
from rigs import ROOT, Rig, change, ns

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import Body, odometry_fields, planar_covariance
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.parameters import chosen_settings

LEAD = 1.2  # s for which the alarm must have been on at contact
LEFT = math.pi / 2
WALKER = {"classification": Class.PEDESTRIAN, "length": 0.5, "width": 0.5}
BOX = {"classification": Class.UNKNOWN, "length": 0.5, "width": 0.5}
ROBOT = {"length": 1.2, "width": 0.6}
ROBOT_SETTINGS = chosen_settings([ROOT / "config/robot.yaml"], [])

# Deviations of position, velocity, heading and yaw rate.
TRACK_NOISE = np.array([0.08, 0.1, 0.015, 0.015])
HOST_NOISE = np.array([0.005, 0.03, 0.0005, 0.003])
NOISE_MEMORY = 0.6  # correlation from one frame to the next


def go(x=0, y=0, speed=0, heading=0, *, push=(0, 0), bend=math.inf, slip=0, spin=0, id=1, **looks):  # noqa: A002
    """A body as a function of time. `push` is (from when, m/s^2), and `bend` a radius."""

    def at(time):
        begin, acceleration = push
        pushed = min(max(time - begin, 0), speed / -acceleration if acceleration < 0 else math.inf)
        current = speed + acceleration * pushed
        way = speed * time + acceleration * pushed * (time - begin - pushed / 2)
        turn = way / bend
        chord = way * cmath.exp(0.5j * turn) * np.sinc(turn / (2 * math.pi))
        start = cmath.exp(1j * (heading + slip))
        velocity = current * start * cmath.exp(1j * turn)
        facing = heading + turn + spin * time
        return Body(
            id, complex(x, y) + start * chord, facing, velocity, yaw_rate=current / bend + spin, **looks
        )

    return at


def on_bend(radius, way, aside=0, **looks):
    """A body that stands `way` m along a left bend from the origin, `aside` m to the left of its line."""
    place = 1j * radius - 1j * (radius - aside) * cmath.exp(1j * way / radius)
    return go(place.real, place.imag, 0, way / radius, **looks)


def corners(body):
    own = body.length * np.array([1, -1, -1, 1]) + 1j * body.width * np.array([1, 1, -1, -1])
    return body.position + cmath.exp(1j * body.heading) * own / 2


def separation(one, other):
    """The widest along any side's normal; 0 or less in contact."""
    axes = np.exp(-1j * (np.array([[one.heading], [other.heading]]) + LEFT * np.arange(4))).reshape(-1, 1)
    return ((axes * corners(other)).real.min(1) - (axes * corners(one)).real.max(1)).max()


def first_contact(host, others, end):
    """To 10 ms, or None. No two bodies here close faster than 80 m/s."""
    step = 0
    while step / 100 < end:
        least = min(separation(host(step / 100), other(step / 100)) for other in others)
        if least <= 0:
            return step / 100
        step += max(int(least / 0.8), 1)
    return None


class Sent(NamedTuple):
    """One frame's messages as fields, for an edit to change in place."""

    time: float
    odometry: dict
    objects: list
    bodies: list
    header: dict


class Run(NamedTuple):
    times: np.ndarray
    answers: list
    contact: float | None
    monitor: object

    @property
    def alarms(self):
        return np.array([answer.alarm for answer in self.answers])

    @property
    def lead(self):
        """For how long the alarm has been on, unbroken, at contact."""
        quiet = np.flatnonzero(~self.alarms)
        first = quiet[-1] + 1 if len(quiet) else 0
        return round(self.contact - self.times[first], 6) if first < len(self.times) else 0.0

    @property
    def quiet(self):
        return self.contact is None and not self.alarms.any()


def noisy(bodies, deviations, seed):
    """A function that adds the next frame's errors to these many bodies."""
    random = np.random.default_rng(seed)
    errors = random.standard_normal((bodies, 4, 2))

    def disturb(true):
        errors[:] = NOISE_MEMORY * errors + math.sqrt(1 - NOISE_MEMORY**2) * random.standard_normal(
            errors.shape
        )
        return [
            change(
                body,
                position=body.position + position,
                velocity=body.velocity + velocity,
                heading=body.heading + heading.real,
                yaw_rate=body.yaw_rate + yaw_rate.real,
            )
            for body, (position, velocity, heading, yaw_rate) in zip(
                true, errors @ [1, 1j] * deviations, strict=True
            )
        ]

    return disturb


def play(host, others, *edits, seed=None, noise=1.0, kind=TRACKED, period=0.1, end=6, boxes=True, **settings):
    """Up to the first contact, if the `boxes` are the true outlines. Without a seed there is no noise."""
    contact = first_contact(host, others, end) if boxes else None
    size = {"host.length": host(0).length, "host.width": host(0).width}
    rig = Rig(kind, **{**(ROBOT_SETTINGS if host(0).width < 1 else {}), **size, **settings})
    noise *= seed is not None
    see_host = noisy(1, noise * HOST_NOISE, [seed or 0, 0])
    see_others = noisy(len(others), noise * TRACK_NOISE, [seed or 0, 1])
    times = np.arange(0, (contact or end) - 1e-6, period)
    answers = []
    for time in times:
        bodies = see_others([other(time) for other in others])
        fields = object_fields(kind, ns(time), bodies)
        odometry = odometry_fields(ns(time), *see_host([host(time)]))
        sent = Sent(time, odometry, fields["objects"], bodies, fields["header"])
        for edit in (variances(), *edits) if kind in (TRACKED, PREDICTED) else edits:
            edit(sent)
        rig.monitor.odometry(rig.channel(ODOMETRY_TYPE), encode(ODOMETRY_TYPE, odometry), ns(time))
        answers.append(rig.send(encode(kind, fields), time))
    return Run(times, answers, contact, rig)


def variances(pose=(0.04, 0.04, 0.002), twist=(0.5, 0.01, 0.005)):
    """By default, those of Autoware's tracker."""

    def edit(sent):
        for item in sent.objects:
            for name, part in item["kinematics"].items():
                if name.endswith("pose_with_covariance"):
                    part["covariance"] = planar_covariance(*pose)
                elif name.endswith("twist_with_covariance"):
                    part["covariance"] = planar_covariance(*twist)

    return edit


def odometry_variances(speed=0.18, yaw_rate=0.01):
    """By default, the medians of Autoware's recorded filter."""
    return lambda sent: sent.odometry.update(
        twist=(sent.odometry["twist"][0], planar_covariance(speed, 0, yaw_rate))
    )


def odometry_twist(wrong):
    """`wrong` takes the time, the true velocity and the yaw rate, and gives the two that are sent."""

    def edit(sent):
        twist = sent.odometry["twist"][0]
        velocity, yaw_rate = wrong(sent.time, complex(*twist["linear"][:2]), twist["angular"][2])
        twist.update(linear=(velocity.real, velocity.imag, 0), angular=(0, 0, yaw_rate))

    return edit


def object_twist(wrong):
    """`wrong` takes a body, and gives the velocity that is sent."""

    def edit(sent):
        for item, body in zip(sent.objects, sent.bodies, strict=True):
            velocity = wrong(body)
            item["kinematics"]["twist_with_covariance"]["twist"]["linear"] = velocity.real, velocity.imag, 0

    return edit


def paths(make=lambda body: [straight(body)]):
    """`make` gives a body's paths as points 0.5 s apart. They get equal confidence."""

    def edit(sent):
        for item, body in zip(sent.objects, sent.bodies, strict=True):
            ways = make(body)
            item["kinematics"]["predicted_paths"] = [path_fields(way, 1 / len(ways)) for way in ways]

    return edit


def straight(body, velocity=None, points=21):
    return body.position + (body.velocity if velocity is None else velocity) * np.arange(points) / 2


def keep(when):
    """Leave the objects out of the frames for whose time `when` is false."""
    return lambda sent: None if when(sent.time) else sent.objects.clear()


def polygon(points, yaw_variance=0.002):
    """The first object becomes one of Autoware's unknown ones."""

    def edit(sent):
        variances((0.04, 0.04, yaw_variance), (0.04, 0.04, 0.01))(sent)
        footprint = {"points": [(point.real, point.imag, 0) for point in points]}
        sent.objects[0]["kinematics"]["orientation_availability"] = 0
        sent.objects[0]["shape"] = {"type": 2, "dimensions": (0, 0, 0.8), "footprint": footprint}

    return edit
