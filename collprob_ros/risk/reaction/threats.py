"""The threat of each object: the same closed form, on courses that brake."""

from __future__ import annotations

import cmath
import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Entries, Prediction, Scene
from collprob_ros.risk.timing import ContactTimes

from . import policy
from .inputs import Reaction

MATTERS = 1e-3  # a smaller probability is taken as it is, without asking whether braking lowers it
URGENT = 0.02  # below this critical probability, that stands for the emergency's too
COARSER = 3.0  # times the tolerance, for the second predictions: a reaction is not known any better
LONGEST_LOOK = 30.0  # s
_LEAST_LOOK = 1e-3  # s; an overlap counts even for a host that stands and reacts at once


@dataclass(frozen=True)
class Threats:
    """What n objects mean to a host that can brake. Every array is (n,)."""

    critical_probability: Floats  # of contact although those involved react normally
    emergency_probability: Floats  # of contact although the host brakes as in an emergency
    required_deceleration: Floats  # m/s^2 from now on; 0 if none is needed, infinite if none is enough
    impact_speed: Floats  # m/s of one body against the other, if nobody reacts; 0 without contact
    gap: Floats  # m between the outlines now
    direction: Ints  # into `SIDES`: where the host would be touched, or else where the object is
    braking_helps: Bools  # the host's braking now avoids the contact, or lowers its speed


class Outlook(NamedTuple):
    """What the second predictions are to try. Every array is (n,)."""

    braking: engine.Tracks  # the host that reacts normally
    delay: float  # s by which it brakes later, to keep its margin in a spin
    roles: policy.Roles
    stretch: Vectors  # m, the host's margin against each object
    until: Floats  # s, when the host and whoever else may brake stand
    unreacted: Floats  # the probability by then, if nobody reacts
    longest: Floats  # s, the longest that anything was predicted for
    probability: Floats  # of contact by then, if nobody reacts
    course: Ints  # as in `Entries`


def look_ahead(host: Host, objects: Objects, reaction: Reaction) -> float:
    """s: about when all who may brake stand. The knots reach on beyond it, but more coarsely."""
    speeds = np.hypot(objects.state[:, 2], objects.state[:, 3])[objects.traffic]
    fastest = np.fmax.reduce(speeds, initial=abs(complex(host.speed, host.lateral_speed)))
    return min(reaction.time + float(fastest) / reaction.deceleration, LONGEST_LOOK)


def threats(scene: Scene, objects: Objects, options: Options, reaction: Reaction, first: Entries) -> Threats:
    """`first` holds the entries within the horizon, if nobody reacts."""
    view = outlook(scene, objects, options, reaction, first)
    careful = scene._replace(stretch=view.stretch)
    keeps_margin = view.stretch != 0

    def probability(wanted: Bools, variant: Scene, until: Floats | float) -> Floats:
        """Of contact in that scene; 0 for the objects that are not wanted."""
        entries = engine.first_entries(variant, _coarse(options), np.where(wanted, until, 0.0), least=1.0)
        return np.minimum(entries.sides.sum(axis=1), 1.0)

    critical = view.unreacted
    if (wanted := (critical > MATTERS) | keeps_margin).any():
        both = _with_braking(careful, wanted & view.roles.brakes_too, reaction)._replace(host=view.braking)
        critical = np.where(wanted, probability(wanted, both, view.until), critical)
    if (wanted := (critical > MATTERS) & view.roles.may_brake_alone).any():
        alone = probability(wanted, _with_braking(careful, wanted, reaction, others=False), view.until)
        critical = np.where(wanted, np.minimum(critical, alone), critical)

    # Braking that makes it worse, or that hits something else, is not charged to the object.
    most = view.unreacted
    if (wanted := keeps_margin & (critical > most + MATTERS)).any():
        most = np.maximum(most, probability(wanted, careful, view.until))
    critical = np.minimum(critical, most)

    emergency = critical
    if (wanted := critical > URGENT).any():
        braking, stop = braked_host(scene, reaction.brake_time + view.delay, reaction.brake_deceleration)
        hard = scene._replace(host=braking, stretch=policy.EMERGENCY_MARGIN_SHARE * view.stretch)
        braked = probability(wanted, hard, stop)
        emergency = np.where(wanted, np.minimum(braked, most), critical)

    likely = np.maximum(view.probability, critical)
    approach = engine.approaches(scene, view.course, view.longest, likely, reaction.brake_deceleration)
    return Threats(critical, emergency.copy(), *approach)


def outlook(scene: Scene, objects: Objects, options: Options, reaction: Reaction, first: Entries) -> Outlook:
    """Looks past the horizon where stopping takes longer."""
    host = scene.host.knots
    host_velocity = complex(host.velocity[0, 0]) * cmath.exp(-1j * host.heading[0, 0])
    delay = policy.spin_delay(host_velocity, abs(host.yaw_rate[0, 0]) * host_radius(scene), reaction.margin)
    braking, host_stop = braked_host(scene, reaction.time + delay, reaction.deceleration)
    position, velocity, later_velocity = engine.over_ground(scene, first.course, reaction.time)
    vehicle = policy.can_react(objects, velocity)
    other_stop = np.fmin(reaction.time + np.abs(later_velocity) / reaction.deceleration, LONGEST_LOOK)
    all_stop = np.where(vehicle, np.maximum(other_stop, host_stop), host_stop)
    longest = np.maximum(all_stop, options.horizon)

    sides = first.sides
    course = first.course
    beyond = all_stop > options.horizon
    further = None
    if beyond.any():
        further = engine.first_entries(scene, _coarse(options), np.where(beyond, longest, 0.0), least=1.0)
        sides = np.where(beyond[:, None], further.sides, sides)
        course = np.where(beyond, further.course, course)
    reach = 0.5 * (scene.size.imag + objects.width)
    later_host_speed = np.interp(reaction.time, host.time[0], np.abs(host.velocity[0]))
    with np.errstate(all="ignore"):  # an object that is not finite has NaN as its probability
        roles = policy.roles(host_velocity, position - scene.center_offset, velocity, vehicle, sides, reach)
        host_then = complex(_at_speed(host_velocity, later_host_speed))
        others_then = _at_speed(velocity, np.abs(later_velocity))
        stretch = policy.margins(host_then, others_then, objects.width, reaction.margin)
    until = np.where(roles.brakes_too | roles.may_brake_alone, all_stop, host_stop)
    until = np.where(roles.steers, np.minimum(until, reaction.time + policy.STEERING_TIME), until)
    unreacted = _probability_by(first.pieces, scene.outlines.parts, until)
    if further is not None:
        unreacted = np.where(until > options.horizon, _probability_by(further.pieces, 1, until), unreacted)
    total = sides.sum(axis=1)
    return Outlook(
        braking, delay, roles, stretch, until, np.minimum(unreacted, total), longest, total, course
    )


@functools.lru_cache(maxsize=4)
def _coarse(options: Options) -> Options:
    return dataclasses.replace(options, sampler="adaptive", tolerance=COARSER * options.tolerance)


def _at_speed(velocity: Vectors | complex, speed: Floats | float) -> Vectors:
    """In the same direction. What stands has none, and stays so."""
    return np.multiply(velocity, speed / (np.abs(velocity) + 1e-12))


def _probability_by(pieces: Floats, parts: int, until: Floats) -> Floats:
    """The body's. A sum needs the pieces in no order."""
    return ContactTimes((len(until), parts), pieces[0].astype(int), *pieces[1:]).probability(until)[:, 0]


def host_radius(scene: Scene) -> float:
    """m: about how far the host's corners are from the point that it spins around."""
    return abs(scene.size) / 2 + abs(scene.center_offset)


def braked_host(scene: Scene, time: float, deceleration: float) -> tuple[engine.Tracks, float]:
    """The host if it brakes from `time` on, and when it stands."""
    tracks, stop = engine.braked(
        scene.host, np.zeros(1, dtype=np.intp), host_radius(scene), time, deceleration
    )
    return tracks, max(float(stop[0]), _LEAST_LOOK)


def _with_braking(scene: Scene, braking: Bools, reaction: Reaction, *, others: bool = True) -> Scene:
    """A scene in which these objects brake. The `others` go on as predicted, or are left out."""
    if not braking.any():
        return scene
    predictions = []
    for prediction in scene.predictions:
        brakes = braking[prediction.owner]
        if others:
            predictions.append(prediction._replace(weight=np.where(brakes, 0.0, prediction.weight)))
        if (rows := brakes.nonzero()[0]).size:
            tracks, _ = engine.braked(prediction.tracks, rows, 0.0, reaction.time, reaction.deceleration)
            predictions.append(Prediction(prediction.owner[rows], prediction.weight[rows], tracks))
    return scene._replace(predictions=predictions)
