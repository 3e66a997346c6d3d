"""Classes and ids that come as text."""

from __future__ import annotations

import functools
import re

from collprob_ros.formats.codes import Class

# The words of KITTI, nuScenes, Waymo, COCO, CARLA, SUMO and the drone data sets.
_WORDS = {
    Class.CAR: "car auto automobile passenger sedan suv taxi van vehicle",
    Class.TRUCK: "truck construction lorry pickup train tram",
    Class.BUS: "bus coach",
    Class.TRAILER: "trailer",
    Class.MOTORCYCLE: "motorcycle moped motorbike motorcyclist scooter",
    Class.BICYCLE: "bicycle bicyclist bike cyclist tricycle",
    Class.PEDESTRIAN: "pedestrian child human ped people person walker",
    Class.ANIMAL: "animal cat cow deer dog horse sheep",
}
_CLASS_OF = {word: label for label, words in _WORDS.items() for word in words.split()}


@functools.lru_cache(maxsize=1024)
def class_named(name: str) -> Class:
    """By the first word that names a class, as in `truck_bus`. `vehicle` yields to any other word."""
    words = [word for word in re.findall(r"[a-z]+", name.lower()) if word in _CLASS_OF]
    specific = [word for word in words if word != "vehicle"] or words
    return _CLASS_OF[specific[0]] if specific else Class.UNKNOWN
