"""The mathematics: arrays in, arrays out. Needs NumPy and SciPy, and no ROS."""

from .assessment import Risks, assess
from .inputs import CORNERS, SIDES, Forecasts, Host, Objects, Options, Paths, RiskError, Shape
from .instant import entry_intensity, instantaneous_overlap
from .outline import side_midpoints
from .paper.comparisons import implicit_function_gaussian, initial_condition_times
from .paper.radar import Radar, steady_state_covariance
from .paper.salient import to_salient_point
from .plans import PlanRisks, assess_plans
from .reaction.inputs import Reaction
from .reaction.threats import Threats
from .simulation.contact import Simulation
from .simulation.montecarlo import simulate
from .timing import ContactTimes

__all__ = [
    "CORNERS",
    "SIDES",
    "ContactTimes",
    "Forecasts",
    "Host",
    "Objects",
    "Options",
    "Paths",
    "PlanRisks",
    "Radar",
    "Reaction",
    "RiskError",
    "Risks",
    "Shape",
    "Simulation",
    "Threats",
    "assess",
    "assess_plans",
    "entry_intensity",
    "implicit_function_gaussian",
    "initial_condition_times",
    "instantaneous_overlap",
    "side_midpoints",
    "simulate",
    "steady_state_covariance",
    "to_salient_point",
]
