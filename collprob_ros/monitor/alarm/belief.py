"""How far a track is believed to be a real object: the share that it has served of the time that it must."""

from __future__ import annotations

import numpy as np

from collprob_ros.formats.objects.listing import ObjectList
from collprob_ros.monitor.frames.timeline import JITTER
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.monitor.tracks.table import Earned
from collprob_ros.risk.arrays import Floats


def belief(listed: ObjectList, earned: Earned, settings: Settings) -> Floats:
    """(n,) from 0 to 1. Only at 1 can an object raise the alarm.

    A track's age leaves out the frames in which it leapt or its velocity was wrong, so an erratic
    one takes longer.
    """
    needed = settings.proving_times[earned.drove_along.view(np.uint8), listed.classification]
    odds_against = 1 / listed.existence - 1
    needed += settings["belief.existence_time"] * odds_against
    return np.minimum((earned.age + JITTER) / np.maximum(needed, JITTER), 1.0)
