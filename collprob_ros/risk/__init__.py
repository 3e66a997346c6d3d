"""The mathematics: arrays in, arrays out. Needs NumPy and SciPy, and no ROS."""

from .assessment import Risks, assess
from .comparisons import implicit_function_gaussian, initial_condition_times
from .instant import entry_intensity, instantaneous_overlap
from .radar import Radar, steady_state_covariance
from .salient import to_salient_point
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
    "implicit_function_gaussian",
    "initial_condition_times",
    "entry_intensity",
    "instantaneous_overlap",
    "Radar",
    "steady_state_covariance",
    "to_salient_point",
    "side_midpoints",
    "simulate",
]
