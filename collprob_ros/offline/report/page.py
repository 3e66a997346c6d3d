"""The page: its data as JSON, inside one file with its style and script."""

from __future__ import annotations

import base64
import hashlib
import json
import string
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from collprob_ros import __version__
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.lines import BEYOND_BRAKING
from collprob_ros.offline.summary.encounters import LEAST_PROBABILITY
from collprob_ros.offline.summary.explanation import criterion, followed_event
from collprob_ros.offline.summary.exposure import LONGEST_PERIOD
from collprob_ros.offline.summary.listing import alarm_listing, encounter_listing

from .collector import Collector
from .packing import pack
from .pictures import MOST_OBJECTS, picture

_SCRIPTS = ("charts.js", "recording.js", "timeline.js", "above.js", "object.js", "player.js", "page.js")
_WHOLE_CLIPS = 2 * 2**20  # bytes; beyond them, the less severe alarms' clips are thinned


class Origin(NamedTuple):
    """What a report is of."""

    name: str
    facts: Sequence[str] = ()  # what was read, and what assumed
    damage: Sequence[str] = ()
    flags: Sequence[str] = ()  # the words of a command line that reads the same topics or columns


def _part(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _changed(settings: Settings) -> list[str]:
    def spelt(value: object) -> str:
        return str(value).lower() if isinstance(value, bool) else str(value)

    return [f"{name}={spelt(value)}" for name, value in settings.changes().items()]


def _alarms(collector: Collector) -> dict[str, Any]:
    in_time = zip(collector.summary.alarm_log.alarms, collector.clips.clips, strict=True)
    ranked = sorted(in_time, key=lambda pair: pair[0].severity, reverse=True)
    listing = alarm_listing([alarm for alarm, _ in ranked])
    items = []
    size = 0
    for (alarm, clip), row in zip(ranked, listing.rows, strict=True):
        size += len(clip.packed)
        if size > _WHOLE_CLIPS:
            clip.thin()
        items.append(
            {
                "row": row,
                "ids": [alarm.id, *alarm.other_ids],
                "stage": alarm.stage,
                "explanation": alarm.explanation,
                "clock": round(clip.start, 3),
                "begin": round(clip.begin, 3),
                "end": round(clip.end, 3),
                "pictures": clip.packed,
            }
        )
    return {"head": listing.head, "items": items}


def _data(origin: Origin, collector: Collector) -> dict[str, Any]:
    summary = collector.summary
    settings = summary.settings
    changed = _changed(settings)
    encounters = summary.other_encounters()
    listing = encounter_listing(encounters)
    return {
        "name": origin.name,
        "version": __version__,
        "headline": summary.headline(),
        "frames": summary.frames,
        "assessed": summary.assessed,
        "facts": list(origin.facts),
        "changed": changed,
        "flags": [*origin.flags, *(word for change in changed for word in ("--set", change))],
        "caveats": [*origin.damage, *summary.caveats.warnings()],
        "remarks": summary.caveats.remarks(),
        "criterion": criterion(settings),
        "event": followed_event(settings),
        "threshold": settings["alarm.threshold"],
        "horizon": settings.options.horizon,
        "warningTime": settings.options.warning_time,
        "longestPeriod": LONGEST_PERIOD,
        "beyondBraking": BEYOND_BRAKING,
        "leastProbability": LEAST_PROBABILITY,
        "mostObjects": MOST_OBJECTS,
        "runs": collector.timeline.runs,
        "alarms": _alarms(collector),
        "encounters": {
            "head": listing.head,
            "count": summary.encounter_log.quiet_count,
            "items": [
                {"row": row, "ids": [encounter.id], "clock": round(encounter.picture[0].clock, 3)}
                for encounter, row in zip(encounters, listing.rows, strict=True)
            ],
        },
        "spans": pack(collector.timeline.columns()),
        "pictures": pack([picture(moment) for moment in collector.moments(encounters)]),
    }


def render(origin: Origin, collector: Collector) -> str:
    """Text from the recording is only ever data: the script sets it as text, and no other script may run."""
    collector.end_run()
    script = "\n".join(map(_part, _SCRIPTS))
    data = json.dumps(_data(origin, collector), separators=(",", ":"), allow_nan=False)
    return string.Template(_part("page.html")).substitute(
        style=_part("page.css"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c"),
    )
