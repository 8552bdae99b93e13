"""The packed engine against its naive twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gradlib as gl
import naive
from gradlib.simulation import dynamics
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.packed import pack, unpack

heights = st.sampled_from([1, 2, 3, 63, 64, 65, 128, 255, 256, 257]) | st.integers(1, 300)
rules = st.sampled_from(["IP", "MV", "UR"])
chances = st.sampled_from([0.0, 1.0, 0.5, 0.8]) | st.floats(0, 1)


def lattice(seed, height, columns):
    return np.random.default_rng(seed).random((height, columns)) < 0.5


@given(st.integers(0, 999), heights, st.integers(1, 6), rules)
def test_step_matches_the_naive_rule(seed, height, columns, rule):
    opinions = lattice(seed, height, columns)
    assert np.array_equal(gl.step(opinions, gl.Model(rule)), naive.step(opinions, rule))


@given(st.integers(0, 999), heights, st.integers(1, 4), rules)
@settings(max_examples=40)
def test_torus_matches_the_naive_rule(seed, height, columns, rule):
    opinions = lattice(seed, height, columns)
    strip = Strip(
        gl.Model(rule), [0] * columns, height=height, key=0, start=opinions, periodic_x=True
    )
    strip.advance(2)
    assert np.array_equal(strip.opinions, naive.step(naive.step(opinions, rule, True), rule, True))


def check_noisy_run(rule, q, p, height, key):
    strip = Strip(gl.Model(rule, q), p, height=height, key=key, first_column=-2)
    expected = naive.noisy_step(np.zeros((height, len(p)), bool), "IP", 0, p, key, 0, -2)
    assert np.array_equal(strip.opinions, expected)
    strip.advance(2)
    for time in (1, 2):
        expected = naive.noisy_step(expected, rule, q, p, key, time, -2)
    assert np.array_equal(strip.words, pack(expected))  # the padding too


@given(
    rules, chances, st.lists(chances, min_size=1, max_size=4), heights, st.integers(0, 2**64 - 1)
)
@settings(max_examples=60)
def test_noisy_steps_match_the_naive_twin_bit_for_bit(rule, q, p, height, key):
    check_noisy_run(rule, q, p, height, key)


@pytest.mark.parametrize("height", [4096, 4097, 8192 + 70])
def test_noisy_steps_match_across_tiles(height):
    check_noisy_run("MV", 0.8, [0.3, 0.52], height, key=5)


@pytest.mark.parametrize(("height", "columns"), [(40, 131), (1024, 66), (1025, 19)])
def test_a_column_draws_the_same_noise_among_many_as_alone(height, columns):
    """The tiles are drawn in batches. This q leaves the most to the Poisson pass."""
    model, p = "IP0.3359", np.linspace(0.4999, 0.5001, columns)
    alone = [Strip(model, [p[x]], height=height, key=1, first_column=x) for x in range(columns)]
    together = Strip(model, p, height=height, key=1)
    for strip in together, *alone:
        strip.advance(2)
    assert np.array_equal(together.words, [strip.words[0] for strip in alone])


@pytest.mark.parametrize("rule", ["MV", "UR"])
@pytest.mark.parametrize("seed", range(4))
def test_freezing_stops_at_the_even_step_of_the_cycle(rule, seed):
    opinions = lattice(seed, 37, 20)
    strip = Strip(gl.Model(rule), [0] * 20, height=37, key=0, start=opinions)
    strip.advance(seed % 2)
    strip.freeze()
    assert strip.time % 2 == 0
    assert np.array_equal(strip.opinions, naive.steady_state(opinions, rule))


def test_sequential_freezing_ends_at_a_fixed_point():
    strip = Strip("MV1 sequential", np.linspace(0.3, 0.7, 30), height=50, key=1)
    start = strip.opinions
    strip.freeze()
    assert not np.array_equal(strip.opinions, start)
    assert np.array_equal(strip.opinions, naive.step(strip.opinions, "MV"))


@pytest.mark.parametrize("periodic_x", [False, True])
def test_chunking_changes_no_bit(monkeypatch, periodic_x):
    def run(chunks):
        strip = Strip("MV0.8", np.linspace(0, 1, 21), height=200, key=3, periodic_x=periodic_x)
        for steps in chunks:
            strip.advance(steps)
        return strip.opinions

    whole = run([11])
    assert np.array_equal(run([1, 0, 4, 6]), whole)
    monkeypatch.setattr(dynamics, "_WORDS_PER_CHUNK", 90)  # a few columns at a time
    assert np.array_equal(run([11]), whole)


@pytest.mark.parametrize("model", ["MV0.8", "UR0.8", "MV0.2"])
def test_one_noise_keeps_two_lattices_in_order(model):
    """The burn-in rests on this monotonicity."""
    p = np.linspace(0.4, 0.6, 30)
    strips = [Strip(model, p, height=100, key=1, start=s) for s in ("white", "random", "black")]
    for _ in range(20):
        low, middle, high = (strip.opinions for strip in strips)
        assert np.all(low <= middle) and np.all(middle <= high)
        for strip in strips:
            strip.advance(1)


@given(st.integers(0, 99), heights, st.integers(1, 5))
def test_packing_round_trips(seed, height, columns):
    opinions = lattice(seed, height, columns)
    assert np.array_equal(unpack(pack(opinions), height), opinions)


def test_memory_is_a_few_bits_a_site():
    assert 8 * dynamics.strip_bytes(32768, 1000) / (32768 * 1000) < 3.2
