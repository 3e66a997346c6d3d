"""Settings and fixtures for all tests."""

import os
import signal

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A run in a shell's background ignores Ctrl-C, and so would every process that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def recordings():
    """The folder of other people's recordings, which is no part of the repository."""
    from episodes import DATA

    if not DATA.is_dir():
        pytest.skip("needs the recordings: set COLLPROB_DATA")
    return DATA
