"""`collprob replay` and `scan` on track tables."""

import json

import pytest
import tabling
from rigs import Rig, change, run
from tabling import CAR, TRUCK, plain_rows, samples, without, write

from collprob_ros.formats.compose import NATIVE_TYPE
from collprob_ros.offline.playback import Wishes
from collprob_ros.offline.recordings import find_recordings, open_recording


def play(path, chosen=None, **wishes):
    with open_recording(path, Wishes(**wishes), chosen or {}) as source:
        played = list(source)
        assert source.frames == len(played)
    return played


def probabilities(played):
    return [one.assessment.risks.probability for one in played]


@pytest.mark.parametrize("variances", [False, True])
def test_same_numbers_as_the_messages_give(tmp_path, variances):
    extra = {"var_x": 0.3, "var_y": 0.3, "var_vx": 0.1, "var_vy": 0.1} if variances else {}
    truck = change(TRUCK, variances=(0.3, 0.1, 0.0, 0.01, 0.0)) if variances else TRUCK
    rig = Rig(NATIVE_TYPE, host__length=CAR.length, host__width=CAR.width)
    found = samples([CAR, truck])
    expected = [
        rig.frame([other], host, time).probability
        for (_, time, host), (_, _, other) in zip(found[::2], found[1::2], strict=True)
    ]
    assert 0.05 < expected[0] < 0.95
    path = write(tmp_path / "t.csv", [row | extra for row in plain_rows()])
    lines = run("replay", path, "--jsonl", "-").lines
    assert [line["probability"] for line in lines] == pytest.approx(expected, abs=1e-6)
    assert [line["stamp"] for line in lines] == pytest.approx([k / 10 for k in range(1, 13)])


def test_scenes_play_in_the_tables_order_and_forget_each_other(tmp_path):
    played = play(write(tmp_path / "t.csv", plain_rows(scene="z") + plain_rows(scene="a")))
    assert [(one.scene, one.host) for one in played] == [("z", "1")] * 12 + [("a", "1")] * 12
    assert probabilities(played[:12]) == probabilities(played[12:])
    assert [one.recorded for one in played] == sorted({one.recorded for one in played})
    assert {one.scene for one in play(tmp_path / "t.csv", scene="a")} == {"a"}


def test_vehicles_take_turns_each_with_its_own_box(tmp_path):
    path = write(tmp_path / "t.csv", without(plain_rows(), "role"))
    played = play(path, {"wheel_base": 2.0, "host.center_offset": 1.0})[::12]
    assert [(one.host, one.assessment.scene.host.length) for one in played] == [("1", 4.2), ("2", 11.0)]
    assert probabilities(play(path, host="2"))[0] == probabilities(played)[1]


def test_host_without_a_size_has_the_users_or_that_of_its_class(tmp_path):
    path = write(tmp_path / "t.csv", without(plain_rows(), "length", "width"))
    box = play(path, {"host.width": 2.2}, host="2")[0].assessment.scene.host
    assert (box.length, box.width) == (9.0, 2.2)


def test_positions_alone_find_the_crash(tmp_path):
    found = tabling.jittered(samples([CAR, change(TRUCK, position=145 - 20j, velocity=10 + 0j)], 36), 0.03)
    rows = [{name: row[name] for name in ("time", "id", "x", "y")} for row in plain_rows(found)]
    risks = [one.assessment.risks for one in play(write(tmp_path / "t.csv", rows), host="1")]
    assert risks[0].status.name == "ODOMETRY_MISSING"
    assert not any(one.alarm for one in risks[:10])
    assert all(one.alarm for one in risks[-5:])


def test_row_without_a_position_is_unknown_and_not_safe(tmp_path):
    rows = plain_rows()
    rows[7]["x"] = ""
    statuses = [one.assessment.risks.status.name for one in play(write(tmp_path / "t.csv", rows))]
    assert statuses == ["OK"] * 3 + ["DEGRADED"] + ["OK"] * 8


def test_bodies_that_are_not_sampled_together_still_meet(tmp_path):
    apart = samples([CAR]) + [(k, t - 0.03, tabling.later(body, -0.03)) for k, t, body in samples([TRUCK])]
    expected = probabilities(play(write(tmp_path / "a.csv", plain_rows())))
    assert probabilities(play(write(tmp_path / "b.csv", plain_rows(apart)))) == pytest.approx(
        expected, abs=1e-6
    )


def test_ids_of_text_and_seconds_since_1970_are_kept(tmp_path):
    rows = [row | {"id": f"veh_{row['id']}", "time": f"{1.7e9 + row['time']:.1f}"} for row in plain_rows()]
    line = run("replay", write(tmp_path / "t.csv", rows), "--host", "veh_1", "--jsonl", "-").lines[2]
    assert (line["stamp"], line["objects"][0]["id"]) == (1700000000.3, "veh_2")


def test_a_stretch_has_the_numbers_of_the_whole_run(tmp_path):
    path = write(tmp_path / "t.csv", plain_rows(tabling.jittered(samples(), 0.1)))
    assert probabilities(play(path, start=0.5, end=0.8)) == probabilities(play(path))[4:8]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--host", "7"], "not among the ids 1, 2"),
        (["--scene", "onee"], "did you mean one?"),
        (["--start", "50"], "its frames are from 0.1 to 1.2 s"),
        (["--force", "--csv", "{}"], "input"),
    ],
)
def test_bad_choice_gets_one_line(tmp_path, arguments, cause):
    path = write(tmp_path / "t.csv", plain_rows())
    ran = run("replay", path, *(argument.format(path) for argument in arguments))
    assert (ran.status, ran.err.count("\n"), cause in ran.err) == (1, 1, True)


def test_scan_finds_tables_and_not_what_lies_beside_them(tmp_path):
    tables = [
        write(tmp_path / "01_tracks.csv", tabling.high_d_rows(samples(rate=25))),
        write(tmp_path / "a" / "T.CSV", plain_rows()),
        write(tmp_path / "b" / "vehicle_tracks_000.csv", tabling.interaction_rows(samples([CAR]))),
    ]
    write(tmp_path / "01_tracksMeta.csv", [{"id": 2, "width": 11, "height": 2.5, "class": "Truck"}])
    write(tmp_path / "b" / "pedestrian_tracks_000.csv", tabling.interaction_rows(samples([TRUCK])))
    assert run("replay", tables[1], "--csv", tmp_path / "risks.csv").status == 0
    results = tmp_path / "scan.jsonl"
    assert run("scan", tmp_path, "--results", results, "--csv", tmp_path / "all.csv", "--jobs", 1).status == 0
    assert sorted(json.loads(line)["frames"] for line in results.read_text().splitlines()) == [12, 24, 24]
    assert list(find_recordings(tmp_path, Wishes())) == tables


def test_scan_with_the_users_names_passes_over_no_table(tmp_path):
    renamed = [{"t": row["time"], **row} for row in plain_rows()]
    tables = [write(tmp_path / "a.csv", without(renamed, "time")), write(tmp_path / "b.csv", plain_rows())]
    assert list(find_recordings(tmp_path, Wishes(columns=("time=t",)))) == tables
    assert "did you mean time?" in run("scan", tmp_path, "--column", "tim=t").err


@pytest.mark.parametrize(
    ("name", "hosts", "frames"), [("carla", 60, 25223), ("ngsim", 67, 2961), ("quadris", 132, 13097)]
)
def test_recorded_tables_need_no_flag(recordings, name, hosts, frames):
    with open_recording(recordings / f"{name}_tracks.csv.gz", Wishes(), {}) as source:
        assert (source.frames, f"{hosts} hosts" in source.notes[0]) == (frames, True)
        assert next(iter(source)).assessment.risks.status.name == "OK"
