"""What the benchmarks say about the machine, and its memory."""

from __future__ import annotations

import os
import platform
import re
from pathlib import Path

import numpy as np
import scipy


def described() -> str:
    """Processor and versions."""
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    return f"{name[1] if name else platform.machine()}, {os.cpu_count()} cores; {versions}"


def python_path(first: Path | None) -> str:
    """PYTHONPATH, with that folder in front."""
    return os.pathsep.join(filter(None, [first and str(first), os.environ.get("PYTHONPATH")]))


def resident(process: int | str = "self", field: str = "VmRSS") -> float:
    """MB now, or with `VmHWM` at most so far."""
    return int(Path(f"/proc/{process}/status").read_text().split(field + ":")[1].split()[0]) / 1000


def cpu_time(process: int) -> float:
    """s that it has used so far."""
    after_name = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    user, system = after_name[11:13]  # the fields utime and stime of proc(5)
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
