"""The threat of each object: the same closed form, on courses that brake."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine
from collprob_ros.risk.kernel.scene import Entries, Knots, Prediction, Scene
from collprob_ros.risk.timing import ContactTimes

from . import policy
from .inputs import Reaction

MATTERS = 1e-3  # a smaller probability is taken as it is, without asking whether braking lowers it
URGENT = 0.02  # below this critical probability, that stands for the emergency's too
COARSER = 3.0  # times the tolerance, for courses that brake: a reaction is not known any better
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

    braking: Knots  # the host that reacts normally
    roles: policy.Roles
    stretch: Vectors  # m, the host's margin against each object
    until: Floats  # s, when the host and whoever else may brake stand
    unreacted: Floats  # the probability by then, with the margin, if nobody reacts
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
    with np.errstate(all="ignore"):
        view = outlook(scene, objects, options, reaction, first)

    coarse = dataclasses.replace(options, sampler="adaptive", tolerance=COARSER * options.tolerance)

    def lowered(probability: Floats, wanted: Bools, variant: Scene, until: Floats | float) -> Floats:
        """Braking that makes it worse, or that hits something else, is not charged to the object."""
        sides = engine.first_entries(variant, coarse, np.where(wanted, until, 0.0), least=1.0).sides
        return np.where(wanted, np.minimum(probability, sides.sum(axis=1)), probability)

    critical = view.unreacted
    if (wanted := critical > MATTERS).any():
        both = _with_braking(scene, wanted, wanted & view.roles.brakes_too, reaction)
        critical = lowered(
            critical, wanted, both._replace(host=view.braking, stretch=view.stretch), view.until
        )
    if (wanted := (critical > MATTERS) & view.roles.may_brake_alone).any():
        critical = lowered(critical, wanted, _with_braking(scene, wanted, wanted, reaction), view.until)
    emergency = critical.copy()
    if (wanted := critical > URGENT).any():
        braking, stop = braked_host(scene, reaction.brake_time, reaction.brake_deceleration)
        variant = scene._replace(host=braking, stretch=view.stretch)
        emergency = lowered(np.where(wanted, view.unreacted, critical), wanted, variant, stop)

    approach = engine.approaches(
        scene, view.course, view.longest, view.probability, reaction.brake_deceleration
    )
    return Threats(critical, emergency, *approach)


def outlook(scene: Scene, objects: Objects, options: Options, reaction: Reaction, first: Entries) -> Outlook:
    """Looks past the horizon where stopping takes longer."""
    braking, host_stop = braked_host(scene, reaction.time, reaction.deceleration)
    host_velocity = complex(scene.host.velocity[0, 0] * np.exp(-1j * scene.host.heading[0, 0]))
    position, velocity = engine.over_ground(scene, first.course, 0.0)
    _, later_velocity = engine.over_ground(scene, first.course, reaction.time)
    vehicle = policy.can_react(objects, velocity)
    other_stop = np.fmin(reaction.time + np.abs(later_velocity) / reaction.deceleration, LONGEST_LOOK)
    all_stop = np.where(vehicle, np.maximum(other_stop, host_stop), host_stop)
    longest = np.maximum(all_stop, options.horizon)
    stretch = policy.margins(host_velocity, velocity, reaction.margin)

    sides, course = first.sides, first.course
    again = (all_stop > options.horizon) | (stretch != 0)
    if any_again := again.any():
        second = engine.first_entries(scene._replace(stretch=stretch), options, np.where(again, longest, 0.0))
        sides = np.where(again[:, None], second.sides, sides)
        course = np.where(again, second.course, course)
    roles = policy.roles(host_velocity, position, velocity, vehicle, sides)
    until = np.where(roles.brakes_too | roles.may_brake_alone, all_stop, host_stop)
    unreacted = _probability_by(first.pieces, scene.outlines.parts, until)
    if any_again:
        unreacted = np.where(again, _probability_by(second.pieces, 1, until), unreacted)
    total = sides.sum(axis=1)
    return Outlook(braking, roles, stretch, until, np.minimum(unreacted, total), longest, total, course)


def _probability_by(pieces: Floats, parts: int, until: Floats) -> Floats:
    """The body's. A sum needs the pieces in no order."""
    return ContactTimes((len(until), parts), pieces[0].astype(int), *pieces[1:]).probability(until)[:, 0]


def host_radius(scene: Scene) -> float:
    """m: about how far the host's corners are from the point that it spins around."""
    return abs(scene.size) / 2 + abs(scene.center_offset)


def braked_host(scene: Scene, time: float, deceleration: float) -> tuple[Knots, float]:
    """The host if it brakes from `time` on, and when it stands."""
    knots, stop = engine.braked(
        scene.host, np.zeros(1, dtype=np.intp), host_radius(scene), time, deceleration
    )
    return knots, max(float(stop[0]), _LEAST_LOOK)


def _with_braking(scene: Scene, wanted: Bools, braking: Bools, reaction: Reaction) -> Scene:
    """A scene that holds at least the wanted objects, of which these brake."""
    if not braking.any():
        return scene
    predictions = []
    for prediction in scene.predictions:
        if (rows := (wanted & ~braking)[prediction.owner].nonzero()[0]).size:
            predictions.append(prediction.take(rows))
        if (rows := braking[prediction.owner].nonzero()[0]).size:
            knots, _ = engine.braked(prediction.knots, rows, 0.0, reaction.time, reaction.deceleration)
            predictions.append(Prediction(prediction.owner[rows], prediction.weight[rows], knots))
    return scene._replace(predictions=predictions)
