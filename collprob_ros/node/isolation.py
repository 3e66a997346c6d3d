"""Keeps a demonstration or a test away from any other ROS graph."""

from __future__ import annotations

import fcntl
import functools
import os
import tempfile
from pathlib import Path

# Few people choose these, and up to 101 their ports lie below Linux's ephemeral range.
_DOMAINS = range(60, 100)


def _claim(domain: int) -> bool:
    """The lock lasts as long as this process."""
    path = Path(tempfile.gettempdir(), f"collprob-domain-{domain}.lock")
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
    except OSError:
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        return False
    return True


@functools.cache
def _own_domain() -> int:
    """One that no other demonstration or test is using, and not the user's own."""
    others = [domain for domain in _DOMAINS if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    first = os.getpid() % len(others)
    return next(filter(_claim, others[first:] + others[:first]), others[first])


def private_graph() -> dict[str, str]:
    """Environment variables for a DDS domain of one's own, on this machine alone."""
    variables = {"ROS_DOMAIN_ID": str(_own_domain()), "ROS_STATIC_PEERS": ""}
    if os.environ.get("ROS_DISTRO") == "humble":
        return variables | {"ROS_LOCALHOST_ONLY": "1"}
    return variables | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
