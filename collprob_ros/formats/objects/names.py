"""Classes and ids that come as text."""

from __future__ import annotations

import functools
import hashlib
import re
from collections.abc import Sequence

import numpy as np

from collprob_ros.formats.codes import Class, IdType
from collprob_ros.risk.arrays import Ints

ID_BYTES = 16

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

_NUMBER = re.compile(r"0|[1-9][0-9]{0,18}")  # so that it fits 64 bits, and prints as it was written
_UUID = re.compile(r"[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}")
_ODD_CHARACTER = re.compile(r"[^A-Za-z0-9_.:/~-]")
_DIGEST_DIGITS = 9  # of 10,000 ids with the same beginning, two collide once in a thousand recordings


@functools.lru_cache(maxsize=1024)
def class_named(name: str) -> Class:
    """By the first word that names a class, as in `truck_bus`. `vehicle` yields to any other word."""
    words = [word for word in re.findall(r"[a-z]+", name.lower()) if word in _CLASS_OF]
    specific = [word for word in words if word != "vehicle"] or words
    return _CLASS_OF[specific[0]] if specific else Class.UNKNOWN


def _as_text(name: str) -> bytes:
    """A name that is too long or has odd characters keeps its beginning, followed by a digest."""
    plain = _ODD_CHARACTER.sub("_", name)
    if plain != name or len(name) > ID_BYTES:
        digest = hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:_DIGEST_DIGITS]
        plain = f"{plain[: ID_BYTES - _DIGEST_DIGITS - 1]}~{digest}"
    return plain.encode("ascii").ljust(ID_BYTES, b"\0")


def ids_named(names: Sequence[str]) -> tuple[Ints, IdType]:
    """(n, 16) bytes and what they hold: numbers or UUIDs if all names are such, and otherwise text."""
    if all(map(_NUMBER.fullmatch, names)):
        kind = IdType.NUMBER
        parts = [int(name).to_bytes(ID_BYTES, "big") for name in names]
    elif all(map(_UUID.fullmatch, names)):
        kind = IdType.UUID
        parts = [bytes.fromhex(name.replace("-", "")) for name in names]
    else:
        kind = IdType.TEXT
        parts = [_as_text(name) for name in names]
    return np.frombuffer(bytearray().join(parts), np.uint8).reshape(-1, ID_BYTES), kind
