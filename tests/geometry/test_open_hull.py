"""The hull of a map with open edges, and the warnings about arrays that face the wrong way."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import gradlib as gl

strict = pytest.mark.filterwarnings("error")


def naive_open_hull(opinions):
    """Enter at the cluster's leftmost site in the first row, and walk until the last is left."""
    labels = ndimage.label(opinions)[0]
    spanning = [label for label in labels[0] if label and label in labels[-1]]
    if not spanning:
        return None
    cluster = {(x, y) for y, x in np.argwhere(labels == spanning[-1]).tolist()}
    (x, y), (dx, dy), sites = min(site for site in cluster if site[1] == 0), (0, 1), []
    while y < len(opinions):
        sites.append((x, y))
        ways = (-dy, dx), (dx, dy), (dy, -dx), (-dx, -dy)
        dx, dy = next(w for w in ways if (x + w[0], y + w[1]) in cluster or y + w[1] == len(labels))
        x, y = x + dx, y + dy
    return sites


@pytest.mark.filterwarnings("ignore:the hull")
@given(st.integers(0, 10**6), st.integers(1, 7) | st.integers(30, 34), st.integers(1, 14))
def test_the_open_hull_matches_the_naive_walk(seed, height, columns):
    for p in (0.65, np.linspace(0.3, 0.95, columns)):
        opinions = np.random.default_rng(seed).random((height, columns)) < p
        if (expected := naive_open_hull(opinions)) is None:
            with pytest.raises(ValueError, match="joins the first row to the last"):
                gl.trace_hull(opinions, periodic="none")
        else:
            hull = gl.trace_hull(opinions, periodic="none")
            assert list(zip(hull.x.tolist(), hull.y.tolist(), strict=True)) == expected


@strict
def test_a_straight_open_front():
    hull = gl.trace_hull(np.tile([0, 0, 1, 1], (70, 1)), periodic="none")
    assert (hull.length, hull.width) == (70, 0)


@strict
def test_a_slanting_front_needs_open_edges():
    y, x = np.indices((40, 60))
    opinions = x >= 10 + y
    hull = gl.trace_hull(opinions, periodic="none")
    assert hull.length == 79 and set(hull.x - hull.y) == {10, 11}
    speckled = opinions ^ (np.random.default_rng(1).random(x.shape) < 0.05)
    for each in (opinions, speckled):
        with pytest.warns(RuntimeWarning, match='rows do not match.*periodic="none"'):
            gl.trace_hull(each)


@pytest.fixture(scope="module")
def front():
    return gl.simulate("MV1", 5e-3).opinions


@pytest.mark.parametrize("periodic", ["y", "none"])
@pytest.mark.parametrize("turns", [1, 2, 3])
@strict
def test_the_remedy_for_a_turned_array_works(front, turns, periodic):
    turned = np.rot90(front, turns)
    with pytest.raises((RuntimeWarning, ValueError), match="must lie on the right") as told:
        gl.trace_hull(turned, periodic)
    remedy = re.search(r"pass (opinions\S*(?: ::-1\])?)", str(told.value))[1]
    width = gl.trace_hull(eval(remedy, {"opinions": turned}), periodic).width
    assert width == pytest.approx(gl.trace_hull(front, periodic).width)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda o: ~o, "swap the colours"),
        (lambda o: np.pad(o[:, ::-1], [(0, 0), (4, 4)]), "lies on the left"),
        (lambda o: o[:, o.shape[1] // 2 :], "more columns on the white side"),
        (lambda o: o[:, : o.shape[1] // 2], "more columns on the black side"),
        (lambda o: np.pad(o, 2), "white frame"),
        (lambda o: np.tile([1, 1, 1, 0, 1, 0, 0, 0], (9, 1)), "not the front"),
    ],
)
@strict
def test_an_edge_is_not_taken_for_a_front_in_silence(front, spoil, message):
    with pytest.raises((RuntimeWarning, ValueError), match=message):
        gl.trace_hull(spoil(front))


@pytest.mark.parametrize("model", ["IP", "MV1", "UR1", "MV0.8"])
@strict
def test_default_lattices_raise_no_alarm(model):
    for seed in range(10):
        opinions = gl.simulate(model, 0.02, seed=seed).opinions
        closed, opened = gl.trace_hull(opinions), gl.trace_hull(opinions, periodic="none")
        assert opened.width == pytest.approx(closed.width, rel=0.2)


@strict
def test_touching_the_right_edge_changes_nothing(front):
    hull = gl.trace_hull(front)
    assert np.array_equal(gl.trace_hull(front[:, : hull.x.max() + 1]).x, hull.x)
