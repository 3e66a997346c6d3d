"""Each data set's conventions lead back to the bodies from which its table was written."""

import cmath
import math

import numpy as np
import pytest
import tabling
from rigs import change, moved
from tabling import CAR, TRUCK, samples, write

from collprob_ros.formats.codes import Class
from collprob_ros.offline.tables.table import read_table

WALKER = change(CAR, id=3, position=120 - 25j, velocity=1.2j, heading=math.pi / 2, length=0.0, width=0.0)


def assert_same(scene, found):
    assert len(scene.rows) == len(found)
    for row, (_, time, body) in zip(scene.rows, found, strict=True):
        assert (scene.ids[row["body"]], row["class"]) == (str(body.id), body.classification)
        motion = complex(row["x"], row["y"]), complex(row["vx"], row["vy"]), cmath.rect(1, row["heading"])
        assert motion == pytest.approx((body.position, body.velocity, cmath.rect(1, body.heading)), abs=1e-6)
        assert (row["time"], row["length"], row["width"]) == pytest.approx((time, body.length, body.width))


@pytest.mark.parametrize("turn", [0, math.pi])
def test_high_d_in_both_directions_with_its_meta_files(tmp_path, turn):
    found = samples([moved(change(body, acceleration=0.5j), turn=turn) for body in (CAR, TRUCK)], rate=30)
    write(tmp_path / "01_tracksMeta.csv", [{"id": 2, "class": "Truck"}, {"id": 1, "class": "Car"}])
    write(tmp_path / "01_recordingMeta.csv", [{"id": 1, "frameRate": 30, "upperLaneMarkings": "8.5;12.5"}])
    table = read_table(write(tmp_path / "01_tracks.csv", tabling.high_d_rows(found)))
    assert table.layout == "highD"
    assert_same(table.scenes[0], [(k, round(time, 6), body) for k, time, body in found])
    assert table.scenes[0].rows["ay"] == pytest.approx(0.5 * math.cos(turn))


def test_high_d_alone_says_what_it_assumes(tmp_path):
    found = samples([CAR, change(TRUCK, classification=Class.CAR)], rate=25)
    table = read_table(write(tmp_path / "cut.csv", tabling.high_d_rows(found)))
    assert_same(table.scenes[0], found)
    assert "25 frames a second" in table.notes[0]
    assert "taken for a car" in table.notes[-1]


@pytest.mark.parametrize("meta", [True, False])
def test_in_d_has_degrees_and_pedestrians_without_a_size(tmp_path, meta):
    truck = TRUCK if meta else change(TRUCK, classification=Class.CAR)
    found = samples([CAR, truck, change(WALKER, classification=Class.PEDESTRIAN)], rate=25)
    if meta:
        classes = enumerate(["car", "truck_bus", "pedestrian"], 1)
        write(tmp_path / "07_tracksMeta.csv", [{"trackId": k, "class": name} for k, name in classes])
    (scene,) = read_table(write(tmp_path / "07_tracks.csv", tabling.in_d_rows(found))).scenes
    assert_same(scene, found)
    assert (scene.name, scene.hosts) == ("7", [0, 1])


def test_interaction_with_its_pedestrians(tmp_path):
    path = write(tmp_path / "vehicle_tracks_000.csv", tabling.interaction_rows(samples()))
    assert_same(read_table(path).scenes[0], samples())

    walkers = tabling.without(tabling.interaction_rows(samples([WALKER])), "psi_rad", "length", "width")
    walkers = [{**row, "track_id": "P1", "agent_type": "pedestrian/bicycle"} for row in walkers]
    beside = write(tmp_path / "pedestrian_tracks_000.csv", walkers)
    (scene,) = read_table(path).scenes
    walker = scene.rows[scene.tracks[scene.ids.index("P1")]]
    assert (len(scene.hosts), set(walker["class"])) == (2, {Class.PEDESTRIAN})
    assert walker["heading"] == pytest.approx(np.full(12, math.pi / 2))

    beside.write_text(beside.read_text().splitlines()[0])
    assert_same(read_table(path).scenes[0], samples())


def test_interactions_cases_are_scenes(tmp_path):
    rows = [{"case_id": case, **row} for case in (2.0, 1.0) for row in tabling.interaction_rows(samples())]
    assert [scene.name for scene in read_table(write(tmp_path / "val.csv", rows)).scenes] == ["2", "1"]


NORTHBOUND = samples([moved(body, turn=math.pi / 2) for body in (CAR, TRUCK)])


def test_ngsim_is_in_feet_and_at_the_front_bumper(tmp_path):
    standing = samples([change(CAR, id=9, velocity=0j, heading=math.pi / 2)])
    found = sorted(NORTHBOUND + standing, key=lambda sample: sample[0])
    assert_same(read_table(write(tmp_path / "us101.csv", tabling.ngsim_rows(found))).scenes[0], found)


def test_ngsims_export_has_periods_repeated_rows_and_thousands_separators(tmp_path):
    later = [(k, time, moved(body, 50j)) for k, time, body in NORTHBOUND]
    rows = tabling.ngsim_rows(later, began=1118847858900) + tabling.ngsim_rows(NORTHBOUND) * 2
    rows = [{**row, **{name: f"{row[name]:,}" for name in ("Global_Time", "Local_Y")}} for row in rows]
    first, second = read_table(write(tmp_path / "all.csv", rows)).scenes
    assert (first.name, second.name) == ("us-101 1", "us-101 2")
    assert_same(first, NORTHBOUND)
    assert_same(second, later)


def test_own_names_and_units(tmp_path):
    rows = [
        {
            "T": 1000 * time,
            "Track No.": body.id,
            "kind": body.classification.name,
            "east": body.position.real,
            "south": -body.position.imag,
            "yaw": math.degrees(body.heading),
            "Speed [km/h]": 3.6 * abs(body.velocity),
            "Length (cm)": 100 * body.length,
            "width": body.width,
        }
        for _, time, body in samples()
    ]
    names = ["time=t:ms", "id=Track No.", "class=kind", "x=east", "y=south:-1", "heading=yaw:deg"]
    assert_same(read_table(write(tmp_path / "mine.csv", rows), names).scenes[0], samples())
