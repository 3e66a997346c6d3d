"""The optimised build, on this processor's widest vectors, against the checked one that the tests run on."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from draws import encounter, traffic_draw

from collprob_ros.risk import Reaction, assess

HERE = Path(__file__).parent
ROOT = HERE.parents[2]


def results():
    found = [
        assess(*make(seed), reaction=Reaction()) for make in (encounter, traffic_draw) for seed in range(40)
    ]
    return [
        [*one.probability, *one.corner_probability[0], *one.threats.critical_probability] for one in found
    ]


@pytest.mark.skipif(not any(ROOT.glob("collprob_ros/risk/kernel/*.so")), reason="needs `make install`")
def test_both_builds_agree():
    # A Python that is started in the checkout imports the modules that are built in place.
    paths = [str(HERE), str(ROOT / "benchmark")]
    script = f"import sys; sys.path += {paths}; from test_builds import *; print(json.dumps(results()))"
    optimised = json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT))
    assert np.count_nonzero(np.array(optimised) > 0.01) > 200
    np.testing.assert_allclose(optimised, results(), rtol=0, atol=1e-5)
