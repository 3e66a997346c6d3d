"""`collprob assess`: one scenario file to its result."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from collprob_ros.formats.codes import Status
from collprob_ros.formats.risks import RiskArray
from collprob_ros.monitor.alarm.straight import straight_threats
from collprob_ros.monitor.result import records, riskiest_first, summarize
from collprob_ros.risk import CORNERS, SIDES, Risks, Simulation, assess, simulate

from .lines import known, objects_json, result_fields
from .scenario import Scenario
from .table import chance, seconds, table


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


def assess_scenario(scenario: Scenario, paths: int = 0, seed: int = 0) -> tuple[dict[str, Any], Risks]:
    """The fields of its JSON line, with a simulation of each object if `paths` asks for one."""
    host, objects, options = scenario[:3]
    with np.errstate(all="ignore"):
        risks = assess(host, objects, options, points=scenario.padded_points())
        simulations = simulate(host, objects, options, paths=paths, seed=seed) if paths else []
    found = records(risks, np.arange(len(objects)), np.zeros(len(objects), dtype=bool))
    found["classification"] = scenario.classes
    answer = RiskArray(0, "", Status.OK, options.horizon, options.warning_time)
    summarize(answer, found[riskiest_first(found)])
    straight_threats(answer, host, objects)
    fields = result_fields(answer) | {"objects": json.loads(objects_json(answer))}
    times = {
        "mode": risks.times.mode(),
        "mean": risks.times.mean(),
        "threshold": risks.times.passes(options.corner_threshold),
    }
    for item, k in zip(fields["objects"], answer.objects["index"], strict=True):
        del item["alarm"], item["brake"], item["belief"]
        item["id"] = scenario.ids[k]
        likely = item["time_to_collision"] is not None
        item["contact_time"] = {
            name: known(float(values[k, 0])) if likely else None for name, values in times.items()
        }
        item["samples"] = int(risks.samples[k])
        if len(scenario.points[k]):
            item["point_probability"] = [
                known(p) for p in risks.point_probability[k, : len(scenario.points[k])].tolist()
            ]
        if simulations:
            item["monte_carlo"] = _simulated(simulations[k])
    return fields, risks


def describe(fields: dict[str, Any]) -> str:
    """A result in words and a table."""
    rows = []
    for item in fields["objects"]:
        variants = [(item["id"], item, chance(item["probability"]), item["riskiest_corner"])]
        if simulated := item.get("monte_carlo"):
            estimate = f"{chance(simulated['probability'])} +- {simulated['standard_error']:.1g}"
            variants.append(
                ("  simulated", simulated, estimate, f"({simulated['repeat_probability']:.2%} enter twice)")
            )
        for name, values, probability, remark in variants:
            parts = (
                " ".join(map(chance, values[key].values()))
                for key in ("corner_probability", "side_probability")
            )
            rows.append([name, probability, seconds(values["time_to_collision"]), remark, *parts])
        if "point_probability" in item:
            rows.append(
                ["  points", None, None, None, " ".join(map(chance, item["point_probability"])), None]
            )
    head = (
        "object",
        "probability",
        "time to collision",
        "riskiest corner",
        "corners FL FR RL RR",
        "host front left right rear",
    )
    summary = f"probability {chance(fields['probability'])} within {fields['horizon']:g} s"
    return "\n".join(filter(None, [summary, fields["detail"], table(head, rows) if rows else ""]))
