"""Scenario files: one host and its objects at one instant."""

from .reader import Scenario, read_scenario

__all__ = ["Scenario", "read_scenario"]
