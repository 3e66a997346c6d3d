"""What is assumed about each class of object."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Class


class Defaults(NamedTuple):
    """The settings of one group of classes."""

    position_std: float
    velocity_std: float
    heading_std: float
    noise_along: float
    noise_across: float
    steering_time: float


GROUPS = {
    "car": Defaults(0.2, 0.15, 0.03, 2.6, 0.07, 10.0),
    "truck": Defaults(0.25, 0.15, 0.02, 0.25, 0.015, 3.0),
    "motorcycle": Defaults(0.2, 0.15, 0.05, 0.5, 0.05, 3.0),
    "bicycle": Defaults(0.2, 0.15, 0.08, 0.1, 0.04, 3.0),
    "pedestrian": Defaults(0.15, 0.15, 0.1, 0.08, 0.08, 1000.0),
    "unknown": Defaults(0.25, 0.2, 0.05, 0.1, 0.1, 1000.0),
}

# Each class's group, and its length, width and height where a message gives none.
_CLASSES = {
    Class.UNKNOWN: ("unknown", 1.0, 1.0, 2.0),
    Class.CAR: ("car", 4.5, 1.8, 1.6),
    Class.TRUCK: ("truck", 9.0, 2.5, 3.5),
    Class.BUS: ("truck", 12.0, 2.55, 3.2),
    Class.TRAILER: ("truck", 13.6, 2.55, 4.0),
    Class.MOTORCYCLE: ("motorcycle", 2.2, 0.8, 1.5),
    Class.BICYCLE: ("bicycle", 1.9, 0.6, 1.8),
    Class.PEDESTRIAN: ("pedestrian", 0.6, 0.6, 1.8),
    Class.ANIMAL: ("pedestrian", 1.0, 0.6, 1.2),
}
GROUP_OF = [_CLASSES[label][0] for label in Class]
SIZES = np.array([_CLASSES[label][1:] for label in Class])
STEERED = np.array([group not in ("pedestrian", "unknown") for group in GROUP_OF])
VULNERABLE = np.array([label in (Class.PEDESTRIAN, Class.BICYCLE, Class.MOTORCYCLE) for label in Class])
AGILE = np.array([group == "pedestrian" for group in GROUP_OF])
