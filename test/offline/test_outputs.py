"""What `collprob replay` writes."""

import collections
import csv
import json
import math
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from bagging import drive, write_bag
from messages import encode
from rigs import AHEAD, DATA, HOST, LEAD, Rig, change, ns, run
from rosbags.highlevel import AnyReader

import collprob_ros
from collprob_ros.formats.compose import odometry_fields
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.lines import cell, frame_line
from collprob_ros.offline.playback import Played

FLAGS = ("--jsonl", "--csv", "--output", "--report", "--alarms")


@pytest.fixture
def bag(tmp_path):
    return write_bag(
        tmp_path / "bag", drive(8, bodies=[change(LEAD, id=2), AHEAD, change(LEAD, id=3, length=-1)])
    )


def test_csv_starts_with_the_released_columns_and_agrees_with_json_in_every_cell(bag):
    lines = run("replay", bag, "--jsonl", "-").lines
    rows = list(csv.DictReader(run("replay", bag, "--csv", "-").out.splitlines()))
    released = (DATA / "first_release/frames.csv").read_text().splitlines()[0].split(",")
    assert list(rows[0])[: len(released)] == released
    pairs = [(line, item) for line in lines for item in line["objects"]]
    for row, (line, item) in zip(rows, pairs, strict=True):
        expected = {"scene": None, "host": None} | line | item | {"flags": " ".join(item["flags"])}
        expected |= {f"frame_{name}": line[name] for name in ("probability", "alarm", "brake")}
        for part in ("corner", "side"):
            expected |= {f"{part}_{name}": value for name, value in item[f"{part}_probability"].items()}
        assert row == {name: "" if expected[name] is None else str(cell(expected[name])) for name in row}


def test_deceleration_that_cannot_avoid_contact_is_neither_null_nor_infinite():
    rig = Rig()
    rig.frame([AHEAD, change(LEAD, id=2)]).threats["required_deceleration"] = [math.inf, math.nan]
    line = json.loads(frame_line(Played(0, 0.0, rig.last)), parse_constant=pytest.fail)
    assert [item["required_deceleration"] for item in line["objects"]] == [999, None]


def test_frame_without_objects_has_a_whole_csv_row(tmp_path):
    bag = write_bag(tmp_path / "bag", drive(1, bodies=[]))
    head, row = csv.reader(run("replay", bag, "--csv", "-").out.splitlines())
    cells = dict(zip(head, row, strict=True))
    assert [cells[name] for name in ("status", "id", "frame_brake", "host_speed")] == [
        "ok",
        "",
        "false",
        "15.0",
    ]


@pytest.mark.parametrize("name", ["out", "out.mcap"])
def test_all_files_hold_the_same_numbers(bag, tmp_path, name):
    assert (
        run(
            "replay", bag, "--jsonl", tmp_path / "a", "--csv", tmp_path / "b", "--output", tmp_path / name
        ).status
        == 0
    )
    lines = [json.loads(line) for line in (tmp_path / "a").read_text().splitlines()]
    rows = list(csv.DictReader((tmp_path / "b").read_text().splitlines()))
    items = [item for line in lines for item in line["objects"]]
    assert [float(row["probability"]) if row["probability"] else None for row in rows] == [
        item["probability"] for item in items
    ]
    assert items[2]["corner_probability"]["front_left"] is items[2]["probability"] is None
    with AnyReader([tmp_path / name]) as reader:
        topics = collections.defaultdict(list)
        for connection, _, data in reader.messages():
            topics[connection.topic.split("/")[-1]].append(reader.deserialize(data, connection.msgtype))
    assert [m.probability for m in topics["risks"]] == [line["probability"] for line in lines]
    for stage in ("alarm", "brake"):
        written = [line[stage] for line in lines]
        assert [m.data for m in topics[stage]] == [getattr(m, stage) for m in topics["threats"]] == written
        assert any(written)
    assert ["boxes" in {marker.ns for marker in m.markers} for m in topics["markers"]] == [True] * 8


@pytest.mark.parametrize("flag", FLAGS)
def test_nothing_is_overwritten_without_force(bag, tmp_path, flag):
    target = tmp_path / "result"
    assert run("replay", bag, flag, target).status == 0
    before = target.stat()
    ran = run("replay", bag, flag, target)
    after = target.stat()  # whose time of access may have changed
    assert (ran.status, "--force" in ran.err) == (1, True)
    assert (after.st_ino, after.st_ctime_ns, after.st_size) == (
        before.st_ino,
        before.st_ctime_ns,
        before.st_size,
    )
    assert run("replay", bag, flag, target, "--force").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bag", "result"]


def test_force_spares_the_input_and_other_folders(bag, tmp_path):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/thesis.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for arguments in (
        ["--output", bag],
        ["--csv", bag / "bag.mcap"],
        ["--output", tmp_path / "notes"],
        ["--csv", tmp_path / "x", "--jsonl", tmp_path / "x"],
    ):
        assert run("replay", bag, *arguments, "--force").status == 1
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interruption_leaves_no_half_written_file(tmp_path, number):
    frame = list(drive(1))
    bag = write_bag(
        tmp_path / "bag", [(*record[:2], ns(k), record[3]) for k in range(20_000) for record in frame]
    )
    (tmp_path / "out").mkdir()
    (tmp_path / "out/jsonl").write_text("old")
    arguments = [text for flag in FLAGS for text in (flag, flag[2:])]
    command = [sys.executable, "-m", "collprob_ros", "replay", bag, "--force", *arguments]
    with subprocess.Popen(command, cwd=tmp_path / "out", stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(
            path.stat().st_size for path in tmp_path.glob("out/.*/*/jsonl")
        ):
            time.sleep(0.02)
        process.send_signal(number)
        assert (process.wait(), process.stderr.read()) == (130, "collprob: interrupted\n")
    assert [(path.name, path.read_text()) for path in (tmp_path / "out").iterdir()] == [("jsonl", "old")]


def collprob(*arguments, **options):
    """The same build as in this process, since another may round differently."""
    command = [sys.executable, "-m", "collprob_ros", *map(str, arguments)]
    usual = {"stdout": subprocess.PIPE, "cwd": Path(collprob_ros.__file__).parents[1]}
    return subprocess.run(command, **usual | options, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/{}"])
def test_log_behind_a_descriptor_is_added_to_and_never_replaced(bag, tmp_path, name):
    log = tmp_path / "my.log"
    log.write_text("earlier\n")
    with log.open("a") as file:
        options = {"stdout": file} if name == "/dev/stdout" else {"pass_fds": [file.fileno()]}
        ran = collprob("replay", bag, "--csv", name.format(file.fileno()), "--force", **options)
        refused = run("replay", bag, "--output", f"/dev/fd/{file.fileno()}")
    assert ran.returncode == 0
    assert log.read_text().splitlines() == ["earlier", *run("replay", bag, "--csv", "-").out.splitlines()]
    assert (refused.status, "--force" in refused.err) == (1, False)


def test_two_outputs_cannot_share_the_standard_output(bag):
    assert "only one output" in run("replay", bag, "--csv", "-", "--jsonl", "/dev/stdout").err


def test_full_disk_names_the_file_among_several(bag, tmp_path):
    ran = run("replay", bag, "--jsonl", "/dev/full", "--csv", tmp_path / "rows", "--output", tmp_path / "out")
    assert (ran.status, ran.err) == (1, "collprob: /dev/full: cannot be written: No space left on device\n")
    assert [path.name for path in tmp_path.iterdir()] == ["bag"]


@pytest.mark.parametrize("flag", ["--csv", "--output"])
def test_file_that_outgrows_its_room_is_named_and_not_left_behind(bag, tmp_path, flag):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    ran = collprob("replay", bag, flag, tmp_path / "result", preexec_fn=limit)
    assert (ran.returncode, ran.stderr) == (
        1,
        f"collprob: {tmp_path}/result: cannot be written: File too large\n",
    )
    assert [path.name for path in tmp_path.iterdir()] == ["bag"]


def test_frame_name_stays_text_in_the_csv(tmp_path):
    name, (odometry, objects) = '=HYPERLINK("x","y"),\n', drive(1)
    data = encode(ODOMETRY_TYPE, odometry_fields(ns(0), HOST, child=name))
    run(
        "replay", write_bag(tmp_path / "bag", [(*odometry[:3], data), objects]), "--csv", tmp_path / "out.csv"
    )
    with (tmp_path / "out.csv").open(newline="") as file:
        assert [row["frame_id"] for row in csv.DictReader(file)] == ["'" + name]


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", "\t=1", " =1", "007", "12e4", "1" * 16])
def test_text_that_a_spreadsheet_would_change_is_marked(text):
    assert (cell(text), cell("42"), cell(-1.5)) == ("'" + text, "42", -1.5)


def test_built_in_encounter_as_a_bag(tmp_path):
    assert run("demo", "cyclist", "--output", tmp_path / "bag").status == 0
    assert "bicycle 1" in run("replay", tmp_path / "bag").out
    assert "did you mean cyclist?" in run("demo", "cylist").err
