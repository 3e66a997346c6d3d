"""When the alarm comes and goes."""

import math
import runpy

import numpy as np
import pytest
from dialects import AUTOWARE, BRIDGE, NATIVE, TRACKER
from episodes import built_in, lead, monitored
from messages import DETECTED, TRACKED
from rigs import AHEAD, HOST, ROOT, Rig, change, later

from collprob_ros.drives import DRIVES
from collprob_ros.formats.objects.listing import number_ids
from collprob_ros.monitor.alarm.latches import Alarm, Signals
from collprob_ros.monitor.settings.values import Settings

SETTINGS = Settings(
    {"alarm.threshold": 0.6, "alarm.hysteresis": 0.5, "alarm.on_delay": 0.2, "alarm.off_delay": 0.3}
)


def signals(level, *, due=False, overdue=True, in_the_way=False, believed=True, gap=10.0):
    values = 10 + 0j, 0j, level, believed, True, due, overdue, in_the_way, gap
    return Signals(number_ids(np.ones(1)), *(np.array([value]) for value in values))


def alarms(probabilities, period=0.1):
    alarm, found = Alarm(), ""
    for step, value in enumerate(probabilities):
        (on,), _ = alarm.update(step * period, signals(value), 10.0, SETTINGS)
        assert on == alarm.on
        found += "#" if on else "."
    return found


@pytest.mark.parametrize(
    ("probabilities", "expected"),
    [
        ([0.7, 0.7, 0.7, 0.7], "..##"),
        ([0.7, 0.7, 0.5, 0.7, 0.7], "....."),
        ([0.7] * 3 + [0.4] * 6, "..#######"),
        ([0.7] * 3 + [0.2] * 5, "..####.."),
        ([0.7] * 3 + [0.2, 0.2, 0.4, 0.2, 0.2], "..######"),
        ([0.7] * 3 + [math.nan] * 6, "..#######"),
    ],
    ids=["on delay", "blip", "hysteresis", "off delay", "dip", "unknown"],
)
def test_threshold_delays_and_hysteresis(probabilities, expected):
    assert alarms(probabilities) == expected


def test_delays_are_in_message_time():
    assert alarms([0.7] * 6, period=0.05) == "....##"


@pytest.mark.parametrize("kind", [TRACKED, DETECTED])
def test_change_of_track_id_does_not_drop_it(kind):
    rig, found = Rig(kind), []
    for step in range(10):
        bodies = [later(change(AHEAD, id=step + 1), step / 10), change(AHEAD, id=99, position=300j)]
        risks = rig.frame(bodies[:: (-1) ** step], later(HOST, step / 10), step / 10)
        found.append([risks.alarm, *risks.objects["alarm"]])
    assert found[2:] == [[True, True, False]] * 8


def test_alarm_outlasts_a_lost_track_by_the_off_delay_and_holds_while_unknown():
    rig = Rig(alarm__off_delay=0.3, brake__off_delay=0.3, tracks__memory_time=0)
    for step in range(3):
        rig.frame([later(AHEAD, step / 10)], later(HOST, step / 10), step / 10)
    assert rig.send(b"garbled").alarm
    assert [rig.frame([], time=step / 10).alarm for step in range(3, 8)] == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("dialect", "seed"),
    [(TRACKER, 11), (NATIVE, 12), (BRIDGE, 13), (AUTOWARE, 14)],
    ids=["tracker", "native", "bridge", "autoware"],
)
@pytest.mark.parametrize("name", DRIVES)
def test_encounters_after_euro_ncap(name, dialect, seed):
    episode = built_in(name, dialect, seed)
    answers = monitored(episode, Settings())
    alarm = np.array([risks.alarm for risks in answers])
    assert episode.collides == DRIVES[name].collides
    if episode.collides:
        assert lead(episode.times, alarm) >= 1.2 - 1e-9
    else:
        assert not any(risks.alarm or risks.brake for risks in answers)


def test_example_runs_every_encounter(capsys):
    runpy.run_path(str(ROOT / "examples/ncap.py"))
    outcomes = [line.split()[1] for line in capsys.readouterr().out.splitlines()]
    assert outcomes == ["warns" if drive.collides else "no" for drive in DRIVES.values()]
