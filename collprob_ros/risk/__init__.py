"""The mathematics: arrays in, arrays out. Needs NumPy and SciPy, and no ROS."""

from .assessment import Risks, assess
from .inputs import CORNERS, SIDES, Host, Objects, Options, Paths, RiskError, Shape
from .montecarlo import Simulation, simulate
from .outline import side_midpoints
from .timing import ContactTimes

__all__ = [
    "CORNERS",
    "SIDES",
    "ContactTimes",
    "Host",
    "Objects",
    "Options",
    "Paths",
    "RiskError",
    "Risks",
    "Shape",
    "Simulation",
    "assess",
    "side_midpoints",
    "simulate",
]
