"""How a message's frame lies towards the host, at the message's time and now."""

from __future__ import annotations

from typing import NamedTuple

from collprob_ros.formats.codes import Status
from collprob_ros.monitor.faults import FrameError
from collprob_ros.monitor.settings.values import Settings

from .history import HostHistory, HostState
from .spatial import Transform
from .timeline import KEPT, SECOND
from .tree import FrameTree

# REP 105's frames that are fixed to the ground, and two common others.
GROUND_FRAMES = ("map", "odom", "earth", "world", "utm")
_OLDEST = 0.6 * KEPT / SECOND  # s; older objects get no numbers at all, unless the timeout allows them


class Viewpoint(NamedTuple):
    """Now is the time of the result: the message's stamp plus `age`."""

    frame: str  # the host's
    age: float  # s
    lag: float  # s by which the message is older than the newest odometry, made up for or not
    to_host: Transform  # from the message's frame to the host's, now
    on_board: bool  # the message's frame travels with the host
    then: HostState | None  # None without odometry
    now: HostState | None


def _no_odometry(frame: str, frames: FrameTree, host_frame: str, expected: bool) -> FrameError:
    if expected:
        return FrameError(Status.ODOMETRY_MISSING, "no usable odometry has come")
    if frame in GROUND_FRAMES or frames.connected(frame, host_frame):
        return FrameError(
            Status.ODOMETRY_MISSING, f"objects in frame {frame!r} need odometry, and none has come"
        )
    detail = f"no odometry, and no transform from {frame!r} to the host's frame {host_frame!r} (host.frame)"
    return FrameError(Status.TRANSFORM_MISSING, detail)


def host_frame_of(history: HostHistory, settings: Settings) -> str:
    """The odometry's child frame, or the setting where there is none."""
    return (history.samples and history.samples[-1].pose.child) or settings["host.frame"].lstrip("/")


def locate(
    frame: str,
    stamp: int,
    history: HostHistory,
    frames: FrameTree,
    settings: Settings,
    *,
    expect_odometry: bool,
) -> Viewpoint:
    """For a message in `frame`. Raises FrameError if odometry or a transform is missing or late."""
    host_frame, timeout = host_frame_of(history, settings), settings["timeout.transform"]
    if not history.samples:
        if expect_odometry or frame in GROUND_FRAMES or not frames.carries(host_frame, frame):
            raise _no_odometry(frame, frames, host_frame, expect_odometry)
        return Viewpoint(
            host_frame, 0.0, 0.0, frames.lookup(frame, host_frame, stamp, timeout), True, None, None
        )

    newest = history.stamps[-1]
    lag = (newest - stamp) / SECOND
    if -lag > settings["timeout.odometry"]:
        raise FrameError(Status.ODOMETRY_LATE, f"the newest odometry is {-lag:.2f} s older than the objects")
    if lag > max(_OLDEST, settings["timeout.objects"]):
        raise FrameError(Status.OBJECTS_LATE, f"the objects are {lag:.2f} s older than the odometry")
    age = max(lag, 0.0) if settings["input.compensate_age"] else 0.0
    then = history.at(stamp)
    now = history.at(newest) if age else then

    world = history.samples[-1].pose.parent
    on_board = frame != world and frame not in GROUND_FRAMES and frames.carries(host_frame, frame)
    if not on_board and frames.connected(frame, world):
        to_world = frames.lookup(frame, world, stamp, timeout)
    elif frames.connected(frame, host_frame):
        to_world = then.to_world.after(frames.lookup(frame, host_frame, stamp, timeout))
    else:
        detail = f"no transform from {frame!r} to the odometry's {world!r} or {host_frame!r}"
        raise FrameError(Status.TRANSFORM_MISSING, detail)
    return Viewpoint(
        host_frame, age, max(lag, 0.0), now.to_world.inverse().after(to_world), on_board, then, now
    )
