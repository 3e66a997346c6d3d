"""What a table lacks is taken from the positions."""

import cmath

import numpy as np
import pytest
from rigs import change
from tabling import CAR, jittered, plain_rows, without, write

from collprob_ros.offline.tables.table import read_table

RATES = ("heading", "vx", "vy", "ax", "ay", "yaw_rate")


def derived(tmp_path, found, lacking=RATES):
    return read_table(write(tmp_path / "t.csv", without(plain_rows(found), *lacking))).scenes[0].rows


def along(course, times):
    return [(k, time, change(CAR, position=course(time))) for k, time in enumerate(times)]


def test_steady_braking_has_no_lag_even_at_uneven_times(tmp_path):
    times = np.random.default_rng(2).uniform(0.05, 0.15, 30).cumsum().round(3)
    rows = derived(tmp_path, along(lambda t: (30 * t - 3 * t * t) * 1j, times))
    assert np.isnan(rows["vx"][0])
    assert rows["vy"][4:] == pytest.approx(30 - 6 * times[4:], abs=1e-4)
    assert rows["heading"] == pytest.approx(np.full(30, np.pi / 2))


def test_circle_through_half_a_turn(tmp_path):
    times = np.arange(120) / 10
    rows = derived(tmp_path, along(lambda t: cmath.rect(40, 0.25 * t), times))[20:]
    assert np.exp(1j * rows["heading"]) == pytest.approx(1j * np.exp(0.25j * times[20:]), abs=0.01)
    assert np.hypot(rows["vx"], rows["vy"]) == pytest.approx(np.full(100, 10.0), abs=0.1)
    assert rows["yaw_rate"] == pytest.approx(np.full(100, 0.25), abs=0.001)


def test_noisy_car_that_stops_keeps_its_heading(tmp_path):
    found = along(lambda t: 12 * min(t, 2) - 3 * min(t, 2) ** 2, np.arange(100) / 10)
    rows = derived(tmp_path, jittered(found, 0.05))
    assert np.abs(rows["heading"]).max() < 0.3
    assert np.hypot(rows["vx"], rows["vy"])[35:].mean() < 0.3


def test_no_rate_depends_on_a_later_row(tmp_path):
    found = jittered(along(lambda t: 15 * t + 1j * t * t, np.arange(40) / 10), 0.1)
    assert derived(tmp_path, found[:17]).tobytes() == derived(tmp_path, found)[:17].tobytes()


def test_rates_that_are_given_stay(tmp_path):
    rows = derived(tmp_path, jittered(along(lambda t: 20 * t, np.arange(20) / 10), 0.3), ["heading"])
    assert {(row["vx"], row["vy"], row["heading"], row["yaw_rate"]) for row in rows} == {(20, 0, 0, 0)}
