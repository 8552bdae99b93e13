import numpy as np
import pytest

from gradpaper.phases.tails import bin_sizes, fit_tail, stretch_exponent


def counts(seed, *, theta, c, zeta, samples=10):
    s = np.arange(1, 20_000)
    mean = 1e7 * s**-theta * np.exp(-c * s**zeta)
    return np.random.default_rng(seed).poisson(np.r_[0, mean], (samples, len(s) + 1))


@pytest.mark.parametrize(("c", "zeta"), [(0.5, 0.5), (0.03, 1.0)])
def test_the_stretch_exponent_is_recovered_within_its_error(c, zeta):
    found = [
        stretch_exponent(bin_sizes(counts(seed, theta=1.5, c=c, zeta=zeta)), smallest=16)
        for seed in range(8)
    ]
    assert np.sqrt(np.mean([each.sigmas_from(zeta) ** 2 for each in found])) < 1.5
    assert max(each.error for each in found) < 0.25


def test_only_a_power_law_fits_a_power_law():
    power = fit_tail(bin_sizes(counts(1, theta=3.0, c=0, zeta=1)), smallest=16, zeta=0)
    assert power.theta == pytest.approx(3, abs=0.01)
    assert power.misfit < 2
    droplets = bin_sizes(counts(1, theta=1.5, c=0.5, zeta=0.5))
    assert fit_tail(droplets, smallest=16, zeta=0).misfit > 100
    assert fit_tail(droplets, smallest=16, zeta=0.5).misfit < 2


def test_bins_stop_where_the_counts_run_out():
    binned = bin_sizes([[0, 50, 40, 30, 20, 10, 1], [0, 50, 40, 30, 20, 10, 0]])
    assert binned.edges.tolist() == [1, 2, 3, 4, 5]
    assert [each.value for each in binned.per_size] == [50, 40, 30, 20]
    with pytest.raises(ValueError, match="smallest"):
        fit_tail(binned, smallest=1)
    with pytest.raises(ValueError, match="two or more"):
        bin_sizes([[0, 5]])
