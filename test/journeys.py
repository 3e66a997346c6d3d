"""A long drive with as many alarms as a test wants, each of a known size."""

from messages import TRACKED, objects_message
from rigs import VARIANCES, ns

from collprob_ros.formats.compose import Body, odometry_message
from collprob_ros.formats.registry import ODOMETRY_TYPE

SPEED = 15.0  # m/s, of the host
CLOSING = 10.0  # m/s, on each slower car
LAP = 9.0  # s for each of them
FLEES_AT = 5.0  # s into its lap
FLIGHT = 8.0  # m/s^2, for two seconds
LENGTH = 4.5  # m, of every car


def slower_car(number, flight_gap, time):
    """It is in the host's lane, and speeds away once the gap is `flight_gap`. That closes 6.25 m more."""
    since = time - number * LAP - FLEES_AT
    fled = min(max(since, 0.0), 2.0)
    gap = flight_gap - CLOSING * since + FLIGHT * fled * (since - fled / 2)
    position = complex(SPEED * time + LENGTH + gap)
    return Body(number + 1, position, velocity=complex(SPEED - CLOSING + FLIGHT * fled), variances=VARIANCES)


def journey(flight_gaps, rate=10, parked=0):
    """(topic, type, time, bytes), with one slower car for each gap. `parked` cars line the road."""
    for k in range(round(len(flight_gaps) * LAP * rate)):
        time = k / rate
        number = int(time // LAP)
        host = Body(0, complex(SPEED * time), velocity=complex(SPEED))
        first = int(SPEED * time // 8) - parked // 3
        bodies = [
            Body(10**6 + n, complex(8 * n, -3.4), variances=VARIANCES) for n in range(first, first + parked)
        ]
        bodies.append(slower_car(number, flight_gaps[number], time))
        yield "/odom", ODOMETRY_TYPE, ns(time), odometry_message(ns(time), host)
        yield "/objects", TRACKED, ns(time), objects_message(TRACKED, ns(time), bodies)
