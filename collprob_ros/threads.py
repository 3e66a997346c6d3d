"""Keeps NumPy on one thread."""

import os


def use_one_thread() -> None:
    """Call before NumPy is imported. The arrays are small, so more threads only add jitter."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
