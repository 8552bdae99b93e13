"""The hull against a flood fill and the paper's own walk."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gradlib as gl
import naive
from gradlib.geometry import hull as hull_module
from gradlib.geometry.hull import hull_sums
from gradlib.geometry.independent import independent_hulls
from gradlib.simulation.packed import pack

pytestmark = pytest.mark.filterwarnings("ignore:the hull")  # most of these lattices are tiny


def picture(*rows):
    return np.array([[site == "#" for site in row] for row in rows])


def check_against_the_twin(opinions):
    expected = naive.hull(opinions)
    if expected is None:
        with pytest.raises(ValueError, match="no spanning cluster"):
            gl.trace_hull(opinions)
        return
    hull = gl.trace_hull(opinions)
    walked = list(zip(hull.x.tolist(), hull.y.tolist(), strict=True))
    assert any(walked[i:] + walked[:i] == expected for i in range(len(walked)))
    assert hull.x[0] == hull.x.min()
    sums = hull_sums(pack(opinions), len(opinions))
    assert sums == (hull.length, hull.x.sum(), (hull.x**2).sum(), hull.x.min(), hull.x.max())
    assert sums.width == pytest.approx(hull.width)


@given(
    st.integers(0, 10**6),
    st.integers(1, 9) | st.integers(60, 70),
    st.integers(1, 14),
    st.booleans(),
)
@settings(max_examples=500)
def test_hull_matches_the_naive_walk(seed, height, columns, gradient):
    p = np.linspace(0.3, 0.95, columns) if gradient else 0.7
    check_against_the_twin(np.random.default_rng(seed).random((height, columns)) < p)


def test_every_three_by_four_lattice():
    for bits in range(2**12):
        check_against_the_twin((bits >> np.arange(12) & 1).astype(bool).reshape(4, 3))


def test_a_start_that_is_passed_twice_does_not_end_the_walk():
    opinions = picture("...#", "#..#", "####", "#..#", "...#")
    opinions = np.roll(opinions, -2, axis=0)  # the junction lies in row 0, where walks begin
    hull = gl.trace_hull(opinions)
    assert np.count_nonzero((hull.x == hull.x[0]) & (hull.y == hull.y[0])) == 3
    assert hull.length == 15
    check_against_the_twin(opinions)


def test_a_straight_front():
    hull = gl.trace_hull(np.tile([0, 0, 1, 1], (70, 1)))
    assert (hull.length, hull.width) == (70, 0)


def test_the_rightmost_of_two_wrapping_clusters_counts():
    assert set(gl.trace_hull(picture("#.#..#", "#.#...", "#.#...")).x) == {2}


def test_touching_both_edges_is_not_wrapping():
    with pytest.raises(ValueError, match="no spanning cluster"):
        gl.trace_hull(picture("#..", "###", "..#"))


def test_long_perimeters_and_chunks(monkeypatch):
    monkeypatch.setattr(hull_module, "_STEPS_PER_CHUNK", 97)
    opinions = np.zeros((3000, 6), bool)
    opinions[:, 1] = opinions[::3, 0] = True
    opinions[:-1, 4] = True  # a long island to the right, which does not wrap
    hull = gl.trace_hull(opinions)
    assert (hull.length, hull.x.max()) == (5000, 1)


@pytest.mark.parametrize("key", [0, 1, 2**64 - 1])
@pytest.mark.parametrize("height", [1, 33, 200])
def test_the_lattice_free_walk_sees_the_same_hull_as_a_stored_lattice(key, height):
    x = range(-30, 22)
    expected = np.array(naive.hull(naive.independent_sites(0.59, 0.02, x, height, key)))[:, 0]
    [sums] = independent_hulls(0.59, 0.02, x=x, height=height, keys=[key])
    assert sums[:3] == (len(expected), expected.sum(), (expected**2).sum())
