"""The reference sets: scenarios with the outcome of long simulations."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from collprob_ros.offline.scenario import Scenario, read_scenario

_DATA = Path(__file__).resolve().parents[1] / "test" / "data"
ENCOUNTERS = _DATA / "encounters.jsonl"  # 160, each with 100,000 paths
NEAR_MISSES = _DATA / "near_misses.jsonl"  # 64 from 1e-7 to 1e-2, by importance sampling, to within 2%


def cases(source: Path = ENCOUNTERS) -> Iterator[tuple[str, Scenario, dict[str, Any]]]:
    """Name, scenario and truth. Each scenario is read as a user's file is."""
    with tempfile.TemporaryDirectory() as folder:
        for line in source.read_text().splitlines():
            case = json.loads(line)
            path = Path(folder, "scenario.json")
            path.write_text(json.dumps(case["scenario"]))
            yield case["name"], read_scenario(path, {}), case["truth"]
