"""The command line, `collprob`: one module for each command.

Each imports what it needs only when it runs, as ROS and the offline libraries are optional.
"""

from .main import main

__all__ = ["main"]
