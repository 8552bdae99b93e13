"""measure_clusters against the archive, whose lattices were planned and run by other code."""

import numpy as np
import pytest

import gradlib as gl
from gradlib.analysis.distributions import moment_ratio, pool_histograms
from gradlib.study import load_results


@pytest.fixture(scope="module")
def archive():
    return load_results()


@pytest.mark.parametrize("model", ["IP", "UR0.8", "MV0.8"])
def test_sizes_agree_with_the_archive(archive, model):
    # One seed's ratios are skewed by rare large clusters, so a few are averaged.
    ours, *others = (gl.measure_clusters(model, 5e-3, seed=seed) for seed in (1, 2, 3))
    data = [record.data for record in archive.select("cluster-sizes", model=model, g=5e-3)]
    assert ours.moment_ratios[2].error <= 0.05 * ours.moment_ratios[2].value
    for n in 2, 3:
        stored = moment_ratio([each["power_sums"] for each in data], n)
        ratios = [run.moment_ratios[n] for run in (ours, *others)]
        values, errors = np.transpose([(ratio.value, ratio.error) for ratio in ratios])
        assert gl.Estimate(values.mean(), np.linalg.norm(errors) / 3).sigmas_from(stored) < 3.5
    if model == "UR0.8":  # with no published p_c, its stripe follows the hull
        return
    stored = pool_histograms([each["counts"] for each in data])
    assert np.array_equal(ours.distribution.s[:7], stored.s[:7])
    assert max(map(gl.Estimate.sigmas_from, ours.distribution.p[:7], stored.p)) < 4


@pytest.mark.parametrize("model", ["UR0.5", "UR1 sequential"])
def test_the_result_depends_on_the_seed_and_not_on_the_threads(model):
    one, three = (
        gl.measure_clusters(model, 0.05, precision=0.2, workers=n).moment_ratios for n in (1, 3)
    )
    assert one == three != gl.measure_clusters(model, 0.05, precision=0.2, seed=2).moment_ratios


def test_a_front_without_clusters_is_refused():
    with pytest.raises(ValueError, match="too few to measure"):
        gl.measure_clusters("MV1", 10)
