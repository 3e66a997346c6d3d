"""Recorded frames through the real node, and the same through replay."""

import numpy as np
import pytest
from bagging import write_bag
from episodes import START, built_in, lead, recorded
from messages import CARLA, PREDICTED, TRACKED
from rigs import run

from collprob_ros.formats.codes import Status
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.bags.bag import Bag

AUTOWARE = {"host__length": 4.89, "host__width": 1.896, "host__center_offset": 1.345}


def replayed(bag, **settings):
    ran = run(
        "replay", bag, "--jsonl", "-", *(f"--set={k.replace('__', '.')}={v}" for k, v in settings.items())
    )
    assert ran.status == 0, ran.err
    return ran.lines


def assert_same(answer, line):
    assert (Status(answer.status).name.lower(), answer.alarm) == (line["status"], line["alarm"])
    assert answer.probability == pytest.approx(line["probability"], abs=1e-12)
    for item, fields in zip(answer.objects, line["objects"], strict=True):
        assert bytes(item.id).hex() == fields["id"]
        assert list(item.corner_probability) == pytest.approx(
            list(fields["corner_probability"].values()), abs=1e-12
        )
        assert item.time_to_collision == pytest.approx(
            float(np.float64(fields["time_to_collision"])), nan_ok=True
        )


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("bicycles_overtaking", Status.OK),
        ("bus_late_odometry", Status.OBJECTS_LATE),
        ("car_behind_left", Status.OK),
        ("car_in_next_lane", Status.OK),
        ("two_cars_many_paths", Status.OK),
    ],
)
def test_autoware_snapshot(start, recordings, name, status):
    path = recordings / "autoware_snapshots" / name
    with Bag(path) as bag:
        data = {topic.type: message for topic, _, message in bag.messages(bag.counts)}
    feed = start(PREDICTED, **AUTOWARE)
    answer = feed.ask(data[ODOMETRY_TYPE], data[PREDICTED])
    assert (answer.status, answer.alarm) == (status, False)
    assert len(answer.objects) > 0
    # Nothing in these scenes is on a collision course.
    assert all(item.valid and 0 <= item.probability < 0.5 for item in answer.objects)
    assert_same(answer, replayed(path, **AUTOWARE)[0])


@pytest.mark.parametrize(
    ("scene", "crash"), [("run1_swerve_tf_tf_15_10/0", True), ("run1_uturn_tf_lf_innermost_10/0", False)]
)
def test_carla_crash_and_clear_pass(start, recordings, scene, crash):
    episode = next(episode for episode in recorded("carla", recordings) if episode.name == scene)
    distance = [abs(frame.host.position - frame.others[0].position) for frame in episode.frames]
    end = len(distance) if crash else int(np.argmin(distance)) + 20
    feed = start(CARLA, host__length=4.514, host__width=2.007)
    answers = [feed.ask(*pair) for pair in episode.messages[end - 100 : end]]
    alarm = np.array([answer.alarm for answer in answers])
    assert episode.collides == crash
    assert {answer.status for answer in answers} == {Status.OK}
    if crash:
        assert answers[0].warning_probability < 0.01
        assert answers[-20].probability > 0.9
        assert lead(episode.times[end - 100 : end], alarm) >= 1.0
    else:
        assert not alarm.any()


def test_replay_gives_the_numbers_of_the_live_node(start, tmp_path):
    episode, feed = built_in("braking_50", TRACKED, 0), start()
    records = []
    for frame, (odometry, objects) in zip(episode.frames, episode.messages, strict=True):
        time = START + round(frame.time * 1e9)
        records += [("/odom", ODOMETRY_TYPE, time, odometry), ("/objects", TRACKED, time + 1, objects)]
    lines = replayed(write_bag(tmp_path / "bag", records))
    for pair, line in zip(episode.messages, lines, strict=True):
        assert_same(feed.ask(*pair), line)
    assert (lines[0]["alarm"], lines[-1]["alarm"]) == (False, True)
