"""Every layout that rosbag2 and rosbag write is read whole, and in the order of recording."""

import itertools
import os
import random
import sqlite3

import pytest
from bagging import drive, write_bag, write_ros1_bag
from mcaps import OPTIONS, schema_of, write_mcap
from messages import CARLA, TRACKED
from rigs import DATA, ns, run

from collprob_ros.offline.bags.bag import Bag
from collprob_ros.offline.bags.files import bag_files, find_bags

RECORDS = list(drive())
OTHERS = [
    ("/go/_action/feedback", "nav2_msgs/action/Spin_FeedbackMessage", ns(0.55), b"\0\1\0\0"),
    ("/ask/_service_event", "std_srvs/srv/Empty_Event", ns(0.65), b"\0\1\0\0"),
]
IN_ORDER = sorted(RECORDS + OTHERS, key=lambda record: record[2])
SHUFFLED = random.Random(3).sample(IN_ORDER, len(IN_ORDER))


def contents(path):
    """The records and the damage. The counts must be those of the records."""
    with Bag(path) as bag:
        found = [(topic.name, topic.type, time, data) for topic, time, data in bag.messages(bag.counts)]
        assert bag.damage or sum(bag.counts.values()) == len(found)
        return found, bag.damage


@pytest.mark.parametrize("compression", ["", "lz4", "zstd"])
def test_mcap_with_any_two_storage_options(tmp_path, compression):
    for options in [(), OPTIONS, *itertools.combinations_with_replacement(OPTIONS, 2)]:
        assert contents(write_mcap(tmp_path / "a.mcap", SHUFFLED, options, compression)) == (IN_ORDER, []), (
            options
        )


@pytest.mark.parametrize(
    ("name", "frames"),
    [
        ("idl_with_includes.mcap", 1),
        ("unchunked_out_of_order.mcap", 40),
        ("no_message_index.mcap", 40),
        ("unused_unknown_schema.mcap", 40),
        ("old_tf_type.bag", 1),
    ],
)
def test_stored_layouts(name, frames):
    ran = run("replay", DATA / "bags" / name, "--jsonl", "-")
    assert (ran.status, {line["status"] for line in ran.lines}) == (0, {"ok"})
    assert len(ran.lines) == frames


def test_several_channels_of_one_topic(tmp_path):
    records = [(f"{topic}#{k % 3}", *rest) for k, (topic, *rest) in enumerate(RECORDS)]
    assert contents(write_mcap(tmp_path / "a.mcap", records)) == (RECORDS, [])


@pytest.mark.parametrize(
    "schema", [("unknown", ""), ("ros2msg", "not { a definition"), ("ros2idl", "module a {")]
)
def test_without_a_usable_definition_the_built_in_one_serves(tmp_path, schema):
    expected = run("replay", write_mcap(tmp_path / "a.mcap", RECORDS[:4]), "--jsonl", "-").lines
    path = write_mcap(
        tmp_path / "b.mcap", RECORDS[:4], schemas=lambda k: schema if k == TRACKED else schema_of(k)
    )
    ran = run("replay", path, "--jsonl", "-")
    assert (ran.status, len(ran.lines), ran.lines) == (0, 2, expected)


def spoil(path, marker):
    data = bytearray(path.read_bytes())
    data[data.index(marker)] ^= 1
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("options", [(), ("noSummary",)])
def test_a_damaged_chunk_costs_only_its_own_messages(tmp_path, options):
    path = spoil(write_mcap(tmp_path / "a.mcap", RECORDS, options, per_chunk=10), RECORDS[15][3])
    found, damage = contents(path)
    assert (found, damage) == (
        RECORDS[:10] + RECORDS[20:],
        ["a.mcap is damaged (a chunk does not match its checksum)"],
    )


def test_damage_to_what_is_not_read_is_none(tmp_path):
    lidar = ("/points", "sensor_msgs/msg/PointCloud2", ns(0.05), b"many points")
    path = spoil(write_mcap(tmp_path / "a.mcap", [*RECORDS[:4], lidar], per_chunk=1), b"many points")
    assert run("replay", path).status == 0


def test_a_damaged_summary_loses_nothing(tmp_path):
    path = write_mcap(tmp_path / "a.mcap", RECORDS)
    data = path.read_bytes()
    path.write_bytes(data[:-200] + bytes(100) + data[-100:])
    assert contents(path) == (RECORDS, [])


@pytest.mark.parametrize("options", [(), ("noChunking",)])
def test_mcap_cut_anywhere_gives_every_message_before_the_cut(tmp_path, options):
    path = write_mcap(tmp_path / "a.mcap", RECORDS[:8], options, per_chunk=3)
    data = path.read_bytes()
    ends = [data.index(record[3]) + len(record[3]) for record in RECORDS[:8]]
    for size in range(len(data) - 1, ends[0], -37):
        os.truncate(path, size)
        whole = RECORDS[: sum(end <= size for end in ends)]
        assert contents(path) == (whole, ["a.mcap is cut off"]), size


SQLITE_CHANGES = {
    "Dashing": "DROP TABLE schema; DROP TABLE metadata; DROP TABLE message_definitions;"
    "ALTER TABLE topics DROP offered_qos_profiles; ALTER TABLE topics DROP type_description_hash;"
    "UPDATE topics SET type = replace(type, '/msg/', '/')",
    "Foxy": "DROP TABLE schema; DROP TABLE message_definitions;ALTER TABLE topics DROP type_description_hash",
    "unknown definition": "INSERT INTO topics VALUES (9, '/f', 'a/action/B_Feedback', 'cdr', '', '');"
    "INSERT INTO message_definitions VALUES (9, 'a/action/B_Feedback', 'unknown', '', '')",
    "odd QoS": "UPDATE topics SET offered_qos_profiles = '- {history: novel}'",
    "resilient": "PRAGMA journal_mode=WAL",
    "written out of order": "UPDATE messages SET id = 1000 - id",
    "no index": "DROP INDEX IF EXISTS timestamp_idx; UPDATE messages SET id = 1000 - id",
}


@pytest.mark.parametrize("name", SQLITE_CHANGES)
def test_sqlite_schemas(tmp_path, name):
    bag = write_bag(tmp_path / "bag", RECORDS, "sqlite3")
    database = sqlite3.connect(bag / "bag.db3")
    database.executescript(SQLITE_CHANGES[name])
    database.close()
    before = sorted(bag.iterdir())
    assert contents(bag) == (RECORDS, [])
    assert sorted(bag.iterdir()) == before


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_ros1_with_and_without_its_index(tmp_path, compression):
    path = write_ros1_bag(tmp_path / "a.bag", drive(kind=CARLA), compression)
    whole, damage = contents(path)
    assert (len(whole), damage) == (40, [])
    data = path.read_bytes()
    field = data.index(b"index_pos=") + len(b"index_pos=")
    index = int.from_bytes(data[field : field + 8], "little")
    path.write_bytes(data[: index + 10])
    assert contents(path) == (whole, [])
    path.write_bytes(data[:field] + bytes(8) + data[field + 8 : index])
    assert contents(path) == (whole, ["a.bag was not closed by its recorder"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"#ROSBAG V1.2\n", "rosbag fix"),
        (b"#ROSBAG V2.0\n\x24\0\0\0\x20\0\0\0encryptor=rosbag/AesCbcEncryptor", "rosbag decrypt"),
    ],
)
def test_ros1_bag_that_needs_rosbags_own_tools(tmp_path, content, cause):
    (tmp_path / "a.bag").write_bytes(content)
    ran = run("replay", tmp_path / "a.bag")
    assert (ran.status, cause in ran.err) == (1, True)


@pytest.mark.parametrize(
    "pattern", ["run_{0}.db3.zstd", "{0}_run_2026_01_02-03_{1}_05.mcap", "run_2021-06-25-15-{1}-28_{0}.bag"]
)
def test_parts_of_a_split_recording_without_metadata(tmp_path, pattern):
    names = [pattern.format(k, 40 - k) for k in range(12)]
    for name in names:
        (tmp_path / name).touch()
    assert bag_files(tmp_path) == ([tmp_path / name for name in names], [])


def test_two_recordings_in_one_folder_stay_apart(tmp_path):
    paths = [tmp_path / name for name in ("2021-06-25-15-00-28_0.bag", "2021-06-26-09-10-11_0.bag")]
    for path in paths:
        path.touch()
    assert list(find_bags(tmp_path)) == paths
