"""The prediction as geometry, for whatever draws it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Vectors
from .inputs import Host, Objects, Options
from .motion.moments import DIRECTIONAL, ISOTROPIC, PP
from .motion.prediction import HostPrediction, predictions
from .outline import outlines


class Sketch(NamedTuple):
    """n objects on h courses at k times, over ground."""

    host_outline: Vectors  # (4,) from the host's reference point, in its axes
    host_position: Vectors  # (k,)
    host_heading: Floats  # (k,)
    outline: Vectors  # (n, vertices) from each object's reference point, in its axes
    first: Ints  # (n,) the likeliest course of each object
    owner: Ints  # (h,)
    weight: Floats  # (h,)
    position: Vectors  # (h, k)
    heading: Floats  # (h, k)
    major: Vectors  # (h, k) the longer half-axis of the position's ellipse of one deviation
    minor: Floats  # (h, k) the length of the shorter one

    def placed(self, sample: int = 0) -> Vectors:
        """(n, vertices) the outlines at one of the times."""
        turn = np.exp(1j * self.heading[self.first, sample, None])
        return self.position[self.first, sample, None] + turn * self.outline

    def ellipses(self, courses: Ints, samples: Ints, deviations: float = 2.0, vertices: int = 24) -> Vectors:
        """(courses, samples, vertices) around the mean positions."""
        at, angle = np.ix_(courses, samples), np.arange(vertices) * (2 * np.pi / vertices)
        major = self.major[at][..., None]
        minor = 1j * np.exp(1j * np.angle(major)) * self.minor[at][..., None]
        return self.position[at][..., None] + deviations * (major * np.cos(angle) + minor * np.sin(angle))


def sketch(host: Host, objects: Objects, options: Options, times: Floats, age: float = 0.0) -> Sketch:
    """What `assess` predicts for the same arguments, at (k,) times."""
    course, none = HostPrediction(host, options), np.zeros((0, len(times)))
    parts = [(np.zeros(0, dtype=int), np.zeros(0), none, none, none, none)]
    for prediction in predictions(objects, course, options, age):
        motion, moments = prediction.over_ground(slice(None), times[None])
        isotropic, directional = moments[ISOTROPIC, PP].real, moments[DIRECTIONAL, PP]
        major = np.sqrt(isotropic + np.abs(directional)) * np.exp(
            1j * (0.5 * np.angle(directional) + motion.turn)
        )
        minor = np.sqrt(np.abs(isotropic - np.abs(directional)))
        heading = prediction.heading[:, None] + motion.turn
        parts.append((prediction.owner, prediction.weight, motion.position, heading, major, minor))
    owner, weight, *rest = map(np.concatenate, zip(*parts, strict=True))
    likeliest, order = np.zeros(len(objects), dtype=int), weight.argsort()
    likeliest[owner[order]] = order
    motion = course.at(times[None])
    box = 0.5 * (host.length * np.array([1, -1, -1, 1]) + host.width * np.array([1j, 1j, -1j, -1j]))
    outline = outlines(objects, np.arange(len(objects))).padded()
    return Sketch(
        box + host.center_offset, motion.position[0], motion.turn[0], outline, likeliest, owner, weight, *rest
    )
