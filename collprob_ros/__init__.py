"""Collision probability for tracked objects, as a library, offline tools and a ROS 2 node."""

__version__ = "0.1.0"
