"""What `collprob replay` writes."""

import csv
import json
import signal
import subprocess
import sys
import time

import pytest
from bagging import drive, write_bag
from messages import encode
from rigs import AHEAD, HOST, LEAD, change, ns, run
from rosbags.highlevel import AnyReader

from collprob_ros.formats.compose import odometry_fields
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.lines import cell

FLAGS = ("--jsonl", "--csv", "--output", "--report")


@pytest.fixture
def bag(tmp_path):
    return write_bag(
        tmp_path / "bag", drive(8, bodies=[change(LEAD, id=2), AHEAD, change(LEAD, id=3, length=-1)])
    )


def test_table_names_the_riskiest_encounters(bag):
    rows = run("replay", bag).out.split("encounters:\n")[1].splitlines()
    assert rows[0].split("  ")[0] == "time"
    assert rows[1].split()[:8] == ["0.70", "s", f"{1:032x}", "car", "1.000", "0.45", "s", rows[1].split()[7]]
    assert [row.split()[2] for row in rows[1:]] == [f"{1:032x}", f"{2:032x}"]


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
        messages = [reader.deserialize(data, connection.msgtype) for connection, _, data in reader.messages()]
    assert [(m.probability, m.alarm) for m in messages if hasattr(m, "alarm")] == [
        (x["probability"], x["alarm"]) for x in lines
    ]
    assert [m.markers[3].ns for m in messages if hasattr(m, "markers")] == ["boxes"] * 8


@pytest.mark.parametrize("flag", FLAGS)
def test_nothing_is_overwritten_without_force(bag, tmp_path, flag):
    target = tmp_path / "result"
    assert run("replay", bag, flag, target).status == 0
    before = target.stat()
    ran = run("replay", bag, flag, target)
    assert (ran.status, "--force" in ran.err, target.stat()) == (1, True, before)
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
    assert "bicycle  1.000" in run("replay", tmp_path / "bag").out
    assert "did you mean cyclist?" in run("demo", "cylist").err
