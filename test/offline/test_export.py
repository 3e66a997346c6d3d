"""`collprob export`, and `assess` on what it writes."""

import pytest
import yaml
from bagging import drive, write_bag
from messages import TRACKED, encode, object_fields, path_fields
from rigs import AHEAD, HOST, LEAD, change, later, ns, run

from collprob_ros.formats.codes import Class
from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline import documents

PREDICTED = "autoware_perception_msgs/msg/PredictedObjects"
WALKER = change(LEAD, id=2, position=40 - 4j, velocity=1.3j, heading=1.57, length=0.6, width=0.6)
BODIES = [
    LEAD,
    change(WALKER, classification=Class.PEDESTRIAN),
    change(LEAD, id=3, position=-25 + 0j, velocity=22 + 0j),
]
MEASURES = (
    *("probability", "warning_probability", "overlap_probability", "time_to_collision"),
    *("critical_probability", "required_deceleration", "impact_speed", "gap", "speed", "belief"),
    *("corner_probability", "side_probability", "riskiest_corner_position"),
)


def late_objects(kind):
    """A host that brakes in a bend, and objects of three shapes that are 40 ms older than its odometry."""
    for k in range(12):
        time = k / 10
        host = change(later(HOST, time + 0.04), velocity=15 - 0.4 * time + 0.1j, yaw_rate=0.01)
        fields = object_fields(kind, ns(time), [later(body, time) for body in BODIES])
        fields["objects"][1]["shape"]["type"] = 1
        corners = [(2.0, 0.0), (0.5, 1.0), (-2.0, 0.8), (-2.0, -0.8)]
        footprint = {"points": [{"x": x, "y": y, "z": 0.0} for x, y in corners]}
        fields["objects"][2]["shape"] |= {"type": 2, "footprint": footprint}
        if kind == PREDICTED:
            start = later(LEAD, time).position
            paths = [[start + step * complex(2.5, drift * step) for step in range(11)] for drift in (0, 0.02)]
            fields["objects"][0]["kinematics"]["predicted_paths"] = [path_fields(path, 0.5) for path in paths]
        yield "/odom", ODOMETRY_TYPE, ns(time + 0.04), odometry_message(ns(time + 0.04), host)
        yield "/objects", kind, ns(time + 0.05), encode(kind, fields)


def assert_same_numbers(replayed, assessed):
    assert [item["id"] for item in assessed] == [item["id"] for item in replayed]
    for ours, theirs in zip(assessed, replayed, strict=True):
        assert (ours["class"], ours["direction"]) == (theirs["class"], theirs["direction"])
        for name in MEASURES:
            assert ours[name] == pytest.approx(theirs[name], abs=1e-6), name


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (TRACKED, []),
        (
            PREDICTED,
            ["wheel_base=2.8", "front_overhang=1", "rear_overhang=1.1", "horizon=4", "tolerance=0.01"],
        ),
        (TRACKED, ["model=jerk", "alarm.warning_time=1.5", "host.width=2.2"]),
    ],
)
def test_assess_gives_the_numbers_of_the_replay(tmp_path, kind, settings):
    bag, moment = write_bag(tmp_path / "bag", late_objects(kind)), tmp_path / "moment.yaml"
    flags = [word for setting in settings for word in ("--set", setting)]
    frame = run("replay", bag, "--jsonl", "-", *flags).lines[9]
    assert run("export", bag, "--at", "0.93 s", "--output", moment, *flags).status == 0
    ran = run("assess", moment, "--json")
    assert (ran.status, ran.err) == (0, "")
    assert frame["age"] > 0
    assert min(item["probability"] for item in frame["objects"]) > 0.01
    assert ("paths" in moment.read_text()) == (kind == PREDICTED)
    assert_same_numbers(frame["objects"], ran.lines[0]["objects"])


@pytest.fixture
def bag(tmp_path):
    return write_bag(
        tmp_path / "bag", drive(3, bodies=[AHEAD, change(LEAD, id=2), change(LEAD, id=3, length=-1)])
    )


def test_objects_are_chosen_by_their_short_ids_and_invalid_ones_are_counted(bag):
    ran = run("export", bag, "--at", 0.1)
    assert len(yaml.safe_load(ran.out)["objects"]) == 2
    assert "Exported 2 of 3 objects" in ran.err
    (item,) = yaml.safe_load(run("export", bag, "--at", 0.1, "--object", "00000002").out)["objects"]
    assert item["id"] == f"{2:032x}"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--at", 60], "no frame"), (["--at", 0, "--object", 7], "--object 7: no such object")],
)
def test_moment_that_is_not_there(bag, arguments, cause):
    ran = run("export", bag, *arguments)
    assert (ran.status, ran.out, cause in ran.err) == (1, "", True)


def test_frame_without_numbers_is_refused_with_its_cause(tmp_path):
    ran = run("export", write_bag(tmp_path / "bag", drive(2, odometry=None)), "--at", 0)
    assert (ran.status, ran.out, "could not be assessed" in ran.err) == (1, "", True)


def test_file_that_assess_would_refuse_is_not_written(bag, tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "MOST_VALUES", 100)
    ran = run("export", bag, "--at", 0, "--output", tmp_path / "moment.yaml")
    assert (ran.status, "--object" in ran.err, (tmp_path / "moment.yaml").exists()) == (1, True, False)


def test_alarm_in_a_table_names_the_run_that_export_then_needs(tmp_path):
    rows = ["scene,time,id,role,class,x,y,heading,vx,vy,length,width"]
    for scene, ahead in (("calm", 200), ("close", 30)):
        for k in range(10):
            rows.append(f"{scene},{k / 10},me,host,car,{1.5 * k},0,0,15,0,5,2")
            rows.append(f"{scene},{k / 10},van,other,car,{ahead},0.3,0,0,0,6,2")
    table, moment = tmp_path / "tracks.csv", tmp_path / "moment.yaml"
    table.write_text("\n".join(rows))
    (alarm,) = run("replay", table, "--alarms", "-").lines
    assert (alarm["scene"], alarm["host"], alarm["id"]) == ("close", "me", "van")
    arguments = ("export", table, "--at", alarm["start"], "--output", moment)
    assert "choose with --scene and --host" in run(*arguments).err
    assert run(*arguments, "--scene", "close").status == 0
    frames = run("replay", table, "--jsonl", "-").lines
    (frame,) = (line for line in frames if (line["scene"], line["stamp"]) == ("close", alarm["stamp"]))
    assert_same_numbers(frame["objects"], run("assess", moment, "--json").lines[0]["objects"])
