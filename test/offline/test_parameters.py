"""Which settings are in effect, and what is said about those that are not."""

import contextlib
import os
import pty
import subprocess
import sys

import pytest
import yaml
from rigs import ROOT, run

from collprob_ros.monitor.settings.declaration import DECLARED
from collprob_ros.monitor.settings.effects import SAMPLE_VEHICLE, Use
from collprob_ros.offline.errors import InputError
from collprob_ros.offline.parameters import choose
from collprob_ros.offline.reference import settings_reference

AUTOWARE = ROOT / "config/autoware.yaml"
INFO = {
    "wheel_base": 4,
    "front_overhang": 2,
    "rear_overhang": 1,
    "wheel_tread": 2,
    "left_overhang": 0.25,
    "right_overhang": 0.25,
    "vehicle_height": 3,
    "wheel_radius": 0.4,
}


@pytest.fixture
def file(tmp_path):
    def written(sections):
        tree = {node: {"ros__parameters": values} for node, values in sections.items()}
        (tmp_path / "params.yaml").write_text(yaml.safe_dump(tree, sort_keys=False))
        return tmp_path / "params.yaml"

    return written


@pytest.mark.parametrize(
    ("use", "assignments", "remark"),
    [
        (
            Use.RECORDING,
            ["host.length=6", "wheel_base=3"],
            "host.length has no effect: vehicle_info's wheel_base",
        ),
        (
            Use.NODE,
            ["host.width=1.8", "wheel_tread=2"],
            "host.width has no effect: vehicle_info's wheel_tread",
        ),
        (Use.NODE, ["front_overhang=1", "rear_overhang=1"], "rear_overhang have no effect: wheel_base is 0"),
        (Use.NODE, ["jerk.noise_along=1"], "model is traffic"),
        (Use.NODE, ["model=jerk", "classes.car.noise_along=1"], "model is jerk"),
        (Use.NODE, ["time_step=0.1"], "sampler is not uniform"),
        (Use.NODE, ["tracks.estimate=false", "traffic.unrest_time=1"], "tracks.estimate is false"),
        (Use.RUNNING_NODE, ["autostart=false"], "only at start"),
        (Use.RECORDING, ["input.depth=5"], "only the node"),
        (Use.SCENARIO, ["alarm.on_delay=1"], "one instant"),
        (Use.SCENARIO, ["host.center_offset=1"], "states the host"),
    ],
)
def test_a_setting_without_effect_is_named(use, assignments, remark):
    (found,) = choose([], assignments).remarks(use)
    assert remark in found


@pytest.mark.parametrize("name", ["autoware", "carla", "collprob", "replay", "robot"])
def test_the_packages_own_files_get_no_remark(name):
    assert choose([ROOT / f"config/{name}.yaml"], []).remarks(Use.RECORDING) == []


def test_vehicle_info_replaces_the_sample_vehicle_without_a_remark(file):
    assert choose([AUTOWARE], []).values.items() >= SAMPLE_VEHICLE.items()
    assert choose([AUTOWARE, file({"/**": INFO})], []).remarks(Use.NODE) == []


def test_assess_names_a_setting_that_scenario_files_give_themselves():
    ran = run("assess", ROOT / "examples/paper_front.yaml", "--json", "--set", "jerk.noise_along=5")
    assert (
        ran.err == "collprob: jerk.noise_along has no effect: a scenario file gives each object's jerk_psd\n"
    )
    assert (ran.status, len(ran.lines)) == (0, 1)


TWO = {"/**": {"horizon": 2}, "/front/collprob": {"host.length": 3}, "/rear/collprob": {"host.width": 1}}


@pytest.mark.parametrize(
    ("sections", "node", "values", "left_out"),
    [
        (TWO, None, {"horizon": 2, "host.width": 1}, "/front/collprob"),
        (TWO, "front/collprob", {"horizon": 2, "host.length": 3}, None),
        (TWO, "/frnt/collprob", {"horizon": 2}, "/front/collprob or /rear/collprob"),
        ({"collprob": {"horizon": 2}, "/b/collprob": {"horizon": 3}}, None, {"horizon": 2}, "/b/collprob"),
        ({"/a/**": {"horizon": 2}, "/b/**": {"host.width": 1}}, None, {"host.width": 1}, "/a/**"),
        ({"/**": {"horizon": 2}, "renamed": {"horizon": 3}}, None, {"horizon": 2}, "/renamed"),
        ({"/**/collprob": {"horizon": 2}, "planner": {"gain": 3}}, None, {"horizon": 2}, None),
        ({"renamed": {"horizon": 3}}, None, {"horizon": 3}, None),
    ],
)
def test_the_sections_of_two_nodes_are_never_merged(file, sections, node, values, left_out):
    choice = choose([file(sections)], [], node)
    assert choice.values == values
    assert [note.partition("not that for ")[2] for note in choice.notes] == (
        [f"{left_out}; choose with --node"] if left_out else []
    )


def test_a_file_for_other_nodes_is_refused(file):
    with pytest.raises(InputError, match="choose with --node from /one, /two"):
        choose([file({"one": {"horizon": 2}, "two": {"horizon": 3}})], [])


def test_settings_shows_the_values_in_effect(file):
    info = file({"/**": INFO})
    ran = run(
        "settings", "--params", AUTOWARE, "--params", info, "--set", "host.length=9", "--set", "horizon=3"
    )
    rows = {line.split()[0]: line.split()[1:] for line in ran.out.splitlines() if line}
    assert rows["horizon"] == ["3", "s", "--set"]
    assert rows["host.length"] == ["7", "m", "vehicle_info"]
    assert rows["input.require_odometry"] == ["true", str(AUTOWARE)]
    assert rows["sampler"] == ["adaptive", "default"]
    assert rows.keys() >= DECLARED.keys()
    assert ran.out.endswith("The host is 7 x 2.5 m, centre offset 2.5 m, height 3 m, by vehicle_info.\n")
    assert ran.err.startswith("collprob: host.length has no effect")


def test_plain_settings_is_markdown_in_a_pipe_and_fits_a_terminal(tmp_path):
    assert run("settings").out == settings_reference()
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "collprob_ros", "settings"]
    with subprocess.Popen(command, stdout=terminal, cwd=tmp_path, env=os.environ | {"COLUMNS": "70"}):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # which is how a terminal ends
            while text := os.read(screen, 4096):
                shown += text
    os.close(screen)
    lines = shown.decode().splitlines()
    assert "  horizon = 5 s" in lines
    assert max(map(len, lines)) <= 70
