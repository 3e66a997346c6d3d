"""The time that delays count in: that of the stamps, or the shell's where the stamps stand still."""

from __future__ import annotations

from .timeline import SECOND

_LONGEST_REPEAT = SECOND // 2  # a stamp that comes for longer is stuck, and not just sent twice
_USUAL_PERIOD = SECOND // 10  # counts for a message that has no time at all


class MessageClock:
    """For one input. All times are in nanoseconds."""

    def __init__(self) -> None:
        self.time = 0  # since the first message; it never goes back
        self.stuck = False
        self.stamp: int | None = None  # the last one
        self.time_at_stamp = 0  # that stamp, counted from the first
        self._arrival_of_stamp = 0
        self._arrival = 0

    def tick(self, stamp: int, arrival: int) -> None:
        """For each message, with the time on the shell's clock at which it came."""
        if stamp == self.stamp:
            self.stuck = stamp == 0 or arrival - self._arrival_of_stamp > _LONGEST_REPEAT
            passed = max(arrival - self._arrival, 0)
            if stamp == 0 and passed < _USUAL_PERIOD // 100:
                passed = _USUAL_PERIOD
            self.time += passed
        else:
            if self.stuck:
                self.time_at_stamp = self.time
            elif self.stamp is not None:
                self.time_at_stamp += stamp - self.stamp
            self.time = max(self.time, self.time_at_stamp)
            self.stuck = False
            self.stamp = stamp
            self._arrival_of_stamp = arrival
        self._arrival = arrival

    def complaint(self, topic: str) -> str:
        """In words, for stamps that are stuck."""
        how = "are 0" if self.stamp == 0 else "stand still"
        return f"the stamps of {topic} {how}, so delays count on the node's clock"
