"""The tree of frames, from `/tf` and `/tf_static`."""

from __future__ import annotations

import math

from collprob_ros.formats.codes import Status
from collprob_ros.formats.poses import Pose, between
from collprob_ros.monitor.faults import FrameError

from .spatial import Transform
from .timeline import SECOND, Timeline

_IDENTITY = Transform.planar(0j, 0.0)
_SLOWEST = 2.0  # s between two poses of a link
_END_OF_TIME = 2**63  # ns
_MOST_FRAMES = 2_000  # some stacks give every track a frame; the longest silent ones are forgotten


class FrameTree:
    """Each frame has one parent, and either one pose in it or a timeline of them."""

    def __init__(self) -> None:
        self._static: dict[str, Pose] = {}
        self._moving: dict[str, Timeline[Pose]] = {}

    def forget_motion(self) -> None:
        """Static transforms stay: they are sent only once."""
        self._moving.clear()

    def add(self, pose: Pose, *, static: bool) -> None:
        timeline = self._moving.pop(pose.child, None)
        self._static.pop(pose.child, None)
        if static:
            self._static[pose.child] = pose
        else:
            if (
                timeline is None
                or timeline.jumps_back(pose.stamp)
                or timeline.samples[-1].parent != pose.parent
            ):
                timeline = Timeline()
            timeline.add(pose.stamp, pose)
            self._moving[pose.child] = timeline
        table = self._static if static else self._moving
        if len(table) > _MOST_FRAMES:
            del table[next(iter(table))]

    def _ancestry(self, frame: str) -> list[str]:
        """The frame, its parent, and so on, up to the root or a loop."""
        line = {frame: None}
        while pose := self._static.get(frame) or (frame in self._moving and self._moving[frame].samples[-1]):
            if (frame := pose.parent) in line:
                break
            line[frame] = None
        return list(line)

    def _route(self, source: str, target: str) -> tuple[list[str], list[str]] | None:
        """The frames whose links lead up from each of the two to their common ancestor."""
        up, down = self._ancestry(source), self._ancestry(target)
        common = next((frame for frame in up if frame in down), None)
        return None if common is None else (up[: up.index(common)], down[: down.index(common)])

    def connected(self, source: str, target: str) -> bool:
        return source == target or self._route(source, target) is not None

    def passes(self, source: str, target: str) -> set[str]:
        """The frames on the way from one to the other, both included; none if they are not connected."""
        route = self._route(source, target)
        if route is None:
            return set()
        return {self._ancestry(source)[len(route[0])], *route[0], *route[1]}

    def carries(self, body: str, frame: str) -> bool:
        """Whether `frame` travels with `body`: it hangs below it, or below something fixed to it."""
        route = self._route(frame, body)
        return route is not None and all(link in self._static for link in route[1])

    def lookup(self, source: str, target: str, stamp: int, timeout: float) -> Transform:
        """From `source` to `target`. Each link must have poses around the stamp, or one near enough.

        A slow link's next pose is not due before its period is over, so the `timeout` (s) counts from then.
        """
        if source == target:
            return _IDENTITY
        route = self._route(source, target)
        if route is None:
            raise FrameError(Status.TRANSFORM_MISSING, f"no transform from {source!r} to {target!r}")
        up = down = _IDENTITY
        for child in route[0]:
            up = self._link(child, stamp, timeout).after(up)
        for child in route[1]:
            down = self._link(child, stamp, timeout).after(down)
        return down.inverse().after(up)

    def newest(self, source: str, target: str) -> Transform:
        """Between connected frames, by each link's newest pose, however old."""
        return self.lookup(source, target, _END_OF_TIME, math.inf)

    def _link(self, child: str, stamp: int, timeout: float) -> Transform:
        if child in self._static:
            return Transform.of(self._static[child])
        timeline = self._moving[child]
        poses = timeline.around(stamp, math.inf)
        pose = between(poses[0], poses[1], stamp) if len(poses) == 2 else poses[0]
        off = abs(pose.stamp - stamp) / SECOND
        if off > timeout + min(timeline.period, _SLOWEST):
            detail = f"the transform from {pose.parent!r} to {child!r} is {off:.2f} s off the objects' stamp"
            raise FrameError(Status.TRANSFORM_LATE, detail)
        return Transform.of(pose)
