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


def resident(process: int | str = "self", field: str = "VmRSS") -> float:
    """MB now, or with `VmHWM` at most so far."""
    return int(Path(f"/proc/{process}/status").read_text().split(field + ":")[1].split()[0]) / 1000
