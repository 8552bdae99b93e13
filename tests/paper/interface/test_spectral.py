import numpy as np
import pytest

import naive_interface as naive
from gradlib import Estimate
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.spectral import SpectralFront


def mean_of(values):
    return Estimate(np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values)))


def fronts(times, *, count=400, length=64, modes=256):
    for key in range(count):
        front = SpectralFront(2, 0.5, 3, 0.04, length=length, modes=modes, key=key)
        for time in times:
            front.advance(time)
        yield front.heights


@pytest.mark.parametrize("time", [8, 100])
def test_agrees_with_finite_differences_and_with_the_growth_formula(time):
    rng = np.random.default_rng(1)
    euler = naive.euler_fronts(2, 0.5, 3, 0.04, length=128, time=time, fronts=200, rng=rng)
    exact = mean_of([np.mean(h**2) for h in fronts([time], length=128)])
    assert exact.error < 0.025 * exact.value
    assert exact.sigmas_from(mean_of(np.mean(euler**2, axis=1))) < 3
    assert exact.sigmas_from(float(EdwardsWilkinson(2, 0.5, 3).growing_width(0.04, time)) ** 2) < 3


def test_many_small_steps_are_as_good_as_one_large():
    one, many = (mean_of([h.var() for h in fronts(times)]) for times in ([20], [2] * 10))
    assert one.sigmas_from(many) < 3


def test_the_mean_height_has_its_own_variance():
    squares = mean_of([h.mean() ** 2 for h in fronts([1e4], count=2000, modes=2)])
    assert squares.sigmas_from(3 / (2 * 0.5 * 0.04 * 64)) < 3


def test_a_sine_wave_decays_at_its_rate():
    front = SpectralFront(2, 0.5, 1e-30, 0.04, length=50, modes=8, key=1)
    wave = np.sin(2 * np.pi * 3 * np.arange(16) / 16)
    front.heights = wave
    front.advance(4)
    rate = 2 * (2 * np.pi * 3 / 50) ** 2 + 0.5 * 0.04
    assert front.heights == pytest.approx(wave * np.exp(-4 * rate), abs=1e-12)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"^D must"):
        SpectralFront(0, 1, 1, 1, length=8, modes=4, key=1)
    with pytest.raises(ValueError, match="memory"):
        SpectralFront(1, 1, 1, 1, length=8, modes=10**13, key=1)
    front = SpectralFront(1, 1, 1, 1, length=8, modes=4, key=1)
    with pytest.raises(ValueError, match=r"^time must"):
        front.advance(-1)
    with pytest.raises(ValueError, match=r"^heights must"):
        front.heights = np.zeros(5)
