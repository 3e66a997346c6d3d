"""Numbers as text, with and without orjson."""

import json

import numpy as np
import pytest

from collprob_ros.offline import digits


@pytest.fixture(params=[False, True], autouse=True)
def _orjson(request, monkeypatch):
    if request.param:
        pytest.importorskip("orjson")
    monkeypatch.setattr(digits, "_HAS_ORJSON", request.param)


def test_every_number_comes_back_exactly_and_as_a_float():
    any_bits = np.frombuffer(np.random.default_rng(0).bytes(80_000), dtype=float)
    numbers = [1.0, 999.0, 0.1, -1e-7, 1e16, 5e-324, *any_bits[np.isfinite(any_bits)].tolist()]
    found = [json.loads(text) for text in digits.spelt(numbers)]
    assert found == numbers
    assert {type(number) for number in found} == {float}


def test_no_digit_is_needless():
    assert digits.spelt([0.1, 63.73, -2.0]) == ["0.1", "63.73", "-2.0"]
    assert digits.spelt([]) == []
