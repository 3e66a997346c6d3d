"""The diagnostics' levels, and what Autoware's graph makes of them."""

import math

import pytest
import yaml
from rigs import AHEAD, LEAD, ROOT, Rig, change

from collprob_ros.formats.codes import Status
from collprob_ros.node.diagnostics import statuses

OK, WARN, ERROR, STALE = range(4)
INVALID = change(LEAD, id=9, position=complex(math.nan))


def levels(rig, risks):
    found = statuses("collprob", risks, rig.monitor.settings, "", {})
    return {status["name"]: status["level"] for status in found}


def may_drive(levels):
    """By the rules of Autoware's aggregator: `and` is the worst level, and a mode needs OK."""
    units = yaml.safe_load((ROOT / "config/autoware_diagnostics.yaml").read_text())["units"]
    by_path = {unit["path"]: unit for unit in units}

    def level(unit):
        if unit["type"] == "diag":
            return levels.get(f"{unit['node']}: {unit['name']}", STALE)
        if unit["type"] == "link":
            return level(by_path[unit["link"]])
        if unit["type"] == "warn-to-ok":
            return {WARN: OK}.get(level(unit["item"]), level(unit["item"]))
        assert unit["type"] == "and"
        return max(map(level, unit["list"]))

    return level(by_path["/collprob"]) == OK


@pytest.mark.parametrize("bodies", [[], [LEAD, INVALID], [INVALID]])
def test_an_invalid_object_does_not_stop_the_car(bodies):
    rig = Rig()
    found = levels(rig, rig.frame(bodies))
    assert (found["collprob: input"], found["collprob: brake"]) == (WARN if bodies else OK, OK)
    assert may_drive(found)


def test_brake_stops_the_car_and_alarm_does_not():
    rig = Rig()
    risks = rig.frame([AHEAD])
    risks.alarm, risks.brake = True, False
    assert list(levels(rig, risks).values()) == [OK, WARN, OK]
    assert may_drive(levels(rig, risks))
    risks.brake = True
    assert list(levels(rig, risks).values()) == [OK, WARN, ERROR]
    assert not may_drive(levels(rig, risks))


@pytest.mark.parametrize(("setting", "level", "drives"), [("error", ERROR, False), ("warn", WARN, True)])
def test_whether_blindness_stops_the_car_is_a_setting(setting, level, drives):
    rig = Rig(diagnostics__unknown_level=setting)
    found = levels(rig, rig.monitor.unknown(0, Status.OBJECTS_MISSING, "none").risks)
    assert (list(found.values()), may_drive(found)) == ([level, STALE, WARN], drives)


def test_a_node_that_has_heard_nothing_does_not_let_the_car_drive():
    assert not may_drive(levels(Rig(), None))


def test_the_other_levels_are_settings():
    rig = Rig(diagnostics__alarm_level="error", diagnostics__degraded_level="ok")
    risks = rig.frame([LEAD, INVALID])
    risks.alarm = True
    assert list(levels(rig, risks).values()) == [OK, ERROR, OK]
