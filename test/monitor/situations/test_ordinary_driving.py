"""Where a cure could go too far."""

import math

import pytest
from road import LEAD, LEFT, WALKER, go, play

HARMLESS = {
    "walker stands on the kerb": (go(speed=11), go(40, -1.75, 0, LEFT, **WALKER)),
    "walker goes along the kerb": (go(speed=11), go(35, -1.75, 1.4, **WALKER)),
    "gentle stop in a queue": (go(speed=4, push=(1, -1)), go(17.5)),
    "standing close behind": (go(), go(5.1)),
    "walker passes the standing host": (go(), go(3.0, -4, 1.3, LEFT, **WALKER)),
    "oncoming in its own lane": (go(speed=22), go(170, 3.2, 22, math.pi)),
    "car waits in the turning lane": (go(speed=18), go(70, 3.2)),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_stays_quiet(name, seed):
    host, other = HARMLESS[name]
    assert play(host, [other], end=7, seed=seed).quiet


def test_slow_cut_in(seed):
    assert play(go(speed=11), [go(42, -3.3, 2, 0.3)], seed=seed).lead >= LEAD
