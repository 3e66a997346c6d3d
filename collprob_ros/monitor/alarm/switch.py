"""A state that changes only when that has been asked for long enough."""

from __future__ import annotations

from dataclasses import dataclass

from collprob_ros.monitor.frames.timeline import JITTER


@dataclass
class Switch:
    """Time counts only in the frames that ask, so a missing frame neither helps nor starts the delay anew."""

    on: bool = False
    asked: float | None = None  # s for which a change has been asked for

    @property
    def idle(self) -> bool:
        return not self.on and self.asked is None

    def ask(self, change: bool, elapsed: float) -> None:
        """For each frame that has an opinion. `elapsed` (s) is the time since the frame before."""
        if not change:
            self.asked = None
        else:
            self.asked = 0.0 if self.asked is None else self.asked + elapsed

    def waited(self, delay: float) -> bool:
        return self.asked is not None and self.asked >= delay - JITTER

    def flip(self) -> None:
        self.on = not self.on
        self.asked = None
