"""The layer's entry point: from a host and objects to risks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Ints, Vectors
from .inputs import Host, Objects, Options, arguments, calls
from .kernel import engine
from .kernel.scene import Entries, Scene
from .motion.prediction import predict
from .outline import corners
from .paper.stepwise import stepwise_entries
from .reaction.inputs import Reaction
from .reaction.threats import Threats, look_ahead, threats
from .timing import ContactTimes

NEGLIGIBLE = 1e-4  # below this probability there is no time to collision

_SAME_TIME = 1e-3  # s; of corners that pass the threshold so close together, the likelier is first
_UNSEEN = 0.01  # of the body's probability; a corner with less does not enter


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
    count = len(objects)
    salient = corners(objects)
    if points is not None:
        salient = np.hstack([salient, calls.salient_points(points, count)])
    end = options.horizon if reaction is None else max(options.horizon, look_ahead(host, objects, reaction))
    scene = predict(host, objects, options, end, age=age, points=salient)
    if options.sampler == "stepwise":
        entries = stepwise_entries(scene, options, salient)
    else:
        entries = engine.first_entries(scene, options, np.full(count, float(options.horizon)), points=True)

    times = ContactTimes.collect((count, scene.outlines.parts), entries.pieces)
    # A failed computation leaves NaN in the sides, and must not read as "no entries".
    failed = 0.0 * entries.sides.sum(axis=1)
    probabilities = times.probability() + failed[:, None]
    probability = probabilities[:, 0]
    # A corner is a part of the body, whatever the rounding.
    corner_probability = np.minimum(probabilities[:, 1:5], probability[:, None])
    threshold = np.full(probabilities.shape, float(options.corner_threshold))
    threshold[:, 0] = 0.5 * probability
    passes = times.passes(threshold)

    each = np.arange(count)
    passed = np.fmin(passes[:, 1:5], np.inf)
    late = passed > passed.min(axis=1, keepdims=True) + _SAME_TIME
    riskiest = np.where(late, -1.0, corner_probability).argmax(axis=1)
    unseen = corner_probability[each, riskiest] <= _UNSEEN * probability
    if unseen.any():
        nearest = _nearest_corner(scene, entries, times, unseen & (probability >= NEGLIGIBLE), salient[:, :4])
        riskiest = np.where(unseen, nearest, riskiest)
    now = engine.poses(scene, entries.course, np.zeros(count))
    with np.errstate(invalid="ignore"):
        corner_position = now.position + now.forward * salient[each, riskiest] + host.center_offset
    return Risks(
        probability=probability,
        warning_probability=np.minimum(times.probability(options.warning_time)[:, 0], probability),
        overlap_probability=times.probability(0.0)[:, 0] + failed,
        time_to_collision=np.where(probability >= NEGLIGIBLE, passes[:, 0], np.nan),
        corner_probability=corner_probability,
        point_probability=probabilities[:, 5:],
        side_probability=np.minimum(entries.sides, 1.0),
        riskiest_corner=riskiest,
        riskiest_corner_time=passes[each, 1 + riskiest],
        riskiest_corner_position=corner_position,
        samples=entries.samples,
        times=times,
        threats=None if reaction is None else threats(scene, objects, options, reaction, entries),
    )


def _nearest_corner(
    scene: Scene, entries: Entries, times: ContactTimes, touching: Bools, four: Vectors
) -> Ints:
    """To the host's box: at the likeliest time of contact where `touching`, and else at the nearest pass."""
    when = np.where(touching, times.mode()[:, 0], entries.nearest) if touching.any() else entries.nearest
    then = engine.poses(scene, entries.course, when)
    points = then.position[:, None] + then.forward[:, None] * four
    ahead = np.maximum(np.abs(points.real) - scene.size.real / 2, 0.0)
    aside = np.maximum(np.abs(points.imag) - scene.size.imag / 2, 0.0)
    return np.hypot(ahead, aside).argmin(axis=1)
