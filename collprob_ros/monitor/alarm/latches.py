"""The alarm: a threshold with hysteresis, and delays in message time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

_GATE = 3.0  # m; an object this near to where a vanished one should be is taken for it
_SLACK = 0.005  # s; so that a delay of one frame period is not missed by the stamps' jitter


@dataclass
class _Latch:
    """The alarm of one object that is, or is about to be, in alarm."""

    id: bytes | None
    position: complex  # in the host's frame
    velocity: complex  # relative to the host
    seen: int  # ns
    on: bool = False
    since: int | None = None  # ns; from when the probability has asked for a switch


class Alarm:
    """Keeps nothing about harmless objects, so ever new ids cost no memory."""

    def __init__(self) -> None:
        self._latches: list[_Latch] = []

    @property
    def on(self) -> bool:
        """For the frame. An object that vanishes keeps it on for the off delay."""
        return any(latch.on for latch in self._latches)

    def update(
        self,
        stamp: int,
        ids: Ints | None,
        state: tuple[Vectors, Vectors],
        probability: Floats,
        settings: Settings,
    ) -> Bools:
        """(n,) the objects' alarms. `state` is position and relative velocity; NaN switches nothing."""
        threshold = settings["alarm.threshold"]
        release = threshold * (1 - settings["alarm.hysteresis"])
        alarms, high = (
            np.zeros(len(probability), dtype=bool),
            (probability >= threshold).nonzero()[0].tolist(),
        )
        if not self._latches and not high:
            return alarms
        raw = b"" if ids is None else ids.tobytes()
        names = [raw[k : k + 16] or None for k in range(0, 16 * len(probability), 16)]
        values, positions, velocities = probability.tolist(), state[0].tolist(), state[1].tolist()
        owners = self._match(stamp, names, state[0], ~(probability < release))
        pairs = list(zip(self._latches, owners, strict=True))
        pairs += [(_Latch(None, 0j, 0j, stamp), k) for k in sorted(set(high) - set(owners))]

        self._latches = []
        for latch, k in pairs:
            value = 0.0 if k is None else values[k]
            if k is not None and value == value:
                latch.id, latch.position, latch.velocity, latch.seen = (
                    names[k],
                    positions[k],
                    velocities[k],
                    stamp,
                )
            if value < release if latch.on else value >= threshold:
                latch.since = stamp if latch.since is None else min(latch.since, stamp)
                delay = settings["alarm.off_delay" if latch.on else "alarm.on_delay"]
                if (stamp - latch.since) / SECOND >= delay - _SLACK:
                    latch.on, latch.since = not latch.on, None
            elif value == value:
                latch.since = None
            if latch.on or latch.since is not None:
                self._latches.append(latch)
                if k is not None:
                    alarms[k] = latch.on
        return alarms

    def _match(
        self, stamp: int, names: list[bytes | None], positions: Vectors, risky: Bools
    ) -> list[int | None]:
        """Each latch's object: the one with its id, or else the nearest risky one without a latch."""
        places = {name: k for k, name in enumerate(names) if name is not None}
        if len(places) < len(names):  # ids that are not unique identify nothing
            places = {}
        owners = [places.pop(latch.id, None) if latch.id else None for latch in self._latches]
        risky[[k for k in owners if k is not None]] = False
        for place, latch in enumerate(self._latches):
            if owners[place] is None and risky.any():
                expected = latch.position + latch.velocity * (stamp - latch.seen) / SECOND
                distance = np.where(risky, np.abs(positions - expected), np.inf)
                if distance[k := int(distance.argmin())] < _GATE:
                    owners[place], risky[k] = k, False
        return owners
