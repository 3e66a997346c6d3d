"""The layer's entry point: from a host and objects to risks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, Vectors
from .inputs import Host, Objects, Options
from .integration import Integration
from .motion.prediction import HostPrediction, Prediction, predictions
from .outline import corners
from .timing import ContactTimes

NEGLIGIBLE = 1e-4  # below this probability there is no time to collision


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
    samples: Ints  # (n,) at how many times the object was predicted
    times: ContactTimes  # the whole distribution of the time of first contact

    @property
    def total_probability(self) -> float:
        """Of contact with any of the objects, taken as independent."""
        return any_of(self.probability)


def any_of(probabilities: Floats) -> float:
    """The probability that at least one of several independent events occurs."""
    return float(1.0 - (1.0 - probabilities).prod())


def assess(
    host: Host,
    objects: Objects,
    options: Options | None = None,
    *,
    points: Vectors | None = None,
    age: float = 0.0,
) -> Risks:
    """The risks of all objects of a frame.

    `points` are (n, k) salient points beyond the corners, as x + iy from each object's reference
    point in its own axes. `age` is how many seconds before time 0 the objects' states held.
    """
    options = options or Options()
    count, four = len(objects), corners(objects)
    salient = (
        four if points is None else np.hstack([four, np.broadcast_to(points, (count, np.shape(points)[-1]))])
    )
    sides, samples, found = np.zeros((count, 4)), np.zeros(count, dtype=int), []
    # Poses in the host's frame at the nearest pass, and at time 0.
    position, forward = np.zeros((2, 2, count), dtype=complex)
    predicted = list(predictions(objects, HostPrediction(host, options), options, age))
    for prediction in predicted:
        integration = Integration(prediction, objects, salient, options)
        samples[prediction.owner] = integration.scout_times.size
        for index, entries, used in integration:
            owner, weight = prediction.owner[index], prediction.weight[index]
            found.append((owner, weight, entries))
            np.add.at(sides, owner, entries.sides * weight[:, None])
            samples[owner] = used
        position[:, prediction.owner], forward[:, prediction.owner] = (
            integration.position,
            integration.forward,
        )
        sides[prediction.owner[integration.failed]] = np.nan

    times = ContactTimes.collect((count, 1 + salient.shape[1]), found)
    # A failed computation leaves NaN in the sides, and must not read as "no entries".
    failed, each = 0.0 * sides.sum(axis=1), np.arange(count)
    probabilities = times.probability() + failed[:, None]
    # A corner is a part of the body, whatever the rounding.
    probability = probabilities[:, 0]
    corner_probability = np.minimum(probabilities[:, 1:5], probability[:, None])
    threshold = np.full(probabilities.shape, options.corner_threshold)
    threshold[:, 0] = 0.5 * probability
    passes, likely = times.passes(threshold), probability >= NEGLIGIBLE

    # Of corners that pass within a millisecond, the likelier is first.
    passed = np.fmin(passes[:, 1:5], 1e6)
    riskiest = (corner_probability - (passed > passed.min(axis=1, keepdims=True) + 1e-3)).argmax(axis=1)
    if np.count_nonzero(unseen := corner_probability[each, riskiest] <= 0.01 * probability):
        if (blind := (unseen & likely).nonzero()[0]).size:
            position[0, blind], forward[0, blind] = _pose_at(predicted, blind, times.mode()[:, 0])
        nearest = _distance_to(host, position[0, :, None] + forward[0, :, None] * four).argmin(axis=1)
        riskiest = np.where(unseen, nearest, riskiest)
    return Risks(
        probability=probability,
        warning_probability=np.minimum(times.probability(options.warning_time)[:, 0], probability),
        overlap_probability=times.probability(0.0)[:, 0] + failed,
        time_to_collision=np.where(likely, passes[:, 0], np.nan),
        corner_probability=corner_probability,
        point_probability=probabilities[:, 5:],
        side_probability=np.minimum(sides, 1.0),
        riskiest_corner=riskiest,
        riskiest_corner_time=passes[each, 1 + riskiest],
        riskiest_corner_position=position[1] + forward[1] * four[each, riskiest] + host.center_offset,
        samples=samples,
        times=times,
    )


def _distance_to(host: Host, points: Vectors) -> Floats:
    """From the host's box, for points in its frame."""
    x, y = np.abs(points.real) - host.length / 2, np.abs(points.imag) - host.width / 2
    return np.hypot(np.maximum(x, 0.0), np.maximum(y, 0.0))


def _pose_at(predicted: list[Prediction], wanted: Ints, times: Floats) -> tuple[Vectors, Vectors]:
    """The wanted objects in the host's frame, each at its time. Of several paths, the nearest counts."""
    position, forward = np.zeros((2, len(times)), dtype=complex)
    for prediction in predicted:
        index = np.isin(prediction.owner, wanted).nonzero()[0]
        if len(index):
            state = prediction.relative(index, times[prediction.owner[index], None])
            order = np.argsort(-np.abs(state.position[:, 0]))
            owner = prediction.owner[index[order]]
            position[owner], forward[owner] = state.position[order, 0], state.forward[order, 0]
    return position[wanted], forward[wanted]
