"""Collision probability for tracked objects, as a library, offline tools and a ROS 2 node."""

from .checkout import require_compiled_modules

__version__ = "0.2.0"

require_compiled_modules()
