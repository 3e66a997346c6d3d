"""The heading of an object whose tracker gives none, or only a part of it."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.codes import Flag
from collprob_ros.formats.objects.listing import Heading, ObjectList
from collprob_ros.risk import Objects, Shape
from collprob_ros.risk.heading import STANDSTILL_SPEED, heading_from_velocity

_CLEAR_COURSE = 0.5  # rad; a velocity whose direction has a wider deviation tells no heading


def find_headings(listed: ObjectList, objects: Objects, *, over_ground: bool) -> None:
    """In place. The velocity tells the rest, if it is over ground."""
    kind = listed.heading
    if not np.count_nonzero(kind != Heading.KNOWN.value):
        return
    state = objects.state if over_ground else np.zeros_like(objects.state)
    course, course_std = heading_from_velocity(state, objects.covariance, objects.heading)
    clear = (course_std < _CLEAR_COURSE) & (np.hypot(state[:, 2], state[:, 3]) > STANDSTILL_SPEED)
    # A polygon's points, and a centre off the reference point, are tied to the reported axes.
    free = clear & (objects.shape != Shape.POLYGON) & (objects.center_offset == 0)

    off = course - objects.heading
    quarters = np.where(free & (kind == Heading.SIGN_UNKNOWN), 2 * np.round(off / np.pi), 0.0)
    quarters = np.where(free & (kind == Heading.SENSOR_AXES), np.round(off / (np.pi / 2)), quarters)
    objects.heading[:] += quarters * (np.pi / 2)
    odd = quarters % 2 == 1
    objects.length[odd], objects.width[odd] = objects.width[odd], objects.length[odd]

    derived = (kind == Heading.NONE) | ((kind == Heading.OUTLINE_ONLY) & free)
    objects.heading[derived] = course[derived]
    objects.heading_std[derived] = np.maximum(objects.heading_std, course_std)[derived]
    listed.flag((kind != Heading.KNOWN) & (kind != Heading.SIGN_UNKNOWN), Flag.HEADING_UNKNOWN)
