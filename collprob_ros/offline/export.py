"""`collprob export`: one moment of a recording as a scenario file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from collprob_ros import __version__
from collprob_ros.formats.codes import id_text
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.result import Scene
from collprob_ros.monitor.settings.values import Settings

from .documents import parse
from .errors import InputError, printable
from .outputs import check_targets, files_among, terminal_beside, text_output
from .playback import Played, Wishes
from .recordings import open_recording
from .scenario.writer import scenario_text
from .summary.listing import counted, short_id
from .table import chance

_REACH = 1.0  # s from the time that is asked for, within which the nearest frame is taken


class Request(NamedTuple):
    """What to export, and where to."""

    time: float
    ids: Sequence[str]  # of the objects, whole or as the tables shorten them; none stands for all
    target: Path
    force: bool


def _nearest(frames: Iterable[Played], time: float, path: Path) -> Played:
    nearest = None
    for played in frames:
        if nearest and (played.scene, played.host) != (nearest.scene, nearest.host):
            raise InputError(
                f"{path}: several scenes or hosts have this time; choose with --scene and --host"
            )
        if nearest is None or abs(played.time - time) < abs(nearest.time - time):
            nearest = played
    if nearest is None:
        raise InputError(f"{path}: no frame lies within {_REACH:g} s of --at {time:g}")
    return nearest


def _kept(risks: RiskArray, scene: Scene, wanted: Sequence[str]) -> list[int]:
    """Places in `risks.objects`. Invalid objects, and those that cannot be hit, are not in the scene."""
    table = risks.objects
    places = ((scene.rows(table) >= 0) & table["valid"]).nonzero()[0].tolist()
    ids = {k: id_text(table["id"][k].tobytes(), table["id_type"][k]) for k in places}
    names = {k: {name, short_id(name)} for k, name in ids.items()}
    for name in wanted:
        if not any(name in own for own in names.values()):
            raise InputError(f"--object {name}: no such object was assessed in this frame")
    return [k for k in places if not wanted or names[k].intersection(wanted)]


def _description(name: str, played: Played) -> str:
    risks = played.assessment.risks
    run = [f"{role} {value}" for role, value in (("scene", played.scene), ("host", played.host)) if value]
    alarm, brake = ("on" if stage else "off" for stage in (risks.alarm, risks.brake))
    return printable(
        f"{', '.join([name, *run])} at {played.time:.3f} s, by collprob_ros {__version__}: "
        f"probability {chance(risks.probability)}, alarm {alarm}, brake {brake}."
    )


def export(
    path: Path, wishes: Wishes, chosen: Mapping[str, Any], request: Request, others: Sequence[Path] = ()
) -> None:
    """`others` are further inputs. Raises InputError."""
    around = wishes._replace(start=request.time - _REACH, end=request.time + _REACH)
    with open_recording(path, around, chosen) as source, np.errstate(all="ignore"):
        check_targets(files_among([request.target]), [*source.files, *others], force=request.force)
        played = _nearest(source, request.time, path)
    risks, scene = played.assessment.risks, played.assessment.scene
    if scene is None:
        raise InputError(f"{path}: the frame at {played.time:.3f} s could not be assessed: {risks.detail}")
    kept = _kept(risks, scene, request.ids)
    description = _description(path.resolve().name, played)
    text = scenario_text(description, risks, scene, Settings(chosen), kept)
    try:
        parse(text.encode())
    except ValueError as error:
        raise InputError(f"{request.target}: would be {error}; choose objects with --object") from error
    with text_output(request.target) as write:
        write(text)
    count = f"Exported {len(kept)} of {counted(len(risks.objects), 'object')}."
    notes = [*source.notes, *source.damage, description, count]
    print(*map(printable, notes), sep="\n", file=terminal_beside([request.target]))
