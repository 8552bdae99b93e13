"""Each accepted way of writing an argument gives the result of the plain one."""

import array
from collections import deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse

import gradlib as gl
from gradlib._checks import check_whole_numbers

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # random data are poor data
seeds = st.integers(0, 10**6)

LATTICES = [
    lambda o: 255 * o.astype(np.uint8),
    lambda o: 65535 * o.astype(">u2"),
    lambda o: 255.0 * o,
    lambda o: 2 * o.astype(np.int8) - 1,
    lambda o: o - 0.5,
    lambda o: o.astype(object),
    lambda o: (map(int, row) for row in o),
    lambda o: np.ma.array(o, mask=False),
    lambda o: list(np.ma.array(o)),
    lambda o: pd.DataFrame(o).astype("boolean"),
    lambda o: pd.DataFrame(o).astype("Int64"),
    lambda o: pd.DataFrame(2 * o - 1).astype("category"),
    lambda o: Image.fromarray(o),
    lambda o: Image.fromarray(o).convert("L"),
    sparse.csr_array,
]
COLLECTIONS = [
    tuple,
    iter,
    deque,
    np.array,
    np.ma.array,
    lambda items: dict(enumerate(items)).values(),
    lambda items: np.array(items, object)[:, None],
    lambda items: pd.Series(items, index=range(len(items) + 4, 4, -1)),
    lambda items: pd.DataFrame({7: items}),
]
NUMBERS = [*COLLECTIONS, pd.array, pd.Index, lambda items: array.array("d", items)]
WHOLE = [float, np.int16, np.float32, np.array, Fraction, Decimal, lambda n: n * (1 + 2e-16)]


@given(seeds, st.sampled_from([0, 0.6, 0.6, 1]))
@settings(max_examples=6)
def test_two_valued_arrays(seed, p):
    opinions = np.random.default_rng(seed).random((6, 9)) < p
    with_front = opinions | (np.arange(9) == 8)
    for spell in LATTICES:
        labels = gl.label_clusters(spell(opinions)).labels
        assert np.array_equal(labels, gl.label_clusters(opinions).labels)
        assert np.array_equal(gl.cluster_sizes(spell(opinions)), gl.cluster_sizes(opinions))
        assert np.array_equal(gl.step(spell(opinions), "MV1"), gl.step(opinions, "MV1"))
        assert np.array_equal(gl.trace_hull(spell(with_front)).x, gl.trace_hull(with_front).x)


@pytest.mark.parametrize(
    ("opinions", "message"),
    [
        ([[0, 1, -9999]], "-9999"),
        ([[0, 1, 255]], "255"),
        ([[0, 128, 255]], "128"),
        ([[1, 2]], "opinions == 1"),
        (pd.DataFrame([[0, 1, None]], dtype="Int64"), "nan"),
        (np.ma.masked_equal([[0, 1, 1]], 0), "masked"),
        (list(np.ma.masked_equal([[0, 1, 1]], 0)), "masked"),
        (np.zeros((5, 5, 3)), "one channel"),
    ],
)
def test_a_third_value_is_refused_by_name(opinions, message):
    with pytest.raises(ValueError, match=message):
        gl.label_clusters(opinions)


@given(st.integers(1, 70), st.sampled_from(WHOLE))
@settings(max_examples=20)
def test_whole_numbers(n, spell):
    def run(n, g):
        return gl.simulate("MV1", g, height=n, columns=n, steps=n, seed=n).opinions

    assert np.array_equal(run(spell(n), np.array(0.01)), run(n, 0.01))


@pytest.mark.parametrize("seed", [2.0**60, 1.0000001, True, np.ma.masked, [1]])
def test_what_only_resembles_a_whole_number_is_refused(seed):
    with pytest.raises(TypeError, match="seed must be an int"):
        gl.simulate("IP", 0.1, seed=seed)


@given(st.lists(st.integers(1, 2**40), min_size=1), st.sampled_from(NUMBERS))
@settings(max_examples=40)
def test_lists_of_whole_numbers(numbers, spell):
    assert check_whole_numbers("sizes", spell(numbers)).tolist() == numbers


@given(seeds)
@settings(max_examples=5)
def test_series(seed):
    rng = np.random.default_rng(seed)
    series = rng.normal(size=80).tolist()
    holed = np.ma.masked_equal(np.insert(series, rng.integers(80, size=3), -999), -999)
    for spelled in [holed, list(holed), iter(holed), *(spell(series) for spell in NUMBERS)]:
        assert gl.estimate_mean(spelled) == gl.estimate_mean(series)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({1: 5.0, 2: 6.0}, r"\.values\(\)"),
        ({1.0, 2.0}, "no order"),
        ([gl.Estimate(1, 1)] * 2, r"Estimate.*\.value"),
        (pd.array([1, None, 2]), "drop them"),
        ([1, pd.NA, 2], "drop them"),
        ([1j, 2], "real numbers"),
        (np.ma.masked_all(5), "at least two"),
    ],
)
def test_a_series_with_no_one_reading_is_refused_with_the_remedy(series, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gl.estimate_mean(series)


def slopes_and_fits(x, y):
    """Everything that is computed from the points that ``x()`` and ``y()`` return."""
    fits = [gl.fit_power_law(x(), y(), correction=c) for c in (None, 0.5, np.array([0.5, 1]))]
    middles, slopes = gl.local_slopes(x(), y())
    estimates = [*(fit.exponent for fit in fits), *np.array(slopes)[middles.argsort()]]
    return [*sorted(middles), *(part for e in estimates for part in (e.value, e.error))]


@given(seeds, st.sampled_from(NUMBERS), st.sampled_from(COLLECTIONS), st.booleans())
@settings(max_examples=30)
def test_points_in_any_order_and_container(seed, spell_x, spell_y, plain):
    rng = np.random.default_rng(seed)
    x = np.array([*np.geomspace(1e-4, 0.1, 6), 0.1])
    y = x**-0.5 * rng.normal(1, 0.01, 7)
    y = y if plain else np.array(list(map(gl.Estimate, y, 0.01 * y)))
    expected, order = pytest.approx(slopes_and_fits(x.copy, y.copy), 1e-6), rng.permutation(7)
    x, y = x[order].tolist(), y[order].tolist()
    assert slopes_and_fits(lambda: spell_x(x), lambda: spell_y(y)) == expected
    masked_x = np.ma.array([-9, 5, *x], mask=np.arange(9) == 0)
    masked_y = np.ma.array([y[0], y[0], *y], mask=np.arange(9) == 1)
    assert slopes_and_fits(masked_x.copy, masked_y.copy) == expected


def test_columns_that_were_sorted_apart_warn():
    table = pd.DataFrame({"x": [4, 1, 2], "y": [16, 1, 4]})
    with pytest.warns(RuntimeWarning, match="paired by position"):
        gl.local_slopes(table.x.sort_values(), table.y)


@given(seeds, st.sampled_from(NUMBERS))
@settings(max_examples=4)
def test_curves(seed, spell):
    rng, x = np.random.default_rng(seed), np.linspace(-1, 1, 7)
    data = {size: rng.normal(np.tanh(x * size**0.5), 0.01) for size in (2, 4)}

    def fit(curve, collect=list, guess=(0.4, 0)):
        curves = collect([curve(size, y) for size, y in data.items()][:: rng.choice([1, -1])])
        return gl.fit_collapse(curves, guess=guess, resamples=2.0)

    def shuffled(size, y):
        return gl.Curve(size, *map(spell, rng.permutation([x, y, [0.01] * 7], 1).tolist()))

    expected = fit(lambda size, y: gl.Curve(size, x, y, 0.01))
    assert fit(shuffled, iter, spell([0.4, 0.0])) == expected
    assert fit(lambda size, y: gl.Curve(size, x, (gl.Estimate(v, 0.01) for v in y))) == expected
    masked = fit(lambda size, y: gl.Curve(size, [*x, 2], np.ma.masked_equal([*y, 9], 9), 0.01))
    assert masked == expected
