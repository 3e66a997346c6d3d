"""The alarms that `replay` and `scan` list."""

import json
import math
import re

import pytest
from bagging import drive, write_bag
from journeys import CLOSING, FLEES_AT, FLIGHT, LAP, SPEED, journey
from rigs import AHEAD, LEAD, Rig, change, ns, run

from collprob_ros.formats.codes import Flag, FrameFlag, Status
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.playback import Played
from collprob_ros.offline.summary.listing import alarm_listing, headline, short_id
from collprob_ros.offline.summary.summary import Summary

GAPS = [14, 45, 8, 11]  # m at which each slower car speeds away; the second does so in good time


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return write_bag(tmp_path_factory.mktemp("alarms") / "bag", journey(GAPS))


@pytest.fixture(scope="module")
def replayed(bag):
    """What the terminal shows, the frames, and the alarms."""
    ran = run("replay", bag, "--jsonl", bag.with_name("frames"), "--alarms", bag.with_name("alarms"))
    files = (bag.with_name(name).read_text().splitlines() for name in ("frames", "alarms"))
    return ran.out, *([json.loads(line) for line in lines] for lines in files)


def test_each_switch_of_the_frames_is_one_alarm_with_the_nearest_miss_first(replayed):
    _, frames, alarms = replayed
    on = "".join("x" if frame["alarm"] or frame["brake"] else "." for frame in frames)
    stretches = [(found.start() / 10, len(found[0]) / 10) for found in re.finditer("x+", on)]
    assert sorted((alarm["start"], alarm["duration"]) for alarm in alarms) == stretches
    assert [int(alarm["id"], 16) for alarm in alarms] == [3, 4, 1]


def test_alarm_has_the_numbers_of_its_first_frame(replayed):
    for alarm in replayed[2]:
        number = int(alarm["id"], 16) - 1
        gap = GAPS[number] + CLOSING * (number * LAP + FLEES_AT - alarm["start"])
        names = ("gap", "host_speed", "speed", "impact_speed", "plain_time_to_collision")
        expected = [gap, SPEED, SPEED - CLOSING, CLOSING, gap / CLOSING]
        assert [alarm[name] for name in names] == pytest.approx(expected, rel=0.03)
        assert (alarm["class"], alarm["direction"], alarm["truncated"]) == ("car", "front", False)
        assert alarm["least_gap"] == pytest.approx(GAPS[number] - CLOSING**2 / (2 * FLIGHT), abs=0.1)
        assert f"threatened the host's front from {alarm['gap']:.1f} m away" in alarm["explanation"]
        assert f"threshold of {Settings()['alarm.threshold']:g}" in alarm["explanation"]


def test_terminal_leads_with_the_rates_and_ends_with_the_other_encounters(replayed):
    heading, alarms, others = replayed[0].split("\n\n")[1:]
    assert heading.startswith("3 alarms in 35.9 s and 0.54 km: 301 per hour, 5.6 per km;")
    assert re.findall(r"car (\w+)", alarms) == ["00000003", "00000004", "00000001"]
    assert "car 00000002" in others


def test_stretch_has_the_same_alarm_as_the_whole_run(bag, replayed):
    assert run("replay", bag, "--start", 18, "--end", 29, "--alarms", "-").lines == replayed[2][:1]


def test_scan_lists_every_alarm_whatever_its_top(bag, replayed, tmp_path):
    ran = run("scan", bag, "--results", tmp_path / "results", "--top", 1, "--alarms", "-")
    assert ran.lines == [{"bag": str(bag), **alarm} for alarm in replayed[2]]
    assert "3 alarms in 35.9 s and 0.54 km" in ran.err
    assert len(re.findall(r" front  ", ran.err)) == 3


def test_replay_that_assessed_nothing_fails_and_counts_no_alarms(tmp_path):
    ran = run("replay", write_bag(tmp_path / "bag", drive(2, odometry=None)), "--jsonl", tmp_path / "frames")
    assert (ran.status, "no frame could be assessed" in ran.err) == (3, True)
    assert "the risk is unknown" in ran.out
    assert "0 alarms" not in ran.out
    assert len((tmp_path / "frames").read_text().splitlines()) == 2


def answer(*bodies, on=(), brake=(), **fields):
    """A real assessment, with the alarm and the brake stage set for these ids."""
    rig = Rig()
    risks = rig.frame(list(bodies))
    ids = risks.objects["id"][:, -1].tolist()
    risks.objects["alarm"] = [number in on for number in ids]
    risks.threats["brake"] = [number in brake for number in ids]
    risks.alarm = bool(on)
    risks.brake = bool(brake)
    vars(risks).update(fields)
    return rig.last


def summarized(*runs):
    """Each run is its scene and its answers, at 10 Hz."""
    summary = Summary(Settings())
    for scene, answers in runs:
        for k, assessment in enumerate(answers):
            summary.add(Played(ns(k / 10), k / 10, assessment, scene, scene and "7"))
    summary.end_run()
    return summary


def test_no_number_of_alarms_is_too_many():
    summary = summarized((None, [answer(AHEAD, on=[1]), answer(AHEAD)] * 130))
    assert len(alarm_listing(summary.alarms()).rows) == 130


def test_alarm_ends_with_its_run_and_names_it():
    alarmed = answer(AHEAD, on=[1])
    summary = summarized(("north", [answer(AHEAD), alarmed, alarmed]), ("south", [alarmed] * 4))
    listing = alarm_listing(summary.alarms())
    assert listing.head[:4] == ["scene", "host", "start", "duration"]
    assert [row[:4] for row in listing.rows] == [
        ["north", "7", "0.10 s", "0.1 s"],
        ["south", "7", "0.00 s", "0.3 s"],
    ]
    assert [alarm.truncated for alarm in summary.alarms()] == [True, True]
    assert (summary.exposure.duration, summary.exposure.distance) == pytest.approx((0.5, 7.5))


def test_worst_object_describes_an_alarm_that_another_one_raised():
    far, near = change(AHEAD, position=30 + 0j), change(AHEAD, id=2)
    answers = [answer(far, on=[1]), answer(far, near, on=[1, 2], brake=[2]), answer()]
    (alarm,) = summarized((None, answers)).alarms()
    assert (int(alarm.id, 16), alarm.other_ids, alarm.stage) == (2, [f"{1:032x}"], "brake")
    assert (alarm.start, alarm.object_start, alarm.brake_start, alarm.duration) == (0, 0.1, 0.1, 0.2)
    assert alarm.gap == pytest.approx(11.5)
    assert re.search("25.5 m away.*car 00000002, followed after 0.1 s.*11.5 m away", alarm.explanation)


def test_changed_id_is_still_the_same_object():
    answers = [answer(change(AHEAD, position=17 + 0j), on=[1]), answer(change(AHEAD, id=2), on=[2])]
    (alarm,) = summarized((None, answers)).alarms()
    assert (int(alarm.id, 16), alarm.gap, alarm.least_gap) == pytest.approx((1, 12.5, 11.5))


def test_driving_through_a_remembered_object_is_no_contact():
    ghost = answer(change(AHEAD, position=2 + 0j), on=[1])
    ghost.risks.objects["flags"] = Flag.REMEMBERED
    (alarm,) = summarized((None, [answer(AHEAD, on=[1]), ghost])).alarms()
    assert (alarm.least_gap, alarm.flags) == (pytest.approx(11.5), ["remembered"])


def test_brake_for_an_unknown_risk_is_listed_with_its_cause():
    blind = Rig().monitor.unknown(ns(0), Status.ODOMETRY_LATE, "the odometry is 2 s old")
    blind.risks.brake = True
    (alarm,) = summarized((None, [answer(), blind, answer()])).alarms()
    assert (alarm.id, alarm.stage, alarm.least_gap) == (None, "brake", None)
    assert "the odometry is 2 s old" in alarm.explanation


def test_rates_leave_out_what_is_unknown():
    unknown = answer(probability=math.nan)
    assert summarized((None, [answer()] * 3 + [unknown] * 50)).exposure.duration == pytest.approx(0.2)
    relative = summarized((None, [answer(LEAD, flags=FrameFlag.RELATIVE)] * 11))
    assert relative.headline() == "0 alarms in 1.0 s: 0 per hour."
    assert headline([], 0.0, 0.0) == "0 alarms in 0.0 s and 0.00 km."


def test_host_without_odometry_is_not_said_to_stand():
    (alarm,) = summarized((None, [answer(AHEAD, on=[1], flags=FrameFlag.RELATIVE, host_speed=0.0)])).alarms()
    assert alarm.host_speed is None
    assert "relative to the host" in alarm.explanation


def test_notes_tell_of_replaced_rates_although_the_status_is_ok():
    details = [f"/odom: the twist says 0 m/s, and the poses {speed} m/s" for speed in (14.9, 15.1)]
    answers = [answer(LEAD, detail=text, flags=FrameFlag.HOST_RATES_REPLACED) for text in details]
    answers[0].risks.objects["flags"] = Flag.REMEMBERED
    assert summarized((None, answers)).caveats.notes() == [
        "in 2 of 2 frames, the odometry's twist disagreed with its poses, which counted instead",
        details[0],
        "in 1 of 2 frames, an object was missing from the input, and was carried on from earlier frames",
    ]


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("8f14e45fceea167a5a36dedd4bea2543", "8f14e45f"),
        (f"{26:032x}", "0000001a"),
        ("1a".ljust(32, "0"), "1a000000"),
        ("123456789012", "123456789012"),
    ],
)
def test_only_uuids_are_shortened_and_they_keep_what_differs(name, short):
    assert short_id(name) == short
