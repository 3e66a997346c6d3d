"""The settings of the live node's diagnostics."""

from .setting import Setting

LEVELS = ("ok", "warn", "error", "stale")  # in the order of DiagnosticStatus's numbers

NODE = [
    Setting(
        "diagnostics.alarm_level", "warn", "Level of the alarm diagnostic during an alarm", choices=LEVELS
    ),
    Setting(
        "diagnostics.degraded_level",
        "warn",
        "Level of the input diagnostic for invalid or late objects, and for other doubts",
        choices=LEVELS,
    ),
    Setting(
        "diagnostics.unknown_level",
        "error",
        "Level of the input diagnostic while frames cannot be assessed",
        choices=LEVELS,
    ),
]
