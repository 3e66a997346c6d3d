"""The reference of all settings, as Markdown. `docs/settings.md` ends with it."""

from __future__ import annotations

from collprob_ros.monitor.settings.classes import GROUPS, Defaults
from collprob_ros.monitor.settings.declaration import DECLARED, SECTIONS
from collprob_ros.monitor.settings.setting import Setting

from .table import markdown


def _allowed(setting: Setting) -> str:
    if setting.limits:
        return f"{setting.limits[0]:g} to {setting.limits[1]:g} {setting.unit}".strip()
    return (
        "`auto`, or a type"
        if setting.name == "input.type"
        else ", ".join(f"`{choice}`" for choice in setting.choices)
    )


def settings_reference() -> str:
    """One table for each section."""
    parts = []
    for title, section in SECTIONS.items():
        if title == "Classes":
            fields = [DECLARED[f"classes.car.{name}"] for name in Defaults._fields]
            rows = [
                [
                    f"`classes.CLASS.{name}`",
                    *(f"{group[k]:g}" for group in GROUPS.values()),
                    _allowed(s),
                    s.description,
                ]
                for k, (name, s) in enumerate(zip(Defaults._fields, fields, strict=True))
            ]
            text = markdown(["Setting", *(f"`{name}`" for name in GROUPS), "Allowed", "Meaning"], rows)
        else:
            rows = [
                [f"`{s.name}`", f"`{str(s.default).lower()}`", _allowed(s), s.description] for s in section
            ]
            text = markdown(["Setting", "Default", "Allowed", "Meaning"], rows)
        parts.append(f"## {title}\n\n{text}\n")
    return "\n".join(parts)
