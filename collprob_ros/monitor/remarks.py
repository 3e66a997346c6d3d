"""What an answer with numbers says about its inputs."""

from __future__ import annotations

from collprob_ros.formats.codes import Flag, Status, id_text
from collprob_ros.formats.risks import RiskArray


def remark(answer: RiskArray, text: str, status: Status | None = None) -> None:
    """Add to the `detail`. A text with a status goes first, as it explains that."""
    parts = [answer.detail, text] if status is None else [text, answer.detail]
    answer.detail = "; ".join(filter(None, parts))
    if status is not None:
        answer.status = status


def objects_disagreement(answer: RiskArray, topic: str, *, relative: bool) -> str:
    """Empty unless some objects' rates were replaced. `relative` says that they were read as a radar's."""
    replaced = (answer.objects["flags"] & int(Flag.RATES_REPLACED)).nonzero()[0]
    if not len(replaced):
        return ""
    first = answer.objects[replaced[0]]
    name = id_text(first["id"].tobytes(), int(first["id_type"]))
    text = (
        f"{topic}: the reported velocity or yaw rate of {len(replaced)} of {len(answer.objects)} objects "
        f"disagrees with their poses, which count instead; by those, {name} moves at "
        f"{answer.threats['speed'][replaced[0]]:.1f} m/s"
    )
    if relative:
        text += "; if this radar sends velocity over ground, set input.radar_velocity"
    return text
