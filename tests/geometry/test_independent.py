"""Walks in step against the same walks alone, which have a naive twin of their own."""

import numpy as np
import pytest

from gradlib.geometry import independent
from gradlib.geometry.independent import independent_hulls


@pytest.mark.parametrize(
    ("g", "x", "height"),
    [
        (3, range(-2, 3), 1),
        (0.05, range(-12, 9), 11),
        (2e-3, range(-60, 35), 150),  # the hull meets the right edge, or is cut by it
        (2e-3, range(-8, 80), 300),
        (1e-4, range(-400, 400), 1000),  # large closed perimeters are met first
    ],
)
@pytest.mark.parametrize("chunk", [777, 2**20])
def test_walks_in_step_are_the_walks_alone(monkeypatch, g, x, height, chunk):
    monkeypatch.setattr(independent, "_STEPS_PER_CHUNK", chunk)
    keys = [np.uint64(2**63 - 9 + index) for index in range(19)]
    expected = [independent_hulls(0.5927, g, x=x, height=height, keys=[key])[0] for key in keys]
    assert independent_hulls(0.5927, g, x=x, height=height, keys=keys) == expected
    assert any(expected) and (None in expected or x.stop != 35)
