"""The settings of the alarm and the brake."""

from __future__ import annotations

from collprob_ros.risk import SIDES, Options, Reaction

from .setting import Setting

_USUAL = Reaction()
_PROBABILITY = (0.001, 0.999)
_DELAY = (0.0, 10.0)
_DECELERATION = (0.05, 20.0)

REACTION = [
    Setting(
        "reaction.time",
        _USUAL.time,
        "From now until those involved brake, the alarm's own delay included",
        "s",
        _DELAY,
    ),
    Setting(
        "reaction.deceleration", _USUAL.deceleration, "With which they then brake", "m/s^2", _DECELERATION
    ),
    Setting(
        "reaction.margin",
        _USUAL.margin,
        "The gap that is then to be left, at a closing speed of 5 m/s or more",
        "m",
        (0.0, 20.0),
    ),
]

ALARM = [
    Setting(
        "alarm.criterion",
        "critical_probability",
        "The probability that the alarm follows",
        choices=("critical_probability", "warning_probability"),
    ),
    Setting(
        "alarm.warning_time",
        Options().warning_time,
        "`warning_probability` is that of contact within this time, or the horizon if less",
        "s",
        (0.1, 30.0),
    ),
    Setting("alarm.threshold", 0.65, "Probability at which the alarm turns on", "", _PROBABILITY),
    Setting(
        "alarm.hysteresis",
        0.7,
        "It turns off when the probability is this share below the threshold",
        "",
        (0.0, 0.99),
    ),
    Setting("alarm.on_delay", 0.2, "How long the probability must be above the threshold", "s", _DELAY),
    Setting("alarm.off_delay", 1.0, "How long it must be low again, or the object gone", "s", _DELAY),
    *(Setting(f"alarm.{side}", True, f"Warn of threats whose direction is {side}") for side in SIDES),
]

BRAKE = [
    Setting(
        "brake.time",
        _USUAL.brake_time,
        "From now until the brakes would bite, the request's own delay included",
        "s",
        _DELAY,
    ),
    Setting(
        "brake.deceleration",
        _USUAL.brake_deceleration,
        "What the brakes are relied on for",
        "m/s^2",
        _DECELERATION,
    ),
    Setting(
        "brake.threshold",
        0.4,
        "Probability of contact in spite of that, at which `brake` turns on",
        "",
        _PROBABILITY,
    ),
    Setting("brake.on_delay", 0.0, "How long it must be above the threshold", "s", _DELAY),
    Setting(
        "brake.off_delay", 0.5, "How long the threat must be gone, unless the host stands first", "s", _DELAY
    ),
    Setting(
        "brake.hold_gap",
        0.0,
        "Even at standstill, `brake` stays on while its object is this near",
        "m",
        (0.0, 20.0),
    ),
    Setting("brake.when_unknown", "keep", "`brake` while the risk is unknown", choices=("keep", "on", "off")),
]

BELIEF = [
    Setting(
        "belief.time",
        0.0,
        "Age from which a track counts if it has driven the host's way, or is of a person or rider",
        "s",
        _DELAY,
    ),
    Setting(
        "belief.clutter_time",
        0.0,
        "The same for any other track, such as one that stands or comes towards the host",
        "s",
        _DELAY,
    ),
    Setting("belief.unclassified_time", 0.3, "The least such age for a track of unknown class", "s", _DELAY),
    Setting(
        "belief.existence_time",
        0.2,
        "This, times the tracker's odds against the object's existence, is added to that age",
        "s",
        _DELAY,
    ),
]
