"""Many numbers as text, each with the fewest digits that give it back exactly.

orjson is ten times as fast as Python at that. pip brings it, and rosdep does not.
"""

from __future__ import annotations

import importlib.util

_HAS_ORJSON = importlib.util.find_spec("orjson") is not None


def spelt(numbers: list[float]) -> list[str]:
    """They must be finite. The form of an exponent may be 1e-7 or 1e-07."""
    if not (_HAS_ORJSON and numbers):
        return list(map(repr, numbers))
    import orjson

    return orjson.dumps(numbers).decode().strip("[]").split(",")
