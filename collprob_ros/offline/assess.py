"""`collprob assess`: one scenario file to its result."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.result import describe_host, records, riskiest_first, summarize, threat_records
from collprob_ros.risk import CORNERS, SIDES, Risks, Simulation, assess, simulate

from .lines import known, objects_json, result_fields
from .scenario import Scenario
from .summary.listing import Listing, Row, amount, deceleration, short_id
from .table import chance, seconds

_UNAIDED_HEAD = (
    "object",
    "probability",
    "time to collision",
    "riskiest corner",
    "corners FL FR RL RR",
    "host front left right rear",
)
_THREAT_HEAD = ("object", "critical probability", "direction", "gap", "impact speed", "required deceleration")


def simulate_scenario(scenario: Scenario, paths: int, seed: int) -> list[Simulation]:
    """One for each object. Raises RiskError."""
    with np.errstate(all="ignore"):
        return simulate(
            scenario.host, scenario.objects, scenario.options, paths=paths, seed=seed, age=scenario.age
        )


def _simulated(simulation: Simulation) -> dict[str, Any]:
    return {
        "paths": len(simulation.first_time),
        "probability": simulation.probability,
        "standard_error": simulation.standard_error,
        "time_to_collision": known(simulation.time_to_collision),
        "corner_probability": dict(zip(CORNERS, simulation.corner_probability.tolist(), strict=True)),
        "side_probability": dict(zip(SIDES, simulation.side_probability.tolist(), strict=True)),
        "entries_per_side": dict(zip(SIDES, simulation.entries.mean(axis=0).tolist(), strict=True)),
        "repeat_probability": simulation.repeat_probability,
    }


def _answer(scenario: Scenario) -> tuple[RiskArray, Risks]:
    """As the monitor would give it."""
    host, objects, options = scenario.host, scenario.objects, scenario.options
    reaction = scenario.settings.reaction
    risks = assess(
        host, objects, options, points=scenario.padded_points(), age=scenario.age, reaction=reaction
    )
    index = np.arange(len(objects))
    found = records(risks, index, np.zeros(len(objects), dtype=bool))
    found["classification"] = scenario.classes
    answer = RiskArray(0, "", Status.OK, options.horizon, options.warning_time)
    order = riskiest_first(found)
    summarize(answer, found[order])
    threats = threat_records(risks, index, found, objects)
    threats["belief"] = np.where(found["valid"], scenario.beliefs, np.nan)
    answer.threats = threats[order]
    describe_host(answer, host, reaction)
    return answer, risks


def assess_scenario(
    scenario: Scenario, simulations: Sequence[Simulation] = ()
) -> tuple[dict[str, Any], Risks]:
    """The fields of its JSON line, with each object's simulation if there are any."""
    with np.errstate(all="ignore"):
        answer, risks = _answer(scenario)
    items = json.loads(objects_json(answer))
    times = {
        "mode": risks.times.mode(),
        "mean": risks.times.mean(),
        "threshold": risks.times.passes(scenario.options.corner_threshold),
    }
    for item, k in zip(items, answer.objects["index"], strict=True):
        del item["alarm"], item["brake"]  # these need time to pass
        item["id"] = scenario.ids[k]
        likely = item["time_to_collision"] is not None
        item["contact_time"] = {
            name: known(float(values[k, 0])) if likely else None for name, values in times.items()
        }
        item["samples"] = int(risks.samples[k])
        if count := len(scenario.points[k]):
            item["point_probability"] = [known(p) for p in risks.point_probability[k, :count].tolist()]
        if simulations:
            item["monte_carlo"] = _simulated(simulations[k])
    return result_fields(answer) | {"objects": items}, risks


def _unaided_rows(item: dict[str, Any]) -> list[Row]:
    """What happens if nobody reacts."""

    def row(name: str, values: dict[str, Any], probability: str, remark: str | None) -> Row:
        parts = (values[key].values() for key in ("corner_probability", "side_probability"))
        shares = [" ".join(map(chance, part)) for part in parts]
        return [name, probability, seconds(values["time_to_collision"]), remark, *shares]

    rows = [row(short_id(item["id"]), item, chance(item["probability"]), item["riskiest_corner"])]
    if simulated := item.get("monte_carlo"):
        estimate = f"{chance(simulated['probability'])} +- {simulated['standard_error']:.1g}"
        repeats = f"({simulated['repeat_probability']:.2%} enter twice)"
        rows.append(row("  simulated", simulated, estimate, repeats))
    if "point_probability" in item:
        rows.append(["  points", None, None, None, " ".join(map(chance, item["point_probability"])), None])
    return rows


def _threat_row(item: dict[str, Any]) -> Row:
    return [
        short_id(item["id"]),
        chance(item["critical_probability"]),
        item["direction"],
        amount(item["gap"], "m"),
        amount(item["impact_speed"], "m/s"),
        deceleration(item["required_deceleration"]),
    ]


def describe(fields: dict[str, Any]) -> str:
    """A result in words and tables."""
    items = fields["objects"]
    parts = [f"probability {chance(fields['probability'])} within {fields['horizon']:g} s"]
    if fields["detail"]:
        parts.append(fields["detail"])
    if items:
        unaided = Listing([*_UNAIDED_HEAD], [row for item in items for row in _unaided_rows(item)])
        threats = Listing([*_THREAT_HEAD], [_threat_row(item) for item in items])
        parts += [str(unaided), "", str(threats)]
    return "\n".join(parts)
