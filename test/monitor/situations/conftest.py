"""Every situation is played without noise, and with seeded noise."""

import pytest


@pytest.fixture(params=[None, 1], ids=["exact", "noisy"])
def seed(request):
    return request.param
