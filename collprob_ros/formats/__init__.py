"""Serialized messages to arrays, and back. Needs no ROS."""
