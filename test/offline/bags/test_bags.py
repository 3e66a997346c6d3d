"""`collprob replay` opens what people have."""

import os
import shutil
import sqlite3

import pytest
from bagging import STORE, drive, typestore_of, write_bag, write_ros1_bag
from messages import CARLA, DETECTED, PREDICTED, TRACKED, encode
from rigs import HOST, LEAD, Rig, change, ns, run, transform_fields

from collprob_ros.formats.cdr.description import built_in_types
from collprob_ros.formats.objects.derived import other_distribution
from collprob_ros.formats.registry import TRANSFORM_TYPE

RECORDS = list(drive())


def replay(path, *arguments):
    return run("replay", path, "--jsonl", "-", *arguments)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    lines = replay(write_bag(tmp_path_factory.mktemp("bags") / "plain", RECORDS)).lines
    assert [line["stamp"] for line in lines] == pytest.approx([1000 + k / 10 for k in range(20)])
    assert lines[0]["probability"] == Rig().frame([LEAD]).probability
    return lines


def storage_file(bag):
    return next(path for path in bag.iterdir() if path.name != "metadata.yaml")


def strip_definitions(path):
    with sqlite3.connect(path) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3")
    database.close()


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("mcap", None),
        ("mcap", "STORAGE"),
        ("mcap", "FILE"),
        ("sqlite3", None),
        ("sqlite3", "FILE"),
        ("sqlite3", "MESSAGE"),
    ],
)
def test_folder_single_file_and_no_metadata(tmp_path, expected, storage, compression):
    bag = write_bag(tmp_path / "bag", RECORDS, storage, compression).rename(tmp_path / "what? 50% #1")
    assert replay(bag).lines == expected
    (bag / "metadata.yaml").unlink()
    assert replay(bag).lines == expected
    assert replay(storage_file(bag)).lines == expected


def test_split_bag_in_the_order_of_its_numbers_and_with_a_part_missing(tmp_path, expected):
    (tmp_path / "split").mkdir()
    for part in range(20):
        storage_file(write_bag(tmp_path / f"{part}", RECORDS[2 * part : 2 * part + 2])).rename(
            tmp_path / f"split/run_{part}.mcap"
        )
    assert replay(tmp_path / "split").lines == expected
    (tmp_path / "split/run_7.mcap").unlink()
    ran = replay(tmp_path / "split")
    assert (ran.status, len(ran.lines), "part 7 is missing" in ran.err) == (3, 19, True)


def test_file_that_the_metadata_names_is_missing(tmp_path):
    metadata = write_bag(tmp_path / "bag", RECORDS) / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("  - bag.mcap\n", "  - bag.mcap\n  - bag_1.mcap\n"))
    ran = replay(tmp_path / "bag")
    assert (ran.status, len(ran.lines), "bag_1.mcap is missing" in ran.err) == (3, 20, True)


def test_humble_bag_without_definitions(tmp_path, expected):
    bag = write_bag(tmp_path / "bag", RECORDS, "sqlite3")
    strip_definitions(storage_file(bag))
    assert replay(bag).lines == expected


def test_foxy_and_ros1_bags_from_the_carla_bridge(tmp_path):
    records, old = list(drive(kind=CARLA)), typestore_of(other_distribution(built_in_types()))
    expected = replay(write_bag(tmp_path / "new", records)).lines
    foxy = [(t, k, n, bytes(old.serialize_cdr(STORE.deserialize_cdr(d, k), k))) for t, k, n, d in records]
    assert replay(write_bag(tmp_path / "foxy", foxy, "sqlite3", store=old)).lines == expected != []
    strip_definitions(storage_file(tmp_path / "foxy"))
    assert replay(tmp_path / "foxy").lines == expected
    assert replay(write_ros1_bag(tmp_path / "one.bag", records)).lines == expected


@pytest.mark.parametrize(
    "kind", ["mcap", "mcap zstd", "mcap file", "sqlite3", "sqlite3 file", "ros1", "ros1 lz4"]
)
def test_cut_off_bag_gives_the_frames_before_the_cut(tmp_path, kind):
    crowd = [
        change(LEAD, id=k, position=complex(k * 1.37, 300 + k * k / 7), velocity=k / 3 + 0j)
        for k in range(30)
    ]
    records = list(drive(150, CARLA, crowd))
    if kind.startswith("ros1"):
        path = file = write_ros1_bag(tmp_path / "one.bag", records, kind[5:].upper())
    else:
        path = write_bag(
            tmp_path / "bag", records, kind.split()[0], {"zstd": "STORAGE", "file": "FILE"}.get(kind[-4:])
        )
        file = storage_file(path)
    whole = replay(path).lines
    os.truncate(file, int(file.stat().st_size * 0.7))
    ran = replay(path)
    assert (ran.status, ran.err.count("cut off")) == (3, 1)
    assert ran.lines == whole[: len(ran.lines)]
    # Zstandard gives nothing of a block that is cut, and a block holds a tenth of this bag.
    assert len(ran.lines) >= (80 if "zstd" in kind or "file" in kind else 98)


def test_database_of_a_killed_recorder_is_read_with_its_log(tmp_path, expected):
    file = storage_file(write_bag(tmp_path / "bag", RECORDS[:2], "sqlite3"))
    database = sqlite3.connect(file)
    database.execute("PRAGMA journal_mode=WAL")
    rows = [(1 + k % 2, time, data) for k, (_, _, time, data) in enumerate(RECORDS[2:])]
    database.executemany("INSERT INTO messages (topic_id, timestamp, data) VALUES (?, ?, ?)", rows)
    database.commit()
    shutil.copytree(tmp_path / "bag", tmp_path / "killed")
    database.close()
    ran = replay(tmp_path / "killed")
    assert (ran.status, ran.lines) == (3, expected)


def test_garbled_message_costs_one_frame(tmp_path):
    records = [*RECORDS[:3], (*RECORDS[3][:3], RECORDS[3][3][:99]), *RECORDS[4:6]]
    ran = replay(write_bag(tmp_path / "bag", records))
    assert [(line["status"], line["probability"] is None) for line in ran.lines] == [
        ("ok", False),
        ("malformed", True),
        ("ok", False),
    ]
    assert "1 of 3 frames are malformed" in ran.err


def test_transforms_and_objects_recorded_before_their_odometry(tmp_path, expected):
    static = (
        "/tf_static",
        TRANSFORM_TYPE,
        ns(-1),
        encode(TRANSFORM_TYPE, transform_fields(0, "map", "site", (5, 0, 0))),
    )
    odometry, objects = drive(1, bodies=[change(LEAD, position=LEAD.position - 5)], frame="site")
    ran = replay(write_bag(tmp_path / "bag", [static, objects, (*odometry[:2], ns(0.05), odometry[3])]))
    assert ran.lines == expected[:1]


def test_map_objects_without_odometry_are_unknown_and_never_safe(tmp_path):
    ran = replay(write_bag(tmp_path / "bag", drive(3, odometry=None)))
    assert [(line["status"], line["probability"]) for line in ran.lines] == [("odometry_missing", None)] * 3
    assert "the risk is unknown" in ran.err


def bag_of(tmp_path, *streams):
    return write_bag(tmp_path / "bag", [record for stream in streams for record in stream])


@pytest.mark.parametrize("best", range(3))
def test_tracked_before_predicted_before_detected(tmp_path, best):
    kinds = [TRACKED, PREDICTED, DETECTED][best:]
    ran = run(
        "replay", bag_of(tmp_path, *(drive(1, kind, objects=f"/list{9 - k}") for k, kind in enumerate(kinds)))
    )
    assert f"objects: /list9 ({kinds[0]})\nodometry: /odom" in ran.out
    assert "host: 4.5 x 1.8 m" in ran.out


def test_carlas_list_without_the_ego_is_preferred(tmp_path):
    own = drive(1, CARLA, objects="/carla/hero/objects", odometry="/carla/hero/odometry")
    bag = bag_of(tmp_path, own, drive(1, CARLA, [HOST, LEAD], "/carla/objects", None))
    assert "objects: /carla/hero/objects" in run("replay", bag).out
    assert replay(bag, "--objects", "/carla/objects").lines == replay(bag).lines


def test_unclear_choice_lists_the_candidates(tmp_path):
    bag = bag_of(
        tmp_path,
        drive(1, objects="/left", odometry="/a/odom"),
        drive(1, objects="/right", odometry="/b/odom"),
    )
    for arguments, names in [
        ([], ["/left", "/right"]),
        (["--objects", "left"], ["/a/odom", "/b/odom"]),
        (["--objects", "/lefty"], ["did you mean /left?"]),
    ]:
        ran = run("replay", bag, *arguments)
        assert (ran.status, ran.err.count("\n"), [name in ran.err for name in names]) == (
            1,
            1,
            [True] * len(names),
        )
    assert run("replay", bag, "--objects", "/left", "--odometry", "/b/odom").status == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "empty"),
        (b"hello", "not an MCAP"),
        (b"\x89MCAP0\r\n\1\2", "cut off"),
        (b"SQLite format 3\0" + bytes(5000), "damaged"),
    ],
)
def test_what_is_no_bag_gets_one_line(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.mcap").write_bytes(content)
    ran = run("replay", tmp_path / "x.mcap")
    assert (ran.status, ran.err.count("\n"), "x.mcap" in ran.err, cause in ran.err) == (1, 1, True, True)


def test_recorded_detections_replay_as_they_are(recordings):
    lines = replay(recordings / "autoware_detections.db3").lines
    assert (len(lines), sum(len(line["objects"]) for line in lines)) == (36, 4589)
    assert {(line["status"], *line["flags"], line["alarm"]) for line in lines} == {("ok", "relative", False)}


def test_recording_without_objects_lists_what_it_has(recordings):
    ran = run("replay", recordings / "autoware_odometry.db3")
    assert (ran.status, "/localization/kinematic_state" in ran.err) == (1, True)
