"""Tells when the inputs have gone silent or lag, and when the node's clock is not the stamps'."""

from __future__ import annotations

import math

from .frames.timeline import SECOND

_FAR_FROM_CLOCK = 5.0  # s from which the stamps are worth a hint
_OTHER_CLOCK = 300.0  # s; no pipeline starts with such a delay, so these stamps are a bag's or a simulator's


class Watchdog:
    """Silence counts on the node's clock, so a paused simulation is no fault.

    A simulated clock that has never started stands at 0. Until it starts, steady time serves.
    """

    def __init__(self, clock: int, steady: int) -> None:
        self._clock = clock
        self._steady = steady
        self._elapsed = 0.0  # s in which silence counts
        self._waited = 0.0  # steady s since the start
        self._stamp = 0  # of the newest objects
        self._same_clock = False  # whether the stamps come from the node's clock
        self._heard: dict[str, float] = {}
        self.offset = 0.0  # s by which the clock was ahead of the newest objects' stamp

    def advance(self, clock: int, steady: int) -> None:
        """Both in nanoseconds. A jump back counts as no time."""
        passed = (steady - self._steady) / SECOND
        self._waited += passed
        self._elapsed += max(clock - self._clock, 0) / SECOND if self._clock else passed
        self._clock = clock
        self._steady = steady

    def hear(self, name: str) -> None:
        """A message of this input has just come."""
        self._heard[name] = self._elapsed

    def compare(self, stamp: int) -> None:
        """With the stamp of objects that have just come."""
        self.offset = (self._clock - stamp) / SECOND
        # A backlog that grows without end must not come to pass for another clock.
        fell_behind = self._same_clock and stamp >= self._stamp
        self._same_clock = fell_behind or abs(self.offset) < _OTHER_CLOCK
        self._stamp = stamp

    def lateness(self, timeout: float) -> str:
        """In words, if the newest objects lag the node's clock by more than `timeout` s; else empty."""
        if not self._same_clock or self.offset <= timeout:
            return ""
        return f"the inputs are {self.offset:.2f} s behind the node's clock"

    def silence(self, name: str) -> float:
        """Seconds since the input was last heard; infinite if it never was."""
        return self._elapsed - self._heard.get(name, -math.inf)

    def fault(self, timeout: float) -> str:
        """In words, if no objects have come for `timeout` s; else empty."""
        if self.silence("objects") <= timeout or self._waited <= timeout:
            return ""
        silences = {name: self.silence(name) for name in ("objects", "odometry")}
        return "; ".join(
            f"no {name} yet" if silence == math.inf else f"no {name} for {silence:.1f} s"
            for name, silence in silences.items()
            if silence > timeout
        )

    def clock_hint(self, *, simulated: bool) -> str:
        """Empty while the stamps agree with the clock."""
        if abs(self.offset) < _FAR_FROM_CLOCK:
            return ""
        advice = (
            "is /clock published, or should use_sim_time be false?"
            if simulated
            else "with a bag or a simulator, set use_sim_time"
        )
        return f"the objects' stamps are {abs(self.offset):.0f} s from the node's clock: {advice}"
