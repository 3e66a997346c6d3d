"""What a reader needs to know of the settings to repeat a run."""

from __future__ import annotations

from typing import Any

from collprob_ros.monitor.settings.values import Settings


def settings_that_differ(settings: Settings) -> dict[str, Any]:
    """From the defaults."""
    defaults = Settings()
    return {name: value for name, value in settings.items() if value != defaults[name]}
