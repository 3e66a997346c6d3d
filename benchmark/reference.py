"""The reference set: 160 scenarios, each with the outcome of 100,000 simulated paths."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from collprob_ros.offline.scenario import Scenario, read_scenario

CASES = Path(__file__).resolve().parents[1] / "test" / "data" / "encounters.jsonl"


def cases() -> Iterator[tuple[str, Scenario, dict[str, Any]]]:
    """Name, scenario and truth. Each scenario is read as a user's file is."""
    with tempfile.TemporaryDirectory() as folder:
        for line in CASES.read_text().splitlines():
            case, path = json.loads(line), Path(folder, "scenario.json")
            path.write_text(json.dumps(case["scenario"]))
            yield case["name"], read_scenario(path, {}), case["truth"]
