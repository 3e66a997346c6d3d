"""What objects mean to a host that can brake. The `.pxi` files beside this one compute it."""

from __future__ import annotations

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from collprob_ros.risk.arrays import Bools, Floats, Ints
from collprob_ros.risk.inputs import Host, Objects, Options
from collprob_ros.risk.kernel import engine

from .inputs import LONGEST_LOOK, Reaction

COARSER = 3.0  # times the tolerance, for the second predictions: a reaction is not known any better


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


def look_ahead(host: Host, objects: Objects, reaction: Reaction) -> float:
    """s: about when all who may brake stand. The knots reach on beyond it, but more coarsely."""
    speeds = np.hypot(objects.state[:, 2], objects.state[:, 3])[objects.traffic]
    fastest = np.fmax.reduce(speeds, initial=abs(complex(host.speed, host.lateral_speed)))
    return min(reaction.time + float(fastest) / reaction.deceleration, LONGEST_LOOK)


def outlook(
    findings: engine.Findings, objects: Objects, options: Options, reaction: Reaction
) -> engine.Outlook:
    """What the second predictions are to try. The `findings` hold if nobody reacts."""
    return engine.Outlook(findings, objects, _coarse(options, reaction.time), reaction)


@functools.lru_cache(maxsize=4)
def _coarse(options: Options, braking_begins: float) -> Options:
    """A span ends at the warning time, so that is put where one must end anyway."""
    tolerance = COARSER * options.tolerance
    warning_time = braking_begins or options.horizon
    return dataclasses.replace(options, sampler="adaptive", tolerance=tolerance, warning_time=warning_time)
