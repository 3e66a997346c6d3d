"""Why an alarm came on, in words."""

from __future__ import annotations

from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.lines import BEYOND_BRAKING

from .alarm import Alarm
from .listing import short_id

_TARGETS = {
    "front": "the host's front",
    "left": "the host's left side",
    "right": "the host's right side",
    "rear": "the host's rear",
    None: "the host",
}
_STANDING = 0.3  # m/s; below it a body is said to stand
_DOUBTS = {
    "remembered": "For part of the time the object was missing from the input, and was remembered.",
    "rates_replaced": "Its reported rates disagreed with its poses, which counted instead.",
    "velocity_unknown": "The input gave no velocity for it.",
}


def criterion(settings: Settings) -> str:
    """The name of the probability that the alarm follows."""
    return str(settings["alarm.criterion"])


def _motion(speed: float) -> str:
    return "standing" if speed < _STANDING else f"moving at {speed:.1f} m/s"


def _situation(alarm: Alarm) -> str:
    kind = "object of unknown class" if alarm.label == "unknown" else str(alarm.label)
    subject = f"{'An' if kind[0] in 'aeiou' else 'A'} {kind}"
    if alarm.gap is None or alarm.speed is None:
        return f"{subject} had the alarm, but its state was unknown."
    target = _TARGETS[alarm.direction]
    threat = f"threatened {target} from {alarm.gap:.1f} m away" if alarm.gap > 0 else f"touched {target}"
    if alarm.host_speed is None:
        return f"{subject}, at {alarm.speed:.1f} m/s relative to the host, {threat}."
    return f"{subject}, {_motion(alarm.speed)}, {threat}, with the host {_motion(alarm.host_speed)}."


def followed_event(settings: Settings) -> str:
    """What the alarm follows the probability of."""
    if criterion(settings) == "warning_probability":
        return f"contact within {settings.options.warning_time:g} s"
    reaction = settings.reaction
    braking = f"braking at {reaction.deceleration:g} m/s² after {reaction.time:g} s"
    return f"contact despite a normal reaction ({braking})"


def _reason(alarm: Alarm, settings: Settings) -> str:
    probability = getattr(alarm, criterion(settings))
    if probability is None:
        return ""
    event = followed_event(settings)
    threshold = settings["alarm.threshold"]
    return f"The probability of {event} was {probability:.2f}, against a threshold of {threshold:g}."


def _remedy(alarm: Alarm) -> str:
    parts = []
    if alarm.time_to_collision and alarm.impact_speed is not None:
        parts.append(
            f"With no reaction, contact would come in {alarm.time_to_collision:.1f} s "
            f"at {alarm.impact_speed:.1f} m/s."
        )
    needed = alarm.required_deceleration
    if needed is not None and needed >= BEYOND_BRAKING:
        parts.append("Braking by the host could not avoid it.")
    elif needed:
        parts.append(f"Braking at once, the host needed {needed:.1f} m/s² to avoid it.")
    return " ".join(parts)


def _course(alarm: Alarm) -> str:
    parts = []
    if alarm.brake_start == alarm.start:
        parts.append("The brake stage came on at once.")
    elif alarm.brake_start is not None:
        parts.append(f"The brake stage followed after {alarm.brake_start - alarm.start:.1f} s.")
    if alarm.touched:
        parts.append("The outlines touched.")
    elif alarm.least_gap is not None:
        parts.append(f"The least measured gap was {alarm.least_gap:.1f} m.")
    return " ".join(parts)


def explain(alarm: Alarm, first: Alarm, settings: Settings) -> str:
    """`first` is of the object that raised the alarm, which need not be its worst."""
    parts = [_situation(first), _reason(first, settings), _remedy(first)]
    if alarm.id != first.id and alarm.object_start is not None:
        delay = alarm.object_start - alarm.start
        parts.append(
            f"The worst object, {alarm.label} {short_id(str(alarm.id))}, followed after {delay:.1f} s."
        )
        parts.append(_situation(alarm))
    parts.append(_course(alarm))
    parts += [text for flag, text in _DOUBTS.items() if flag in alarm.flags]
    return " ".join(filter(None, parts))


def explain_without_object(fault: str) -> str:
    """`fault` is why the alarm's first frame had no numbers, if it had none."""
    if fault:
        return f"It was on while the risk was unknown: {fault}."
    return "It was held on for an object that was no longer in the input."
