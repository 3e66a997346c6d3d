"""The settings as text: their reference, with which `docs/settings.md` ends, and their values in effect."""

from __future__ import annotations

import textwrap

from collprob_ros.monitor.settings.classes import GROUPS, Defaults
from collprob_ros.monitor.settings.declaration import DECLARED, SECTIONS
from collprob_ros.monitor.settings.effects import VEHICLE_INFO
from collprob_ros.monitor.settings.setting import Setting, Value
from collprob_ros.monitor.settings.values import Settings

from .parameters import Choice
from .table import markdown, table

_INDENT = " " * 6


def _allowed(setting: Setting) -> str:
    if setting.limits:
        return f"{setting.limits[0]:g} to {setting.limits[1]:g} {setting.unit}".strip()
    if setting.name == "input.type":
        return "`auto`, or a type"
    return ", ".join(f"`{choice}`" for choice in setting.choices)


def _class_table() -> str:
    rows = []
    for name in Defaults._fields:
        setting = DECLARED[f"classes.car.{name}"]
        defaults = [f"{getattr(group, name):g}" for group in GROUPS.values()]
        rows.append([f"`classes.CLASS.{name}`", *defaults, _allowed(setting), setting.description])
    return markdown(["Setting", *(f"`{name}`" for name in GROUPS), "Allowed", "Meaning"], rows)


def _section_table(section: list[Setting]) -> str:
    rows = [[f"`{s.name}`", f"`{str(s.default).lower()}`", _allowed(s), s.description] for s in section]
    return markdown(["Setting", "Default", "Allowed", "Meaning"], rows)


def settings_reference() -> str:
    """As Markdown, with one table for each section."""
    return "\n".join(
        f"## {title}\n\n{_class_table() if title == 'Classes' else _section_table(section)}\n"
        for title, section in SECTIONS.items()
    )


def _with_unit(setting: Setting, value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g} {setting.unit}".strip() if isinstance(value, float) else str(value)


def plain_reference(width: int) -> str:
    """For a terminal with that many columns."""
    lines = []
    for title, section in SECTIONS.items():
        lines += ["", title]
        for setting in section:
            allowed = _allowed(setting).replace("`", "")
            text = f"{setting.description} ({allowed})" if allowed else setting.description
            lines.append(f"  {setting.name} = {_with_unit(setting, setting.default)}")
            lines += textwrap.wrap(text, width, initial_indent=_INDENT, subsequent_indent=_INDENT)
    return "\n".join(lines[1:])


def values_in_effect(choice: Choice) -> str:
    """Those that were given come first, each with its source."""
    settings = Settings(choice.values)
    values = dict(settings)
    sources = dict(choice.sources)
    for measure, (replaced, _) in VEHICLE_INFO.items():
        if settings[measure]:
            for name in replaced:
                values[name] = getattr(settings.host_box, name.removeprefix("host.")).real
                sources[name] = "vehicle_info"
    rows = [
        [name, _with_unit(DECLARED[name], values[name]), sources.get(name, "default")]
        for name in sorted(DECLARED, key=lambda name: name not in sources)
    ]
    host = settings.describe_host()
    return f"{table(('setting', 'value', 'from'), rows)}\n\n{host[0].upper()}{host[1:]}."
