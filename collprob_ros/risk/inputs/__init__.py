"""What is assessed: the host, the objects and the options.

SI units throughout. The frame is fixed to the ground, and lies at the host's reference point at
time 0, with x ahead and y to the left.
"""

from .arguments import RiskError
from .columns import Shape
from .courses import Paths
from .forecasts import Forecasts
from .host import MODELS, SIDE_NORMALS, SIDES, Host
from .objects import CORNERS, Objects
from .options import SAMPLERS, Options

__all__ = [
    "CORNERS",
    "MODELS",
    "SAMPLERS",
    "SIDES",
    "SIDE_NORMALS",
    "Forecasts",
    "Host",
    "Objects",
    "Options",
    "Paths",
    "RiskError",
    "Shape",
]
