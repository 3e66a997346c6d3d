"""The host's own track: its odometry through the estimator."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from collprob_ros.formats.poses import Odometry
from collprob_ros.monitor.frames.spatial import Transform
from collprob_ros.monitor.frames.timeline import SECOND
from collprob_ros.monitor.settings.values import Settings

from .estimator import Motion

_POSE_JITTER = 0.02**2  # m^2; assumed from one pose to the next, until they show their own
_LONGEST_GAP = 2.0  # s, across which the odometry is still one run
_LONGEST_FREEZE = 1.2  # s; a pose from satellites may be renewed only once a second
_FROZEN_WAY = 0.5  # m that the twist must claim in that time
_MOST_JITTER = 1.5**2  # m^2; poses that scatter more place nothing in a lane
_MOST_VELOCITY_VARIANCE = 2.0**2  # m^2/s^2
_SMALL_TURN = 0.05  # rad
_ROUNDING = 1e-12  # rad
_FEWEST = 3  # samples, before which there is nothing to set against the twist
_SETTLED = 8  # samples, from which the estimator knows its own error


class Ground(NamedTuple):
    """The host in a level frame that is fixed to the ground."""

    origin: complex
    yaw: float

    @property
    def forward(self) -> complex:
        return cmath.exp(1j * self.yaw)

    def after(self, step: complex, turn: float) -> Ground:
        """The step is along the host's own axes."""
        return Ground(self.origin + self.forward * step, self.yaw + turn)


def tuned(motion: Motion, settings: Settings) -> None:
    """Give an estimator its settings."""
    motion.smoothing_time = settings["traffic.smoothing_time"]
    motion.acceleration_noise = settings["traffic.acceleration_noise"]
    motion.yaw_rate_noise = settings["traffic.yaw_rate_noise"]


class Odometer:
    """A pose that repeats to the last digit was not measured, and the twist stands in for it."""

    def __init__(self) -> None:
        self.motion = Motion(host=True)
        self.leapt_at = -math.inf  # s, by the stamps
        self._as_sent = Ground(0j, 0.0)
        self._last: Odometry | None = None
        self._to_world: Transform | None = None
        self._renewed = 0  # ns; the stamp at which the pose last changed
        self._reckoned = 0j  # m, and
        self._reckoned_turn = 0.0  # rad, by the twist since then

    def add(self, odometry: Odometry, settings: Settings) -> Odometry:
        """Returns it with the twist that can be believed."""
        stamp = odometry.pose.stamp
        elapsed = 0.0 if self._last is None else (stamp - self._last.pose.stamp) / SECOND
        if self._last is None or elapsed > _LONGEST_GAP:
            self._restart(odometry)
        if elapsed >= 0:
            self._observe(odometry, min(elapsed, _LONGEST_GAP), settings)
        motion = self.motion
        if motion.samples < _FEWEST:
            return odometry
        since = stamp / SECOND - motion.time
        turn = motion.measured_yaw_rate * since - motion.heading  # into the host's axes
        velocity = (motion.velocity + since * motion.acceleration) * cmath.exp(1j * turn)
        yaw_rate = motion.measured_yaw_rate if motion.yaw_rate_from_poses else odometry.yaw_rate
        return odometry.with_twist(velocity, yaw_rate)

    @property
    def ground(self) -> Ground:
        """At the newest odometry, without the leaps of its pose."""
        return Ground(self.motion.position, self.motion.heading)

    def grounds_at(self, to_world: Transform) -> tuple[Ground, Ground]:
        """For a pose near the newest: by the poses as they came, and without their leaps.

        Objects are followed in the first, so that no doubt about the host moves what is fixed in the map.
        """
        step, turn = (0j, 0.0) if self._to_world is None else self._to_world.way_to(to_world)
        return self._as_sent.after(step, turn), self.ground.after(step, turn)

    @property
    def frozen(self) -> bool:
        """The pose has long stood still, though the twist says that the host moves."""
        if self._last is None or abs(self._reckoned) < _FROZEN_WAY:
            return False
        return (self._last.pose.stamp - self._renewed) / SECOND > _LONGEST_FREEZE

    @property
    def reckoning(self) -> bool:
        """The newest pose is older than its stamp says."""
        return abs(self._reckoned) >= _FROZEN_WAY

    @property
    def lost(self) -> bool:
        """The poses scatter too much to place the host, or to stand in for its twist."""
        motion = self.motion
        if motion.samples < _SETTLED:
            return False
        if motion.velocity_from_poses and motion.velocity_variance > _MOST_VELOCITY_VARIANCE:
            return True
        return motion.position_scatter > _MOST_JITTER

    def disagreement(self) -> str:
        """In words; empty if the twist is believed."""
        motion = self.motion
        found = []
        if self._last is not None and motion.velocity_replaced:
            said = self._last.velocity
            shown = motion.velocity / self.ground.forward
            found.append(
                f"the twist says ({said.real:.1f}, {said.imag:.1f}) m/s, "
                f"but the poses show ({shown.real:.1f}, {shown.imag:.1f})"
            )
        if self._last is not None and motion.yaw_rate_replaced:
            found.append(
                f"the twist says {self._last.yaw_rate:.2f} rad/s, "
                f"but the poses show {motion.measured_yaw_rate:.2f}"
            )
        return "; ".join(found)

    def _restart(self, odometry: Odometry) -> None:
        self.motion = Motion(host=True, doubted=self.motion.samples > 0 and self.motion.velocity_from_poses)
        self._to_world = None
        self._renewed = odometry.pose.stamp
        self._reckoned = 0j
        self._reckoned_turn = 0.0

    def _observe(self, odometry: Odometry, elapsed: float, settings: Settings) -> None:
        to_world = Transform.of(odometry.pose)
        step, turn = 0j, 0.0
        if self._to_world is not None:
            step, turn = self._progress(odometry, *self._to_world.way_to(to_world), elapsed)
        self._as_sent = self._as_sent.after(step, turn)
        forward = cmath.exp(1j * self.motion.heading)
        velocity = odometry.velocity * forward * cmath.exp(1j * self._usual(turn, odometry, elapsed))
        tuned(self.motion, settings)
        time = odometry.pose.stamp / SECOND
        self.motion.add(time, step * forward, turn, velocity, odometry.yaw_rate, _POSE_JITTER)
        if self.motion.leapt:
            self.leapt_at = time
        self._last = odometry
        self._to_world = to_world

    def _usual(self, turn: float, odometry: Odometry, elapsed: float) -> float:
        """The turn, or where that may be a leap, the one that the twist or the last poses lead to expect."""
        expected = elapsed * (
            self.motion.measured_yaw_rate if self.motion.yaw_rate_from_poses else odometry.yaw_rate
        )
        return turn if abs(turn - expected) < _SMALL_TURN or self.motion.samples < _FEWEST else expected

    def _progress(
        self, odometry: Odometry, step: complex, turn: float, elapsed: float
    ) -> tuple[complex, float]:
        """The step and the turn by the poses, with dead reckoning while those repeat."""
        if step == 0 and abs(turn) < _ROUNDING:
            turn = odometry.yaw_rate * elapsed
            step = odometry.velocity * elapsed * cmath.exp(0.5j * turn)
            self._reckoned += step * cmath.exp(1j * self._reckoned_turn)
            self._reckoned_turn += turn
            return step, turn
        step = (step - self._reckoned) * cmath.exp(-1j * self._reckoned_turn)
        turn -= self._reckoned_turn
        self._renewed = odometry.pose.stamp
        self._reckoned = 0j
        self._reckoned_turn = 0.0
        return step, turn
