import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import naive_interface as naive
from gradlib import step
from gradpaper.interface import solid_on_solid, transitions
from gradpaper.interface.solid_on_solid import SolidOnSolid


@settings(max_examples=60)
@given(
    r=st.floats(0, 1),
    g=st.floats(1e-6, 2),
    length=st.integers(1, 70),
    key=st.integers(0, 2**64 - 1),
    steps=st.integers(0, 25),
)
def test_kernel_equals_its_naive_twin(r, g, length, key, steps):
    front = SolidOnSolid(r, g, length=length, key=key)
    front.advance(steps)
    assert front.heights.tolist() == naive.solid_on_solid(r, g, length, key, steps)


def test_chunking_changes_nothing(monkeypatch):
    whole, parts = (SolidOnSolid(0.2, 1e-2, length=50, key=3) for _ in range(2))
    whole.advance(101)
    monkeypatch.setattr(solid_on_solid, "_ROWS_PER_CHUNK", 200)
    parts.advance(40)
    parts.advance(61)
    assert parts.time == 101
    assert np.array_equal(whole.heights, parts.heights)


def test_without_noise_it_is_the_majority_rule():
    front = SolidOnSolid(0.5, 1e-3, length=300, key=1)
    front.advance(200)
    before = transitions.front_lattice((front.heights + 0.5).astype(int), 40)
    front.r = 0.0
    front.advance(1)
    after = transitions.front_lattice((front.heights + 0.5).astype(int), 40)
    assert not np.array_equal(before, after)
    assert np.array_equal(step(before, "MV1"), after)


def test_moves_have_the_enumerated_probabilities():
    r, g = 0.4, 0.1
    front = SolidOnSolid(r, g, length=400_000, key=2)
    front.advance(20)
    h = front.heights
    front.advance(1)
    for side in (-1, 0, 1):
        rows = (h == 0.5) & (np.roll(h, 1) == 0.5 + side) & (np.roll(h, -1) == 0.5 + side)
        assert rows.sum() > 3000
        for move, formula in transitions.Neighbourhood(side, side).moves().items():
            chance = float(formula.subs({transitions.r: r, transitions.g: g, transitions.h: 0.5}))
            seen = np.mean(front.heights[rows] - 0.5 == move)
            assert abs(seen - chance) < 4 * np.sqrt(chance * (1 - chance) / rows.sum())


@pytest.mark.parametrize(
    ("name", "value"), [("r", 1.5), ("g", 0), ("g", np.nan), ("length", 0), ("key", -1)]
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        SolidOnSolid(**{"r": 0.2, "g": 0.01, "length": 8, "key": 1, name: value})
