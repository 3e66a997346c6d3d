"""Built-in drives, for the demo, the examples and the tests."""

from .encounters import DRIVES, Drive, mover
from .sensors import LONGEST, PERIOD, Frame, frames, touching

__all__ = ["DRIVES", "LONGEST", "PERIOD", "Drive", "Frame", "frames", "mover", "touching"]
