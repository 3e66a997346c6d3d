"""Small recordings of what real publishers do, through `collprob replay`."""

import pytest
from rigs import DATA, run


def replayed(name, *settings):
    done = run(
        "replay", DATA / "bags" / f"{name}.mcap", "--jsonl", "-", *(f"--set={text}" for text in settings)
    )
    assert done.status == 0
    return done.lines


def test_box_and_ground_are_on_the_hosts_frame_and_not_on_the_odometrys_sensor():
    last = replayed("odometry_of_a_high_sensor", "host.frame=base_link")[-1]
    assert (last["frame_id"], last["alarm"]) == ("base_link", True)
    assert last["probability"] > 0.99


@pytest.mark.parametrize("stated", [False, True])
def test_radar_that_sends_velocity_over_ground(stated):
    """A parked car is hit at 4 s."""
    lines = replayed("radar_over_ground", *["input.radar_velocity=ground"] * stated)
    assert all(line["alarm"] for line in lines if line["stamp"] - lines[0]["stamp"] > 2.75)
    assert lines[-1]["objects"][0]["flags"].count("rates_replaced") == (not stated)
    assert (
        ("/objects_raw" in lines[-1]["detail"])
        == ("input.radar_velocity" in lines[-1]["detail"])
        == (not stated)
    )


def test_infinite_variance_is_a_marker():
    (line,) = replayed("ika_infinite_variance")
    assert line["probability"] > 0.99
    assert "covariance_defaulted" in line["objects"][0]["flags"]


def test_what_can_be_driven_over_is_no_threat():
    lines = replayed("over_drivable")
    assert {(line["alarm"], line["probability"], *line["objects"][0]["flags"]) for line in lines} == {
        (False, 0, "passable")
    }
