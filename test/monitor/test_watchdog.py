"""Inputs that lag the node's clock, and inputs on another clock."""

import pytest

from collprob_ros.monitor.watchdog import Watchdog

NOW = 1_800_000_000


def lateness(*frames):
    """Of the last of the frames, each of which is the node's clock and a stamp, in seconds."""
    watchdog = Watchdog(0, 0)
    for clock, stamp in frames:
        watchdog.advance(round(clock * 1e9), 0)
        watchdog.compare(round(stamp * 1e9))
    return watchdog.lateness(1.0)


@pytest.mark.parametrize("lag", [1.5, 3, 100])
def test_a_lag_of_seconds_is_late(lag):
    assert lateness((NOW, NOW - lag)) == f"the inputs are {lag:.2f} s behind the node's clock"


@pytest.mark.parametrize("stamp", [NOW - 0.9, NOW + 3, NOW - 3600, 12.5, 0])
def test_fresh_stamps_and_those_of_another_clock_are_not(stamp):
    assert lateness((NOW, stamp)) == ""


def test_a_backlog_stays_late_however_long_it_grows():
    assert "3000.00 s behind" in lateness((NOW, NOW), (NOW + 3600, NOW + 600))


def test_a_bag_that_follows_live_input_is_not_late():
    assert lateness((NOW, NOW), (NOW + 1, NOW - 3600), (NOW + 2, NOW - 3599)) == ""
