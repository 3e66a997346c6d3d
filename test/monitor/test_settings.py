"""The one declaration, and all that must agree with it."""

import pytest
from rigs import ROOT

from collprob_ros.monitor.settings.declaration import DECLARED
from collprob_ros.monitor.settings.values import SettingError, Settings
from collprob_ros.offline.parameters import chosen_settings
from collprob_ros.offline.reference import settings_reference


@pytest.mark.parametrize("value", [5, 5.0, "5.0", " 5e0 ", "5"])
def test_a_number_in_any_form(value):
    assert repr(Settings({"horizon": value})["horizon"]) == "5.0"


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("horizon", -1, r"horizon: must be from 0\.1 to 30 s, not -1"),
        ("horizon", "nan", "expected a finite number"),
        ("horizon", True, "expected a finite number"),
        ("horizon", [5], "expected a finite number"),
        ("input.depth", 1.5, "expected a whole number"),
        ("autostart", 2, "expected true or false"),
        ("sampler", "best", "expected one of adaptive, stepwise, uniform"),
        ("horizion", 5, r"no such setting; did you mean horizon\?"),
        ("length", 5, r"did you mean host\.length\?"),
    ],
)
def test_bad_setting_is_named(name, value, cause):
    with pytest.raises(SettingError, match=cause):
        Settings({name: value})


def test_type_may_be_written_the_short_way():
    assert Settings({"input.type": "radar_msgs/RadarTracks"})["input.type"] == "radar_msgs/msg/RadarTracks"


def test_defaults_are_allowed_values():
    assert Settings({name: setting.default for name, setting in DECLARED.items()}) == Settings()


@pytest.mark.parametrize("name", ["autoware", "carla", "replay", "collprob"])
def test_parameter_files_hold_declared_settings(name):
    chosen = chosen_settings([ROOT / "config" / f"{name}.yaml"], [])
    assert chosen
    assert (Settings(chosen) == Settings()) == (name == "collprob")


def test_reference_is_up_to_date():
    assert (ROOT / "docs" / "settings.md").read_text().endswith(settings_reference())
