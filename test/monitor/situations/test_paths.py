"""Predicted paths say where, and the track says how fast."""

import numpy as np
import pytest
from messages import PREDICTED
from road import LEAD, LEFT, WALKER, go, odometry_variances, paths, play, straight, variances

TO_BOTH_KERBS = paths(lambda body: [straight(body), straight(body, 1.39j), straight(body, -1.39j)])
LANE_CHANGE = 3.5j * (1 - np.cos(np.pi * np.minimum(np.arange(21) / 10, 1))) / 2
TO_EVERY_LANE = paths(lambda body: [straight(body) + side * LANE_CHANGE for side in (-1, 0, 1)])


@pytest.mark.parametrize(
    ("speed", "other", "ways"),
    [
        (13.9, go(16.5, 0, 13.9, push=(2, -6)), paths()),
        (13.9, go(16.5, 0, 13.9, push=(2, -6)), TO_EVERY_LANE),
        (25, go(29.5, 0, 25, push=(1, -6)), paths()),
        (11, go(46.5, 0, 0, LEFT, **WALKER), TO_BOTH_KERBS),
        (11, go(46.5, -5.6, 1.4, LEFT, **WALKER), TO_BOTH_KERBS),
        (0, go(9.7, 0, -1.3), paths(lambda body: [straight(body, 0j)])),
        (14, go(60.5), paths(lambda body: [straight(body, 14)])),
    ],
    ids=[
        "lead brakes",
        "lane changes",
        "motorway",
        "walker stands",
        "walker crosses",
        "path stands",
        "car stands",
    ],
)
def test_paths_never_make_the_warning_late(speed, other, ways, seed):
    without = play(go(speed=speed), [other], odometry_variances(), seed=seed)
    run = play(go(speed=speed), [other], odometry_variances(), ways, kind=PREDICTED, seed=seed)
    assert run.lead >= max(LEAD, without.lead - 0.1001)


@pytest.mark.parametrize("repeated", [False, True])
def test_path_that_is_cut_at_a_fence_ends_there(repeated, seed):
    """A walker heads for the road, and stops at a fence 1.1 m from the host's side."""

    def cut(body):
        count = np.clip(1 + int((-2.1 - body.position.imag) / max(body.velocity.imag / 2, 0.01)), 2, 21)
        way = straight(body, points=count)
        return [np.append(way, way[-1:].repeat(21 - count)) if repeated else way]

    walker = go(35, -5.95, 1.6, LEFT, push=(2.1, -3.2), **WALKER)
    assert play(
        go(speed=9), [walker], variances(twist=(0.05, 0.01, 0.005)), paths(cut), kind=PREDICTED, seed=seed
    ).quiet


def test_path_says_where_before_the_turn_begins():
    """An oncoming car, whose only path enters the host's lane 15 m on."""
    oncoming = go(110, 3.5, 10, np.pi)
    turning = paths(lambda body: [straight(body) - 3.5j * np.clip(np.arange(21) / 2 - 1.5, 0, 1)])
    steady = {"classes.car.noise_across": 0.02}  # so the path decides, and not the drift about it
    tracked, predicted = (
        play(go(speed=14), [oncoming], *edits, kind=PREDICTED, end=1, **steady).answers[-1].probability
        for edits in ([], [turning])
    )
    assert tracked < 0.1
    assert predicted > 0.9


def test_short_paths_of_all_objects_are_the_predictors_horizon_and_no_stop():
    short = paths(lambda body: [straight(body, points=5)])
    run = play(go(speed=14), [go(24.5, 0, 14), go(40, 3.5, 14, id=2)], short, kind=PREDICTED, end=2)
    assert run.answers[-1].probability < 0.05  # a stop at the paths' end would be a certain hit
