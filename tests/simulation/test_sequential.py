import numpy as np
import pytest
from scipy.stats import chisquare

import naive_phases
from gradlib.simulation import sequential
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.models import Model
from gradlib.simulation.packed import pack
from gradlib.simulation.sequential import pick_sites

MV = Model("MV", 0.8, "sequential")


def swept(opinions, model=MV, p=None, key=7, time=0, steps=3, periodic_x=False):
    height, columns = opinions.shape
    p = np.linspace(0, 1, columns) if p is None else p
    strip = Strip(model, p, height=height, key=key, start=opinions, periodic_x=periodic_x)
    strip.time = time
    strip.advance(steps)
    assert np.array_equal(pack(strip.opinions), strip.words), "the padding must stay white"
    return strip.opinions


@pytest.mark.parametrize("periodic_x", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (2, 2), (7, 1), (64, 3), (65, 4), (130, 3)])
@pytest.mark.parametrize(
    ("rule", "q"), [("MV", 1), ("UR", 1), ("MV", 0.8), ("UR", 0.3), ("IP", 0.5), ("MV", 0)]
)
def test_agrees_with_the_naive_twin(rule, q, shape, periodic_x):
    rng = np.random.default_rng(shape)
    opinions, p = rng.random(shape) < 0.5, np.linspace(1, 0, shape[1])
    options = {
        "model": Model(rule, q, "sequential"),
        "p": p,
        "key": 2**64 - 5,
        "time": 2**59,
        "steps": 2,
        "periodic_x": periodic_x,
    }
    assert np.array_equal(swept(opinions, **options), naive_phases.sweep(opinions, **options))


def test_rejected_picks_are_drawn_again():
    side = 3 * 2**29  # a quarter of the 32-bit numbers must be rejected
    sites = np.empty((2, 6000), np.uint64)
    pick_sites(*np.array([0, 1, side, side], np.uint64), *sites)
    assert np.array_equal(sites.T, [naive_phases.pick_site(n, side, side) for n in range(6000)])
    assert chisquare(np.bincount(np.array(sites, int).ravel() % 3)).pvalue > 1e-3


def test_chunks_and_calls_change_nothing(monkeypatch):
    opinions = np.random.default_rng(1).random((70, 9)) < 0.5
    whole = swept(opinions, steps=5)
    monkeypatch.setattr(sequential, "_PICKS_PER_CHUNK", 101)
    assert np.array_equal(swept(swept(opinions, steps=2), time=2, steps=3), whole)


def test_one_key_keeps_lattices_ordered_until_they_meet():
    low, high = np.zeros((40, 12), bool), np.ones((40, 12), bool)
    for time in range(150):
        low, high = swept(low, time=time, steps=1), swept(high, time=time, steps=1)
        assert np.all(low <= high)
    assert np.array_equal(low, high)


def test_a_sweep_picks_with_replacement():
    white = np.zeros((1000, 200), bool)
    touched = swept(white, model=Model("MV", 0, "sequential"), p=np.ones(200), steps=1)
    assert touched.mean() == pytest.approx(1 - np.exp(-1), abs=0.003)


@pytest.mark.parametrize("periodic_x", [False, True])
def test_matches_the_exact_markov_chain(periodic_x):
    model, p = Model("MV", 0.6, "sequential"), np.array([0.3, 0.5, 0.9])
    options = {"model": model, "p": p, "steps": 4, "periodic_x": periodic_x}
    counts = [swept(np.zeros((2, 3), bool), key=key, **options).sum() for key in range(3000)]
    exact = naive_phases.black_count_distribution(model, p, 2, periodic_x, steps=4)
    assert chisquare(np.bincount(counts, minlength=7), 3000 * exact).pvalue > 1e-3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p": [[0.5] * 3]}, "p must"),
        ({"p": [0.5, np.nan, 0.5]}, "p must"),
        ({"steps": -1}, "steps"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        swept(np.zeros((4, 3), bool), **changes)
