"""`collprob scan`."""

import csv
import json
import os
import shutil

import pytest
from bagging import drive, write_bag
from rigs import AHEAD, DATA, LEAD, change, run

from collprob_ros.offline.bags.files import find_bags
from collprob_ros.offline.workers import run_locally


@pytest.fixture
def fleet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bag(tmp_path / "fleet/monday/near", drive(3, bodies=[LEAD]), "sqlite3")
    write_bag(tmp_path / "fleet/monday/quiet", drive(3, bodies=[change(LEAD, position=99j)]))
    (write_bag(tmp_path / "loose", drive(6, bodies=[AHEAD])) / "loose.mcap").rename(
        tmp_path / "fleet/=hit.mcap"
    )
    return tmp_path / "fleet"


def ranking(ran):
    """The recordings that the tables name, in order."""
    tables = [part.splitlines()[2:] for part in ran.out.split("\n\n")[2:]]
    return [row.split()[0] for rows in tables for row in rows]


def entries(path="collprob-scan.jsonl"):
    with open(path) as file:  # noqa: PTH123
        return [json.loads(line) for line in file]


def test_one_table_for_all_bags(fleet, monkeypatch):
    monkeypatch.chdir(fleet)
    ran = run("scan", ".", "monday", "--csv", "ranking.csv")
    assert (ran.status, ran.err, ranking(ran)) == (0, "", ["=hit.mcap", "monday/near"])
    rows = list(csv.DictReader((fleet / "ranking.csv").read_text().splitlines()))
    assert [row["bag"] for row in rows] == ["'=hit.mcap", "monday/near"]
    frames = {line["stamp"]: line for line in run("replay", "monday/near", "--jsonl", "-").lines}
    assert float(rows[1]["probability"]) == frames[float(rows[1]["stamp"])]["objects"][0]["probability"]


def test_bad_bags_are_reported_and_do_not_stop_the_rest(fleet):
    (fleet / "broken.db3").write_bytes(b"rubbish")
    write_bag(fleet / "blind", drive(2, odometry=None))
    ran = run("scan", fleet)
    assert (ran.status, len(ranking(ran)), "3 of 5 recordings assessed" in ran.out) == (3, 2, True)
    assert "broken.db3: no message can be read" in ran.err
    assert "blind: no frame could be assessed" in ran.err


def test_numbered_files_are_one_bag_only_in_a_folder_of_their_name(fleet):
    for folder in ("run", "loose"):
        (fleet / folder).mkdir()
        for part in range(2):
            shutil.copyfile(fleet / "=hit.mcap", fleet / folder / f"run_{part}.mcap")
    assert [path.name for name in ("run", "loose") for path in find_bags(fleet / name)] == [
        "run",
        "run_0.mcap",
        "run_1.mcap",
    ]


def test_interrupted_scan_resumes(fleet, tmp_path):
    whole, results = run("scan", fleet, "--jobs", 1), tmp_path / "collprob-scan.jsonl"
    first, second, _ = results.read_text().splitlines(keepends=True)
    results.write_text(first + second[:60])
    resumed = run("scan", fleet)
    assert "3 recordings, 1 of them in collprob-scan.jsonl already" in resumed.out
    assert ranking(resumed) == ranking(whole)
    assert len(results.read_text().splitlines()) == 4
    assert "3 of them" in run("scan", fleet).out


def test_changed_bag_or_setting_is_read_again(fleet):
    run("scan", fleet)
    shutil.copyfile(fleet / "=hit.mcap", fleet / "monday/quiet/quiet.mcap")
    ran = run("scan", fleet)
    assert ("2 of them" in ran.out, len(ranking(ran)), len(entries())) == (True, 3, 4)
    assert "0 of them" in run("scan", fleet, "--set", "horizon=2").out


def test_other_files_are_not_taken_for_results(fleet, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    ran = run("scan", fleet, "--results", "notes.txt")
    assert (ran.status, (tmp_path / "notes.txt").read_text()) == (1, "mine")
    assert "no such file or folder" in run("scan", "nowhere").err


def test_entry_without_alarms_is_read_again_and_stays_in_the_file(fleet, tmp_path):
    first, results = run("scan", fleet, "--jobs", 1), tmp_path / "collprob-scan.jsonl"
    released = next(e for e in entries(DATA / "first_release/scan.jsonl") if not e["error"])
    old = "".join(json.dumps(released | {k: e[k] for k in ("bag", "fingerprint")}) + "\n" for e in entries())
    results.write_text(old)
    again = run("scan", fleet, "--jobs", 1)
    assert again.out == first.out
    assert "\n1 alarm in " in again.out
    assert results.read_text().startswith(old)


def test_process_that_dies_costs_one_item():
    outcomes = dict(run_locally(os.system, ["true", "kill -9 $PPID", "exit 0"], 1))
    assert [isinstance(value, RuntimeError) for value in outcomes.values()] == [False, True, False]


def test_dask_cluster_with_two_workers(fleet):
    from distributed import LocalCluster

    (fleet / "broken.db3").write_bytes(b"rubbish")
    local = run("scan", fleet, "--results", "local.jsonl")
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        ran = run("scan", fleet, "--scheduler", cluster.scheduler_address)
        assert (len(cluster.scheduler.workers), cluster.scheduler.n_tasks) == (2, 4)
    assert (ran.status, ranking(ran)) == (3, ranking(local))
    assert "cannot connect" in run("scan", fleet, "--scheduler", "nonsense://127.0.0.1:1").err
