"""Names that are released. They may be added to, and never taken away."""

import pytest
from rigs import DATA, run

from collprob_ros import risk
from collprob_ros.monitor.settings.declaration import DECLARED

RELEASED = [line.split() for line in (DATA / "released_names.txt").read_text().splitlines()]


@pytest.mark.parametrize(("kind", "names"), [(words[0], set(words[1:])) for words in RELEASED])
def test_released_names_are_still_there(kind, names):
    if kind == "settings":
        present = DECLARED
    elif kind == "library":
        present = risk.__all__
    else:
        present = run(kind, "--help").out.replace("[", " ").replace("]", " ").split()
    assert names <= set(present)
