"""`collprob assess`, and the files that people type."""

import codecs
import json
import subprocess
import sys

import numpy as np
import pytest
import yaml
from matplotlib.image import imread
from rigs import ROOT, run
from scipy.stats import norm

from collprob_ros.offline.plot import contact_curves
from collprob_ros.offline.scenario import read_scenario

TEXT = """\
horizon: 5.0  # größer
host: {length: 4.0, width: 2.0, speed: 15.0, yaw_rate: 0.0}
objects:
  - id: lead
    model: jerk
    length: 4.0
    width: 2.0
    state: [34, 2.2, 5, 0, 0, 0]
    std: [0.3, 0.4, 0.0, 0.00001, 0, 0]
    heading: 0.0
"""
TRAFFIC = TEXT.replace("jerk", "traffic")


@pytest.fixture
def assessed(tmp_path):
    def call(content, *arguments):
        (tmp_path / "case.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return run("assess", tmp_path / "case.yaml", *arguments)

    return call


def test_json_line_has_the_promised_form(assessed):
    (line,) = assessed(TEXT, "--json").lines
    (item,) = line["objects"]
    assert (line["status"], item["id"], item["valid"], item["riskiest_corner"]) == (
        "ok",
        "lead",
        True,
        "rear_right",
    )
    assert [line["probability"], item["probability"]] == pytest.approx([norm.cdf(-0.5)] * 2, abs=1e-4)
    assert item["time_to_collision"] == pytest.approx(3.0, abs=0.002)
    assert list(item["corner_probability"]) == ["front_left", "front_right", "rear_left", "rear_right"]
    assert item["side_probability"] == pytest.approx(
        {"front": norm.cdf(-0.5), "left": 0, "right": 0, "rear": 0}, abs=1e-4
    )


def test_threat_of_a_car_that_stands_ahead(assessed):
    content = TEXT.replace("34, 2.2, 5", "34, 0, 0") + "    belief: 0.4\n"
    content += "settings: {reaction: {time: 0.5, deceleration: 5, margin: 0}}\n"  # which stops in 30 m
    (line,) = assessed(content, "--json").lines
    (item,) = line["objects"]
    names = ("gap", "impact_speed", "required_deceleration", "critical_probability", "belief")
    assert [item[name] for name in names] == pytest.approx([30, 15, 15**2 / 60, 0.5, 0.4], abs=0.05)
    assert (item["direction"], line["stopping_distance"]) == ("front", 30)
    assert "front      30.0 m  15.0 m/s" in assessed(content).out


def test_set_wins_over_the_file_and_negligible_risk_has_no_time(assessed):
    (item,) = assessed(TEXT, "--json", "--set", "horizon=1").lines[0]["objects"]
    assert (item["probability"], item["time_to_collision"]) == (0, None)
    assert assessed(TEXT, "--json", "--set", "host.width=2.4").lines[0]["probability"] == pytest.approx(
        0.5, abs=1e-4
    )


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("0.00001", "1e-05").replace("5.0", "5", 1).replace("15.0", '"15.0"'),
        "---\n" + TEXT + "---\n",
        json.dumps(yaml.safe_load(TEXT), indent="\t"),
        TEXT.replace("host: {length: 4.0, width: 2.0,", "host: {<<: &car {length: 4.0, width: 2.0},").replace(
            "    length: 4.0\n    width: 2.0", "    <<: *car"
        ),
    ],
    ids=[
        "BOM",
        "UTF-16",
        "UTF-16 unmarked",
        "UTF-16 BE",
        "Windows",
        "CRLF",
        "numbers",
        "markers",
        "JSON",
        "merge",
    ],
)
def test_file_reads_the_same_however_it_was_saved(assessed, content):
    assert assessed(content, "--json").lines == assessed(TEXT, "--json").lines != []


@pytest.mark.parametrize("name", ["007", "no", "1e3", "=1+1"])
def test_id_stays_as_it_was_written(assessed, name):
    assert assessed(TEXT.replace("lead", name), "--json").lines[0]["objects"][0]["id"] == name


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("heading: 90", "objects[0].heading: 90 is taken as radians; if you mean 90 degrees, write 1.571"),
        ("heading: 0\n    heading_std: 5", "if you mean 5 degrees, write 0.08727"),
        ("heading: 4.71", None),
    ],
)
def test_angle_that_looks_like_degrees_gets_a_hint(assessed, line, hint):
    ran = assessed(TEXT.replace("heading: 0.0", line), "--json")
    assert (ran.status, len(ran.lines)) == (0, 1)
    assert hint in ran.err if hint else not ran.err


def test_paths_share_the_probability_by_weight_and_run_on_beyond_their_end(assessed):
    certain = TRAFFIC.replace("34, 2.2, 5", "34, 0, 5") + "    acceleration_psd: [0, 0]\n"
    stays = "{weight: 3, step: 1, points: [[34, 0], [39, 0]]}"
    leaves = "{weight: 1, step: 1, points: [[34, 0], [39, 2], [43, 5], [46, 9]]}"
    (item,) = assessed(certain + f"    paths: [{stays}, {leaves}]\n", "--json").lines[0]["objects"]
    assert [item["probability"], item["time_to_collision"]] == pytest.approx([0.75, 3.0], abs=0.01)


def test_host_follows_its_path_and_old_objects_are_predicted_to_time_0(assessed):
    swerve = "path: {step: 1, points: [[0, 0], [15, -1], [30, -4], [45, -7]]}}"
    assert assessed(TEXT.replace("yaw_rate: 0.0}", swerve), "--json").lines[0]["probability"] < 1e-6
    (item,) = assessed(TEXT + "age: 0.4\n", "--json", "--monte-carlo", 500).lines[0]["objects"]
    assert item["monte_carlo"]["time_to_collision"] == pytest.approx(item["time_to_collision"], abs=0.02)
    assert item["time_to_collision"] == pytest.approx((30 + 0.4 * 5) / 10, abs=0.002)


def test_settings_in_the_file_count_and_set_wins_over_them(assessed):
    content = TEXT + "settings: {alarm: {warning_time: 4}}\n"
    assert assessed(content, "--json").lines[0]["warning_probability"] == pytest.approx(
        norm.cdf(-0.5), abs=1e-4
    )
    assert assessed(content, "--json", "--set", "alarm.warning_time=1").lines[0]["warning_probability"] == 0


def test_plotted_intensity_is_the_smooth_density_of_the_time_of_contact(tmp_path):
    (tmp_path / "case.yaml").write_text(TEXT.replace("34, 2.2", "34, 0").replace("0.3, 0.4", "4.0, 0.1"))
    edges, reached = contact_curves(read_scenario(tmp_path / "case.yaml", {}), 0)
    density = norm.pdf(0.5 * (edges[1:] + edges[:-1]), 3.0, 0.4)
    assert np.diff(reached[0]) / np.diff(edges) == pytest.approx(density, abs=0.005)


def test_plot_shows_the_simulation(assessed, tmp_path):
    assessed(TEXT, "--plot", tmp_path / "plot.svg", "--monte-carlo", 200)
    assert "simulated" in (tmp_path / "plot.svg").read_text()


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.replace("heading:", "haeding:"), "objects[0].haeding: no such field; did you mean heading?"),
        (TEXT.replace("[34, ", "["), "objects[0].state: expected a list of 6 numbers"),
        (TEXT.replace("34", ".nan"), "objects[0].state: expected a finite number"),
        (TEXT.replace("34", "1e300"), "objects[0].state: must be from"),
        (TEXT.replace("[0.3", "[-0.3"), "objects[0].std: must be from 0"),
        (
            TEXT.replace("    std: [0.3, 0.4, 0.0, 0.00001, 0, 0]\n", ""),
            "exactly one of std, covariance and radar",
        ),
        (
            TEXT.replace("std: [0.3, 0.4, 0.0, 0.00001, 0, 0]", f"covariance: {[-1] * 36}"),
            "objects[0].covariance: must be positive",
        ),
        (TEXT.replace("    width: 2.0\n", ""), "objects[0].width: is missing"),
        (TEXT.replace("speed: 15.0, ", ""), "host.speed: is missing"),
        (TEXT.replace("jerk", "magic"), "objects[0].model: expected one of traffic, jerk"),
        (TEXT + "    yaw_rate: 0.1\n", "objects[0].yaw_rate: needs model: traffic"),
        (TEXT + "    belief: 80\n", "objects[0].belief: must be from 0 to 1"),
        (TRAFFIC + "    steering_time: 0\n", "objects[0].steering_time: must be above 0"),
        (TRAFFIC + "    paths: [{step: 1, points: [[1, 2]]}]\n", "objects[0].paths[0].points: a path needs"),
        (TEXT + "settings: {tolerence: 0.01}\n", "tolerence: no such setting; did you mean tolerance?"),
        (TEXT.replace("5.0", "-5", 1), "horizon: must be from 0.1 to 30 s"),
        (TEXT + "horizon: 3\n", "line 11: horizon is given twice"),
        (TEXT.split("objects")[0], "objects: is missing"),
        (TEXT + "---\n" + TEXT, "several documents"),
        (TEXT.replace("0.0}", "}"), "host.yaw_rate: has no value"),
        (TEXT.replace("    model", "\tmodel"), "indent with spaces"),
        (TEXT[:50], "not valid YAML or JSON"),
        ("", "expected a mapping"),
        (bytes(range(1, 256)), "not a text file"),
        (BOMB, "more than 200000 values"),
        ("a: &a [*a]", "no finished anchor"),
        ("[" * 100_000, "nested more than 20 deep"),
        ('{"a":' * 100_000, "nested more than 20 deep"),
        ("#" * 3_000_000, "larger than the limit of 2 MiB"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_bad_file_gets_one_line_with_file_field_and_cause(assessed, content, cause):
    ran = assessed(content, "--json")
    assert (ran.status, ran.out, ran.err.count("\n")) == (1, "", 1)
    assert "case.yaml: " in ran.err
    assert cause in ran.err


def test_bad_file_does_not_stop_the_others():
    ran = run("assess", "missing.yaml", ROOT / "examples/cut_in.yaml", "--json")
    assert (ran.status, len(ran.lines), ran.err) == (
        1,
        1,
        "collprob: missing.yaml: No such file or directory\n",
    )


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--set", "horizn=3"], 1, "--set horizn: no such setting; did you mean horizon?"),
        (["--set", "horizon"], 1, "expected NAME=VALUE"),
        (["--monte-carlo", "-4"], 2, "expected a whole number"),
        (["--plot", "x.doc"], 1, "ends in png, svg, pdf"),
    ],
)
def test_bad_arguments(assessed, arguments, status, cause):
    ran = assessed(TEXT, *arguments)
    assert (ran.status, ran.err.count("\n"), cause in ran.err) == (status, 1, True)


@pytest.mark.parametrize(
    "content",
    [
        "host: {width: 2.4}",
        "host.width: '2.4'\r\n",
        "/**:\n  ros__parameters: {use_sim_time: true, wheel_radius: 0.3, host: {width: 24e-1}}",
        "other:\n  ros__parameters: {gain: 1}\nvehicle:\n  collprob:\n    ros__parameters: {host.width: 2.4}",
    ],
)
def test_parameter_file(assessed, tmp_path, content):
    (tmp_path / "params.yaml").write_text(content, "utf-16")
    assert assessed(TEXT, "--json", "--params", tmp_path / "params.yaml").lines[0][
        "probability"
    ] == pytest.approx(0.5, abs=1e-4)


def test_monte_carlo_stands_beside_the_closed_form(assessed):
    simulated = assessed(TEXT, "--json", "--monte-carlo", "2e4").lines[0]["objects"][0]["monte_carlo"]
    assert simulated["probability"] == pytest.approx(norm.cdf(-0.5), abs=4 * simulated["standard_error"])
    assert "simulated" in assessed(TEXT, "--monte-carlo", "100").out


def test_salient_points_and_an_empty_scene(assessed):
    (item,) = assessed(TEXT + "    points: [[0, -1.2], [0, 5]]\n", "--json").lines[0]["objects"]
    assert item["point_probability"] == pytest.approx([0.5, 0], abs=1e-4)
    assert assessed(TEXT.split("objects")[0] + "objects: []", "--json").lines[0]["probability"] == 0


def test_plot_is_drawn_and_never_overwritten_unasked(assessed, tmp_path):
    image = tmp_path / "plot.png"
    assert assessed(TEXT.replace("lead", "$\\frac$ 車"), "--plot", image).status == 0
    assert imread(image).std() > 0.05
    assert "--force" in assessed(TEXT, "--plot", image).err
    assert assessed(TEXT.split("objects")[0] + "objects: []", "--plot", image, "--force").status == 0


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.name)
def test_example_agrees_with_its_simulation(path):
    for item in run("assess", path, "--json", "--monte-carlo", 10_000).lines[0]["objects"]:
        assert item["probability"] == pytest.approx(item["monte_carlo"]["probability"], abs=0.02)


def test_library_example_runs_without_ros_and_is_the_one_in_the_docs():
    path = ROOT / "examples/library.py"
    check = f"import runpy, sys; runpy.run_path({str(path)!r}); assert 'rclpy' not in sys.modules"
    words = subprocess.run(
        [sys.executable, "-c", check], capture_output=True, text=True, check=True
    ).stdout.split()
    assert float(words[1].rstrip(",")) == pytest.approx(float(words[-1]), abs=0.015)
    assert path.read_text().split("\n", 2)[2] in (ROOT / "docs/library.md").read_text()


def test_study(tmp_path):
    assert run("study", tmp_path / "study", "--paths", 3000).status == 0
    rows = [
        line.split(" | ")
        for line in (tmp_path / "study/study.md").read_text().splitlines()
        if line.startswith("| front")
    ]
    for _, _, paper, simulated, integral, _ in rows[:4]:
        assert [float(simulated), float(integral)] == pytest.approx([float(paper)] * 2, abs=0.04)
    assert [imread(path).std() > 0.05 for path in (tmp_path / "study").glob("*.png")] == [True] * 6
    assert "exists already" in run("study", tmp_path / "study").err


def test_empty_parameter_file_is_refused(assessed, tmp_path):
    (tmp_path / "params.yaml").touch()
    assert assessed(TEXT, "--params", tmp_path / "params.yaml").err.endswith("params.yaml: is empty\n")
