"""Quantities at given instants, without any sampler."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .contact import intensity_at, overlap
from .inputs import Host, Objects, Options
from .intensity import METHODS
from .minkowski import Boundary, nodes_for
from .motion.prediction import HostPrediction, Relative, predictions
from .outline import corners

_BATCH = 256


def _instants(
    host: Host, objects: Objects, times: Floats, options: Options
) -> Iterator[tuple[tuple[Ints, Ints], Floats, Boundary, Relative]]:
    """Batches of pairs of hypothesis and time: (object, sample), weight, boundary and state."""
    points = corners(objects)
    for prediction in predictions(objects, HostPrediction(host, options), options, 0.0):
        pairs = len(prediction.owner) * len(times)
        for begin in range(0, pairs, _BATCH):
            index, sample = np.divmod(np.arange(begin, min(begin + _BATCH, pairs)), len(times))
            owner, state = prediction.owner[index], prediction.relative(index, times[sample, None])
            nodes = nodes_for(objects, owner, state.take(np.arange(len(owner))))
            boundary = Boundary(host, objects, owner, points, nodes)
            yield (owner, sample), prediction.weight[index], boundary, state


def entry_intensity(host: Host, objects: Objects, times: ArrayLike, options: Options | None = None) -> Floats:
    """(n, times, 5, 4) the paper's mu in 1/s: of the body and the four corners, by the host's side.

    It counts every entry, the repeated ones too.
    """
    options, at = options or Options(), np.atleast_1d(np.asarray(times, dtype=float))
    result = np.zeros((len(objects), len(at), 5, 4))
    for place, weight, boundary, state in _instants(host, objects, at, options):
        np.add.at(
            result,
            place,
            intensity_at(boundary, state, METHODS[options.intensity])[..., 0] * weight[:, None, None],
        )
    return result


def instantaneous_overlap(
    host: Host, objects: Objects, times: ArrayLike, options: Options | None = None
) -> Floats:
    """(n, times) the probability that the bodies overlap at each instant (the paper's section II).

    For comparison only: neither its maximum nor its integral is the probability of a collision.
    """
    at = np.atleast_1d(np.asarray(times, dtype=float))
    result = np.zeros((len(objects), len(at)))
    for place, weight, boundary, state in _instants(host, objects, at, options or Options()):
        np.add.at(result, place, overlap(boundary, state, boundary.gaps(state))[1][:, 0] * weight)
    return result
