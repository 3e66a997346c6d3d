"""A long drive with as many alarms as a test wants, each of a known size."""

import math

import numpy as np
from messages import TRACKED, objects_message
from rigs import VARIANCES, ns

from collprob_ros.formats.compose import Body, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE

SPEED = 15.0  # m/s, of the host
CLOSING = 10.0  # m/s, on each slower car
LAP = 9.0  # s for each of them
SWERVE_AT = 5.0  # s into its lap
LENGTH = 4.5  # m, of every car


def slower_car(number, swerve_gap, time):
    """It is in the host's lane until the gap is `swerve_gap`, and then slides out to the left in a second."""
    since = time - number * LAP - SWERVE_AT
    share = min(max(since, 0.0), 1.0)
    aside = 4.0 * (share - math.sin(2 * math.pi * share) / (2 * math.pi))
    sideways = 4.0 * (1 - math.cos(2 * math.pi * share))
    ahead = SPEED * time + LENGTH + swerve_gap - CLOSING * since
    velocity = complex(SPEED - CLOSING, sideways)
    return Body(number + 1, complex(ahead, aside), np.angle(velocity), velocity, variances=VARIANCES)


def journey(swerve_gaps, rate=10, parked=0):
    """(topic, type, time, bytes), with one slower car for each gap. `parked` cars line the road."""
    for k in range(round(len(swerve_gaps) * LAP * rate)):
        time = k / rate
        number = int(time // LAP)
        host = Body(0, complex(SPEED * time), velocity=complex(SPEED))
        first = int(SPEED * time // 8) - parked // 3
        bodies = [
            Body(10**6 + n, complex(8 * n, -3.4), variances=VARIANCES) for n in range(first, first + parked)
        ]
        bodies.append(slower_car(number, swerve_gaps[number], time))
        yield "/odom", ODOMETRY_TYPE, ns(time), odometry_message(ns(time), host)
        yield "/objects", TRACKED, ns(time), objects_message(TRACKED, ns(time), bodies)
