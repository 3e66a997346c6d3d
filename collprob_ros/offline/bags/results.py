"""A replay's results as a bag with the node's topics."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

from collprob_ros.formats.cdr.writer import LITTLE_ENDIAN_CDR, serialize
from collprob_ros.formats.risks import RISKS_TYPE
from collprob_ros.formats.threats import THREATS_TYPE, serialize_threats
from collprob_ros.monitor import drawing
from collprob_ros.offline.playback import Played

from .definitions import from_rosbags
from .recorder import recording, typestore

_BOOL_TYPE = "std_msgs/msg/Bool"


@contextlib.contextmanager
def result_bag(target: Path) -> Iterator[Callable[[Played], None]]:
    """A function that records one frame."""
    types = from_rosbags(typestore().fielddefs)
    with recording(target) as record:

        def write(played: Played) -> None:
            markers = serialize(types, drawing.MARKERS_TYPE, drawing.markers(played.assessment))
            risks = played.assessment.risks
            for name, kind, data in (
                ("risks", RISKS_TYPE, risks.serialize()),
                ("threats", THREATS_TYPE, serialize_threats(risks)),
                ("alarm", _BOOL_TYPE, LITTLE_ENDIAN_CDR + bytes([risks.alarm])),
                ("brake", _BOOL_TYPE, LITTLE_ENDIAN_CDR + bytes([risks.brake])),
                ("markers", drawing.MARKERS_TYPE, markers),
            ):
                record(f"/collprob/output/{name}", kind, played.recorded, data)

        yield write
