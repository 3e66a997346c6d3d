"""The prediction as geometry, for whatever draws it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Vectors
from .inputs import Host, Objects, Options
from .motion.prediction import predict
from .outline import padded_outlines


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
        at = np.ix_(courses, samples)
        angle = np.arange(vertices) * (2 * np.pi / vertices)
        major = self.major[at][..., None]
        minor = 1j * np.exp(1j * np.angle(major)) * self.minor[at][..., None]
        return self.position[at][..., None] + deviations * (major * np.cos(angle) + minor * np.sin(angle))


def sketch(host: Host, objects: Objects, options: Options, times: Floats, age: float = 0.0) -> Sketch:
    """What `assess` predicts for the same arguments, at (k,) times."""
    times = np.asarray(times, dtype=float)
    scene = predict(
        host, objects, options, max(options.horizon, times.max(initial=0.0)), age=age, skewed=False
    )
    position, heading, errors = scene.tracks.sampled(times)  # the host's course is the first
    # The variance along the angle a is mean + Re(directed * exp(-2ia)).
    mean = 0.5 * np.square(np.abs(errors[:, 1:])).sum(axis=0)
    directed = 0.5 * np.square(errors[:, 1:]).sum(axis=0)
    order = scene.weight.argsort()
    likeliest = np.zeros(len(objects), dtype=int)
    likeliest[scene.owner[order]] = order
    box = 0.5 * (host.length * np.array([1, -1, -1, 1]) + host.width * np.array([1j, 1j, -1j, -1j]))
    return Sketch(
        host_outline=box + host.center_offset,
        host_position=position[0],
        host_heading=heading[0],
        outline=padded_outlines(objects),
        first=likeliest,
        owner=scene.owner,
        weight=scene.weight,
        position=position[1:],
        heading=heading[1:],
        major=np.sqrt(mean + np.abs(directed)) * np.exp(0.5j * np.angle(directed)),
        minor=np.sqrt(np.abs(mean - np.abs(directed))),
    )
