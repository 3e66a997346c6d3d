"""Keeps a demonstration or a test away from any real ROS graph."""

from __future__ import annotations

import os


def private_graph(domain: int | None = None) -> dict[str, str]:
    """Environment variables for a DDS domain of one's own, on this machine alone."""
    # Domains up to 101 have ports below Linux's ephemeral range.
    variables = {"ROS_DOMAIN_ID": str(domain or 60 + os.getpid() % 40), "ROS_STATIC_PEERS": ""}
    if os.environ.get("ROS_DISTRO") == "humble":
        return variables | {"ROS_LOCALHOST_ONLY": "1"}
    return variables | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
