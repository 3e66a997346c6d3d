"""`--start` and `--end` on a bag."""

import itertools

import numpy as np
import pytest
from bagging import write_bag, write_ros1_bag
from messages import CARLA, encode, objects_message
from rigs import HOST, LEAD, change, later, ns, run, transform_fields

from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE, TRANSFORM_TYPE
from collprob_ros.offline.bags.bag import Bag

FOLLOWED = change(LEAD, position=9 + 1.9j, velocity=HOST.velocity)


def long_drive():
    """40 s in a frame that only a static transform at the start places. Odometry is at 50 Hz, and late."""
    yield "/tf_static", TRANSFORM_TYPE, ns(0), encode(TRANSFORM_TYPE, transform_fields(0, "map", "site"))
    rng = np.random.default_rng(0)

    def measured(body, time, deviation):
        position, velocity = rng.normal(0, deviation, (2, 2)) @ (1, 1j)
        return change(body, position=later(body, time).position + position, velocity=body.velocity + velocity)

    for k in range(1, 2001):
        time = k / 50
        if k % 25 == 0:
            yield (
                "/objects",
                CARLA,
                ns(time),
                objects_message(CARLA, ns(time), [measured(FOLLOWED, time, 0.1)], "site"),
            )
        yield "/odom", ODOMETRY_TYPE, ns(time + 0.015), odometry_message(ns(time), measured(HOST, time, 0.02))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(
        "replay", write_bag(tmp_path_factory.mktemp("whole") / "bag", long_drive()), "--jsonl", "-"
    ).lines


def summary(line):
    return line["stamp"], line["status"], line["alarm"], pytest.approx(line["probability"], abs=1e-6)


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_stretch_has_the_whole_runs_numbers_and_decodes_only_its_lead_in(
    tmp_path, monkeypatch, whole, storage
):
    if storage == "ros1":
        path = write_ros1_bag(tmp_path / "a.bag", long_drive())
    else:
        path = write_bag(tmp_path / "bag", long_drive(), storage)
    decoded, decode = [], Bag.decode
    monkeypatch.setattr(Bag, "decode", lambda *given: decoded.append(given[1].name) or decode(*given))
    lines = run("replay", path, "--start", "35", "--end", "37s", "--jsonl", "-").lines
    assert [tuple(line[name] for name in ("stamp", "status", "alarm", "probability")) for line in lines] == [
        summary(line) for line in whole[69:74]
    ]
    assert (lines[0]["stamp"], lines[0]["status"], lines[0]["probability"] > 0.01) == (1035, "ok", True)
    assert decoded.count("/objects") == 2 * (30 + 2) + 1


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--start", "500"], 1, "has no frame from 500 s"),
        (["--start", "5", "--end", "4"], 1, "--end 4 is before --start 5"),
        (["--start", "1:30"], 2, "expected a time in seconds"),
    ],
)
def test_bad_stretch(tmp_path, arguments, status, cause):
    ran = run("replay", write_bag(tmp_path / "bag", itertools.islice(long_drive(), 30)), *arguments)
    assert (ran.status, cause in ran.err) == (status, True)
