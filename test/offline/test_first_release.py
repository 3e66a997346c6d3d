"""What release 0.1.0 wrote or read still opens. `test/data/first_release` holds its own output."""

import json
import shutil

import pytest
import yaml
from rigs import DATA, run
from rosbags.highlevel import AnyReader

from collprob_ros.monitor.settings.sections import flat
from collprob_ros.offline.bags.recorder import typestore
from collprob_ros.offline.journal import Journal
from collprob_ros.offline.parameters import chosen_settings

FILES = DATA / "first_release"


def stored_lines(name):
    return [json.loads(line) for line in (FILES / name).read_text().splitlines()]


def names_in(line):
    return {*line, *(name for item in line["objects"] for name, _ in flat(item))}


def test_bag_of_our_input_messages_replays_with_every_released_field():
    stored, lines = stored_lines("frames.jsonl"), run("replay", FILES / "input.mcap", "--jsonl", "-").lines
    assert [line["stamp"] for line in lines] == [line["stamp"] for line in stored]
    for old, new in zip(stored, lines, strict=True):
        assert names_in(old) <= names_in(new)
        assert new["probability"] == pytest.approx(old["probability"], abs=0.01)


def test_output_bag_reads_with_todays_message_types():
    with AnyReader([FILES / "output.mcap"]) as reader:
        messages = [
            typestore().deserialize_cdr(data, connection.msgtype)
            for connection, _, data in reader.messages()
            if connection.topic == "/collprob/output/risks"
        ]
    assert [(m.alarm, m.objects[0].time_to_collision) for m in messages] == [
        (line["alarm"], line["objects"][0]["time_to_collision"]) for line in stored_lines("frames.jsonl")
    ]


def test_scan_results_open_whole_and_are_only_added_to(tmp_path):
    results = shutil.copyfile(FILES / "scan.jsonl", tmp_path / "results")
    assert run("scan", FILES / "input.mcap", "--results", results, "--jobs", 1).status == 0
    assert results.read_text().startswith((FILES / "scan.jsonl").read_text())
    *old, new = Journal(results).entries.values()
    assert old == stored_lines("scan.jsonl")
    assert all(set(entry) <= set(new) for entry in old)


@pytest.mark.parametrize("stored", stored_lines("assessed.jsonl"), ids=lambda line: line["file"])
def test_scenario_gives_the_same_result(stored):
    (line,) = run("assess", FILES / stored["file"], "--json").lines
    assert names_in(stored) <= names_in(line)
    for old, new in zip(stored["objects"], line["objects"], strict=True):
        assert new["id"] == old["id"]
        if old["id"] != "truck":  # whose noise is its class's, which is fitted anew with each release
            assert new["probability"] == pytest.approx(old["probability"], abs=0.01)


@pytest.mark.parametrize("path", sorted(FILES.glob("params_*.yaml")), ids=lambda path: path.name)
def test_parameter_file_gives_every_value(path):
    written = dict(flat(yaml.safe_load(path.read_text())["/**"]["ros__parameters"]))
    written.pop("use_sim_time", None)
    assert chosen_settings([path], []) == written
