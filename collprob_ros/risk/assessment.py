"""The layer's entry point: from a host and objects to risks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, Vectors
from .inputs import CORNERS, Host, Objects, Options, arguments, calls
from .kernel import engine
from .motion.prediction import predict
from .paper.stepwise import stepwise_entries
from .reaction.inputs import Reaction
from .reaction.threats import Threats, look_ahead, outlook
from .timing import ContactTimes

_FIRST_POINT = 1 + len(CORNERS)  # among an object's parts, after the body and its corners


@dataclass(frozen=True)
class Risks:
    """The result for n objects. Corners are in the order of `CORNERS`, sides in that of `SIDES`."""

    probability: Floats  # (n,) that the bodies touch within the horizon, now included
    warning_probability: Floats  # (n,) within the warning time
    overlap_probability: Floats  # (n,) now
    time_to_collision: Floats  # (n,) s; the median given contact, NaN if that is negligible
    corner_probability: Floats  # (n, 4) that this corner of the object enters the host's box
    point_probability: Floats  # (n, k) the same for further salient points
    side_probability: Floats  # (n, 4) that the host is first touched on this side
    riskiest_corner: Ints  # (n,)
    riskiest_corner_time: Floats  # (n,) s; when it passes the threshold, NaN if it does not
    riskiest_corner_position: Vectors  # (n,) m, at time 0
    samples: Ints  # (n,) how often the object's state was computed
    times: ContactTimes  # the whole distribution of the time of first contact
    threats: Threats | None = None  # if a reaction was given

    @property
    def total_probability(self) -> float:
        """Of contact with any of the objects, taken as independent."""
        return any_of(self.probability)


def any_of(probabilities: Floats) -> float:
    """The probability that at least one of several independent events occurs."""
    return float(1.0 - (1.0 - probabilities).prod())


def assess(
    host: Host,
    objects: Objects | Sequence[Objects],
    options: Options | None = None,
    *,
    points: ArrayLike | None = None,
    age: float = 0.0,
    reaction: Reaction | None = None,
) -> Risks:
    """The risks of all objects of a frame.

    `points` are salient points beyond the corners, from each object's reference point in its own axes:
    (k, 2) for all, or (n, k, 2). `age` is how many seconds before time 0 the objects' states held.
    With a `reaction`, the result has `threats`.
    """
    objects, options = calls.checked_scene(host, objects, options)
    age = arguments.number("age", age)
    if reaction is not None:
        calls.instance("reaction", reaction, Reaction)
    salient = None if points is None else calls.salient_points(points, len(objects))
    end = options.horizon if reaction is None else max(options.horizon, look_ahead(host, objects, reaction))
    scene = predict(host, objects, options, end, age=age, corners=True, points=salient)
    sampler = stepwise_entries if options.sampler == "stepwise" else engine.first_entries
    entries = sampler(scene, options)
    times = ContactTimes.collect(scene, entries)
    findings = engine.Findings(scene, entries, times)
    summary = engine.summary(findings, options)
    threats = None
    if reaction is not None:
        threats = Threats(*engine.threats(outlook(findings, objects, options, reaction)))
    return Risks(
        probability=summary.probability[:, 0],
        warning_probability=summary.warning_probability,
        overlap_probability=summary.overlap_probability,
        time_to_collision=summary.time_to_collision,
        corner_probability=summary.probability[:, 1:_FIRST_POINT],
        point_probability=summary.probability[:, _FIRST_POINT:],
        side_probability=np.minimum(entries.sides, 1.0),
        riskiest_corner=summary.riskiest_corner,
        riskiest_corner_time=summary.riskiest_corner_time,
        riskiest_corner_position=summary.riskiest_corner_position,
        samples=entries.samples,
        times=times,
        threats=threats,
    )
