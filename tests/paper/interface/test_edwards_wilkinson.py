from operator import attrgetter

import numpy as np
import pytest
from scipy import integrate, signal

from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.modes import LAGS, Modes, mode_covariances

EQUATION, G = EdwardsWilkinson(0.2, 0.7, 0.5), 1e-3


@pytest.mark.parametrize("length", [1e-3, 0.03, 1, 30, 1000])
def test_the_width_is_the_sum_over_modes(length):
    k = 2 * np.pi * np.arange(1, 200_001) / length
    tail = EQUATION.F2 * length / (4 * np.pi**2 * EQUATION.D * (len(k) + 0.5))
    total = 2 * EQUATION.spectrum(k, G).sum() / length + tail
    assert EQUATION.width(G, length) ** 2 == pytest.approx(total, rel=1e-8)


def test_the_growing_width_is_the_integral_over_modes():
    def gained(k):
        return EQUATION.spectrum(k, G) * -np.expm1(-2 * EQUATION.rate(k, G) * 300) / np.pi

    assert EQUATION.growing_width(G, 300) ** 2 == pytest.approx(
        integrate.quad(gained, 0, np.inf)[0]
    )


def test_bad_coefficients_are_named():
    with pytest.raises(ValueError, match=r"^E must"):
        EdwardsWilkinson(1, -1, 1)
    with pytest.raises(ValueError, match=r"^g must"):
        EQUATION.width([1e-3, np.nan])


def test_covariances_of_a_geometric_series():
    series = 0.9 ** np.arange(50)[:, None] * np.array([1, 2j])
    covariances = mode_covariances(series)
    assert covariances / covariances[0] == pytest.approx(np.outer(0.9 ** np.array(LAGS), [1, 1]))


def known_modes(rng, *, bulk_noise=30.0, runs=8, snapshots=400, spacing=32):
    """Autoregressive modes with EQUATION's rates, hidden under noise that has no memory."""
    k = np.linspace(0, 10 * np.sqrt(G), 16)
    amplitudes = np.empty((runs, snapshots, len(k)), complex)
    for mode, wavenumber in enumerate(k):
        kicks, noise = rng.standard_normal((2, runs, snapshots + 200, 2)) @ (
            [1, 0] if mode == 0 else np.array([1, 1j]) / np.sqrt(2)
        )
        kept = np.exp(-EQUATION.rate(wavenumber, G) * spacing)
        size = np.sqrt(EQUATION.spectrum(wavenumber, G) * (1 - kept**2))
        series = signal.lfilter([size], [1, -kept], kicks) + np.sqrt(bulk_noise) * noise
        amplitudes[..., mode] = series[:, 200:]
    return Modes(G, k, spacing, np.array([mode_covariances(run) for run in amplitudes]))


def test_the_fit_is_unbiased_and_its_errors_cover_the_truth():
    rng = np.random.default_rng(1)
    trials = [known_modes(rng, bulk_noise=10) for _ in range(60)]
    for name in ("D", "E", "F2"):
        fits, truth = [modes.fit(attrgetter(name)) for modes in trials], getattr(EQUATION, name)
        values = np.array([fit.value for fit in fits])
        assert abs(values.mean() - truth) < 3 * values.std() / np.sqrt(len(values)) < 0.05 * truth
        # The systematic part also picks up noise, so the errors lean to the safe side.
        assert 0.3 < np.sqrt(np.mean([fit.sigmas_from(truth) ** 2 for fit in fits])) < 1.2


def test_each_mode_has_an_honest_error():
    rng = np.random.default_rng(2)
    pulls = []
    for modes in (known_modes(rng, runs=16, bulk_noise=10) for _ in range(8)):
        truth = [*EQUATION.rate(modes.k, G), *EQUATION.spectrum(modes.k, G)]
        found = modes.rates + modes.spectrum
        pulls += [(e.value - true) / e.error for e, true in zip(found, truth, strict=True)]
    assert abs(np.mean(pulls)) < 0.25
    assert 0.85 < np.std(pulls) < 1.3


def test_runs_that_cannot_be_fitted_say_so():
    with pytest.raises(ValueError, match="snapshots"):
        mode_covariances(np.ones((LAGS[-1], 3)))
    with pytest.raises(ValueError, match="2 or more runs"):
        Modes(G, np.arange(6.0), 1, np.ones((1, len(LAGS), 6)))
    with pytest.raises(ValueError, match="too short"):
        Modes(G, np.arange(6.0), 1, np.ones((2, len(LAGS), 6))).fit(attrgetter("D"))
