"""Quantities at given instants, without any sampler."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from .arrays import Floats
from .inputs import Host, Objects, Options, arguments, calls
from .kernel import engine
from .motion.prediction import predict


def entry_intensity(
    host: Host, objects: Objects | Sequence[Objects], times: ArrayLike, options: Options | None = None
) -> Floats:
    """(n, times, 5, 4) the paper's mu in 1/s: of the body and the four corners, by the host's side.

    It counts every entry, the repeated ones too.
    """
    objects, options = calls.checked_scene(host, objects, options)
    at = arguments.times("times", times)
    scene = predict(host, objects, options, _end(at, options), corners=True)
    return engine.at_instants(scene, at, options.intensity)


def instantaneous_overlap(
    host: Host, objects: Objects | Sequence[Objects], times: ArrayLike, options: Options | None = None
) -> Floats:
    """(n, times) the probability that the bodies overlap at each instant (the paper's section II).

    For comparison only: neither its maximum nor its integral is the probability of a collision.
    """
    objects, options = calls.checked_scene(host, objects, options)
    at = arguments.times("times", times)
    return engine.at_instants(predict(host, objects, options, _end(at, options)), at)[:, :, 0].sum(axis=2)


def _end(times: Floats, options: Options) -> float:
    return float(times.max(initial=options.horizon))
