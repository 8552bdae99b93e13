"""The estimators on made-up data with known exponents, and the controls on the archive."""

import numpy as np
import pytest

from gradlib.analysis.collapse import collapse_quality
from gradlib.analysis.distributions import log_bin_counts, power_sums
from gradlib.study import load_results
from gradlib.study.tasks import Record, Results
from gradpaper.clusters import sizes as cluster_sizes
from gradpaper.clusters import squares as largest_cluster
from gradpaper.clusters.claims import claims
from gradpaper.rules import compare


def made_up_sizes(tau, kappa, seed, model="MV1"):
    """Clusters drawn from s**-tau exp(-s g**kappa), where a correction fades as the root of g."""
    rng, records = np.random.default_rng(seed), []
    for g in np.geomspace(3e-3, 1e-4, 7).tolist():
        s = np.arange(1.0, 20 * g**-kappa / 4)
        weights = s**-tau * np.exp(-4 * s * g**kappa) * np.where(s > 1, 1 - 2 * g**0.5, 1)
        for task in range(12):
            counts = rng.multinomial(int(3e6 / g), weights / weights.sum())
            sums = [int((counts * s**power).sum()) for power in range(6)]
            records.append(
                Record("cluster-sizes", {"model": model, "g": g}, task, {"power_sums": sums})
            )
    return Results(records)


def made_up_largest(d_f, c, seed):
    rng, records, count = np.random.default_rng(seed), [], 4000
    for size in (16, 32, 64, 128, 256, 512):
        for z in [0, *np.geomspace(0.4, 12, 8) * rng.uniform(0.8, 1.2)]:
            mean = (
                size**d_f
                * (1 + z**2) ** 0.06
                * (1 + 1 / size)
                * (1 - 0.01 * size * (z / size) ** (1 / c))
            )
            largest = rng.normal(mean, 0.2 * mean, count)
            parameters = {
                "model": "MV1",
                "size": size,
                "g": (z / size) ** (1 / c),
                "lattices": count,
                "snapshots": 1,
            }
            data = {"sum": largest.sum(), "sum_of_squares": (largest**2).sum()}
            records.append(Record("largest-cluster", parameters, 0, data))
    return Results(records)


@pytest.mark.parametrize(("tau", "kappa"), [(187 / 91, 13 / 12), (1.89, 1.0)])
def test_size_exponents_are_recovered_for_either_class(tau, kappa):
    results = made_up_sizes(tau, kappa, seed=1)
    for measured, truth in [
        (cluster_sizes.size_exponent(results, "MV1"), tau),
        (cluster_sizes.cutoff_exponent(results, "MV1", 3), kappa),
    ]:
        assert measured.sigmas_from(truth) < 3
        assert measured.error < 0.02


@pytest.mark.parametrize(("d_f", "c"), [(91 / 48, 4 / 7), (1.831, 0.7)])
def test_fractal_dimension_is_recovered_for_either_class(d_f, c):
    results = made_up_largest(d_f, c, seed=1)
    collapsed, power, quality = largest_cluster.collapse_exponents(
        largest_cluster.largest_curves(results, "MV1"), "MV1"
    )
    for measured in (largest_cluster.fractal_dimension(results, "MV1"), collapsed):
        assert measured.sigmas_from(d_f) < 3
        assert measured.error < 0.01
    assert power.sigmas_from(c) < 3
    assert quality < 2


def test_the_quality_map_equals_the_quality_point_by_point():
    curves = largest_cluster.largest_curves(made_up_largest(1.9, 0.6, seed=2), "MV1")
    mapped = largest_cluster.quality_map(curves, "MV1", [1.7, 1.93], [0.5, 0.01])
    assert mapped[0] == pytest.approx(
        [collapse_quality(curves, 2, -d, correction=1, term=np.multiply) for d in (1.7, 1.93)]
    )
    assert np.isnan(mapped[1]).all()


def test_the_binned_distribution_is_calibrated_on_a_geometric_one():
    rng, records = np.random.default_rng(3), []
    for task in range(40):
        sizes = rng.geometric(0.01, rng.integers(2000, 6000))
        data = {"counts": log_bin_counts(sizes).tolist(), "power_sums": power_sums(sizes, 5)}
        records.append(Record("cluster-sizes", {"model": "IP", "g": 0.1}, task, data))
    found = cluster_sizes.size_distribution(Results(records), "IP", 0.1)
    edges = cluster_sizes.log_bin_edges(len(found.s))
    exact = -np.diff(0.99 ** (edges - 1)) / np.diff(edges)
    pulls = [point.sigmas_from(p) for point, p in zip(found.p, exact, strict=True)]
    assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.5


def test_missing_data_is_named():
    with pytest.raises(ValueError, match="fewer than two lattices of IP at L = 8"):
        largest_cluster.largest_at(Results(), "IP", 8, 0.0)
    with pytest.raises(ValueError, match="fewer than two cluster counts of IP"):
        cluster_sizes.size_sums(Results(), "IP", 0.1)


@pytest.fixture(scope="module")
def archive():
    return load_results()


def verdict(measured, paper, rival):
    return compare("control", "", measured, paper=paper, rival=rival, chapter="").verdict


def test_what_accepts_91_48_rejects_the_trapping_dimension(archive):
    measured = largest_cluster.fractal_dimension(archive, "MV1")
    assert verdict(measured, 91 / 48, rival=1.831) == "reproduced"
    assert verdict(measured, 1.831, rival=91 / 48) == "not reproduced"


@pytest.mark.parametrize("n", [2, 3, 4])
def test_what_accepts_the_cutoff_exponent_for_ip_rejects_it_for_mv08(archive, n):
    assert (
        verdict(cluster_sizes.cutoff_exponent(archive, "IP", n), 13 / 12, rival=0) == "reproduced"
    )
    assert (
        verdict(cluster_sizes.cutoff_exponent(archive, "MV0.8", n), 13 / 12, rival=0)
        == "not reproduced"
    )


def test_the_claims_fail_when_mv1_and_mv08_swap_cluster_counts(archive):
    other = {"MV1": "MV0.8", "MV0.8": "MV1"}
    swapped = [
        Record(
            r.experiment,
            r.parameters | {"model": other.get(name := r.parameters["model"], name)},
            r.seed,
            r.data,
        )
        for r in archive.select("cluster-sizes")
    ]
    verdicts = {
        c.id: c.verdict for c in claims(Results(swapped + archive.select("largest-cluster")))
    }
    assert verdicts["cutoff-exponent/MV1/n2"] == "not reproduced"
    assert verdicts["cutoff-exponent/MV0.8/n2"] == "not reproduced"
    assert verdicts["size-exponent/MV0.8"] == "not reproduced"
