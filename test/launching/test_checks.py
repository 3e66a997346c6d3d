"""What a launch file refuses before it starts anything."""

import pytest
from rigs import ROOT

from collprob_ros.launching.checks import (
    LaunchError,
    check_vehicle_info,
    existing,
    parameters_for,
    remark_on_unknown,
)


def test_a_missing_file_is_named_and_a_tilde_is_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(LaunchError, match=f"params_file: {tmp_path}/mine.yaml does not exist"):
        existing("params_file", "~/mine.yaml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lacks"),
        ("horizon: 3", "lacks"),
        ("/**:\n  ros_parameters: {horizon: 3}", "lacks"),
        ("/**:\n\tros__parameters:", "cannot be read"),
        ("/**:\n  ros__parameters: 3", "expected names with values"),
    ],
)
def test_what_is_no_parameter_file_is_refused(tmp_path, text, cause):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(LaunchError, match=cause):
        parameters_for("/collprob", "params_file", tmp_path / "mine.yaml")


@pytest.mark.parametrize(
    ("section", "counts"),
    [
        ("/**", 1),
        ("/car/**", 1),
        ("/*/collprob", 1),
        ("car/collprob", 1),
        ("collprob", 0),
        ("/*", 0),
        ("/ca/**", 0),
    ],
)
def test_sections_count_as_they_do_for_rclpy(tmp_path, section, counts):
    (tmp_path / "mine.yaml").write_text(f"{section}:\n  ros__parameters: {{host: {{width: 2}}}}")
    assert parameters_for("/car/collprob", "", tmp_path / "mine.yaml") == (
        {"host.width": 2} if counts else {}
    )


def test_another_file_does_not_pass_for_vehicle_info():
    path = ROOT / "config/replay.yaml"
    with pytest.raises(LaunchError, match="has no wheel_base"):
        check_vehicle_info("/collprob", path, parameters_for("/collprob", "", path))


def test_a_mistyped_argument_fails_only_if_a_file_would_be_lost():
    known = ["params_file", "objects"]
    assert remark_on_unknown("object", known) == "object: no such argument; did you mean objects?"
    with pytest.raises(LaunchError, match="did you mean params_file"):
        remark_on_unknown("param_file", known)
