"""The two stages, alarm and brake, of each object: thresholds with hysteresis, and delays in message time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.formats.objects.listing import id_names
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.frames.timeline import JITTER
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.risk.arrays import Bools, Floats, Ints, Vectors

from .switch import Switch

_GATE = 3.0  # m; an object this near to where a vanished one should be is taken for it
_LONGEST_ABSENCE = 0.25  # s for which an alarm that is about to come waits for its object
_ALARM_FIRST = 0.8 - JITTER  # s, as UN R152 asks
_STANDSTILL = 0.05  # m/s
_NOT_KNOWING = (Status.OBJECTS_LATE, Status.MOTION_UNKNOWN)  # even with numbers


class Signals(NamedTuple):
    """(n,) what the stages follow, for the objects of a frame."""

    ids: Ints | None  # (n, 16) bytes
    position: Vectors  # in the host's frame
    velocity: Vectors  # relative to the host
    level: Floats  # the probability that the alarm follows; NaN switches nothing
    believed: Bools
    wanted: Bools  # its direction is one that the alarm is for
    brake_due: Bools
    brake_overdue: Bools  # so there is no time to let the alarm be heard first
    in_the_way: Bools  # the host would reach it if it stopped braking
    gap: Floats  # m


@dataclass
class _Latch:
    """One object that is, or is about to be, in alarm."""

    id: bytes | None = None
    position: complex = 0j
    velocity: complex = 0j
    seen: float = 0.0  # s
    wanted: bool = True
    warned: float = 0.0  # s for which the alarm has been on
    alarm: Switch = field(default_factory=Switch)
    brake: Switch = field(default_factory=Switch)


class Alarm:
    """Keeps nothing about harmless objects, so ever new ids cost no memory."""

    def __init__(self) -> None:
        self.on = False  # for the frame; an object that vanishes keeps it on for the off delay
        self.brake = False
        self._latches: list[_Latch] = []
        self._time = 0.0

    def update(
        self, time: float, signals: Signals, host_speed: float, settings: Settings
    ) -> tuple[Bools, Bools]:
        """(n,) each: the objects' alarms, and for which of them the host must brake. `time` is in seconds."""
        elapsed = max(time - self._time, 0.0)
        self._time = time
        alarms, brakes = np.zeros((2, len(signals.level)), dtype=bool)
        rising = ((signals.level >= settings["alarm.threshold"]) | signals.brake_due).nonzero()[0].tolist()
        pairs = self._pairs(signals, rising, settings) if self._latches or rising else []
        self._latches = []
        self.on = False
        self.brake = False
        for latch, row in pairs:
            if row is None:
                self._miss(latch, elapsed, settings)
            elif not math.isnan(signals.level[row]):
                self._see(latch, signals, row, elapsed, settings)
            # With a gap to hold, the off delay decides: one noisy gap must not let the host inch on.
            if latch.brake.on and host_speed < _STANDSTILL and not settings["brake.hold_gap"]:
                latch.brake = Switch()
            if latch.alarm.idle and latch.brake.idle:
                continue
            self._latches.append(latch)
            warns = latch.alarm.on and latch.wanted
            if settings["alarm.criterion"] == "critical_probability":
                warns |= latch.brake.on
            self.on |= warns
            self.brake |= latch.brake.on
            if row is not None:
                alarms[row] = warns
                brakes[row] = latch.brake.on
        return alarms, brakes

    def publish(self, answer: RiskArray, settings: Settings) -> None:
        """Give an answer the frame's two stages. While the risk is unknown, the alarm keeps its value."""
        answer.alarm = self.on
        answer.brake = self.brake
        policy = settings["brake.when_unknown"]
        unknown = math.isnan(answer.probability)
        if policy == "on" and (unknown or answer.status in _NOT_KNOWING):
            answer.brake = True
        elif policy == "off" and unknown:
            answer.brake = False

    def _see(self, latch: _Latch, signals: Signals, row: int, elapsed: float, settings: Settings) -> None:
        latch.id = None if signals.ids is None else signals.ids[row].tobytes()
        latch.position = complex(signals.position[row])
        latch.velocity = complex(signals.velocity[row])
        latch.seen = self._time
        # An alarm that has sounded is not cut short by its object's change of side.
        latch.wanted = bool(signals.wanted[row]) or (latch.wanted and latch.alarm.on)
        alarm, brake = latch.alarm, latch.brake
        believed = signals.believed[row]

        latch.warned = latch.warned + elapsed if alarm.on else 0.0
        if alarm.on:
            alarm.ask(signals.level[row] < _release_level(settings), elapsed)
            if alarm.waited(settings["alarm.off_delay"]):
                alarm.flip()
        else:
            alarm.ask(signals.level[row] >= settings["alarm.threshold"], elapsed)
            if believed and alarm.waited(settings["alarm.on_delay"]):
                alarm.flip()

        if brake.on:
            held = (
                signals.in_the_way[row]
                or signals.brake_due[row]
                or signals.gap[row] < settings["brake.hold_gap"]
            )
            brake.ask(not held, elapsed)
            if brake.waited(settings["brake.off_delay"]):
                brake.flip()
        else:
            brake.ask(signals.brake_due[row], elapsed)
            confirmed = alarm.on or brake.waited(settings["alarm.on_delay"])
            in_turn = signals.brake_overdue[row] or latch.warned > _ALARM_FIRST
            if believed and confirmed and in_turn and brake.waited(settings["brake.on_delay"]):
                brake.flip()

    def _miss(self, latch: _Latch, elapsed: float, settings: Settings) -> None:
        for switch, delay in ((latch.alarm, "alarm.off_delay"), (latch.brake, "brake.off_delay")):
            if switch.on:
                switch.ask(True, elapsed)
                if switch.waited(settings[delay]):
                    switch.flip()
            elif self._time - latch.seen > _LONGEST_ABSENCE:
                switch.ask(False, elapsed)

    def _pairs(
        self, signals: Signals, rising: list[int], settings: Settings
    ) -> list[tuple[_Latch, int | None]]:
        """Each latch with its object: the one with its id, or else the nearest risky one without a latch."""
        rows = _rows_by_id(signals.ids) if self._latches else {}
        owners = [rows.pop(latch.id, None) if latch.id else None for latch in self._latches]
        if None in owners:
            free = ~(signals.level < _release_level(settings)) | signals.in_the_way
            free[[row for row in owners if row is not None]] = False
            for place, latch in enumerate(self._latches):
                if owners[place] is None and free.any():
                    expected = latch.position + latch.velocity * (self._time - latch.seen)
                    distance = np.where(free, np.abs(signals.position - expected), np.inf)
                    if distance[row := int(distance.argmin())] < _GATE:
                        owners[place] = row
                        free[row] = False
        new = [(_Latch(), row) for row in sorted(set(rising).difference(owners))]
        return [*zip(self._latches, owners, strict=True), *new]


def _release_level(settings: Settings) -> float:
    return settings["alarm.threshold"] * (1 - settings["alarm.hysteresis"])


def _rows_by_id(ids: Ints | None) -> dict[bytes, int]:
    """Empty where the ids are not unique, and so identify nothing."""
    names = [] if ids is None else id_names(ids)
    rows = {name: row for row, name in enumerate(names)}
    return rows if len(rows) == len(names) else {}
