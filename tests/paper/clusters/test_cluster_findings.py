"""The estimators on made-up data with known exponents, and the controls on the archive."""

from dataclasses import replace

import numpy as np
import pytest

from gradlib.analysis.collapse import collapse_quality
from gradlib.analysis.distributions import log_bin_counts, log_bin_edges, power_sums
from gradlib.study import load_results
from gradlib.study.tasks import Record, Results
from gradpaper.clusters import sizes as cluster_sizes
from gradpaper.clusters import squares as largest_cluster
from gradpaper.clusters import superseded
from gradpaper.clusters.claims import claims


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


def made_up_largest(d_f, c, seed, model="MV1", reach=1, bulk=0.01, count=4000):
    rng, records = np.random.default_rng(seed), []
    for size in (16, 32, 64, 128, 256, 512):
        for z in [0, *np.geomspace(0.4, 12, 8) * reach * rng.uniform(0.8, 1.2)]:
            mean = (
                size**d_f
                * (1 + (z / reach) ** 2) ** 0.06
                * (1 + 1 / size)
                * (1 - bulk * size * (z / size) ** (1 / c))
            )
            largest = rng.normal(mean, 0.2 * mean, count)
            parameters = {
                "model": model,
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
    for measured in (superseded.plateau_dimension(results, "MV1"), collapsed):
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
    edges = log_bin_edges(len(found.s))
    exact = -np.diff(0.99 ** (edges - 1)) / np.diff(edges)
    pulls = [point.sigmas_from(p) for point, p in zip(found.p, exact, strict=True)]
    assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.5


def test_missing_data_is_named():
    with pytest.raises(ValueError, match="fewer than two lattices of IP at L = 8"):
        largest_cluster.largest_at(Results(), "IP", 8, 0.0)
    with pytest.raises(ValueError, match="fewer than 2 'cluster-sizes' records"):
        cluster_sizes.size_sums(Results(), "IP", 0.1)


@pytest.fixture(scope="module")
def archive():
    return load_results()


def verdicts(records):
    return {claim.id: claim.verdict for claim in claims(Results(records))}


def relabelled(archive, experiment, names):
    return [
        replace(r, parameters=r.parameters | {"model": names[r.parameters["model"]]})
        for r in archive.select(experiment)
        if r.parameters["model"] in names
    ]


def test_the_rules_refuse_mv1_and_mv08_with_each_others_clusters(archive):
    swap = {"MV1": "MV0.8", "MV0.8": "MV1"}
    found = verdicts(relabelled(archive, "cluster-sizes", swap) + archive.select("hull"))
    for id in ("cutoff-exponent/MV1/n2", "cutoff-exponent/MV0.8/n2", "size-exponent/MV0.8"):
        assert found[id] == "not reproduced", id
    assert found["size-exponent/MV1"] != "reproduced"


def test_the_rules_refuse_cluster_sizes_with_the_exponents_of_ipt():
    found = verdicts(made_up_sizes(1.89, 1.046, seed=2))
    for id in ("size-exponent/MV1", "not-ipt/MV1/size-exponent", "cutoff-exponent/MV1/n2"):
        assert found[id] == "not reproduced", id


def test_the_rules_refuse_squares_that_collapse_as_a_rival_does(archive):
    ip = archive.select("largest-cluster", model="IP")
    found = verdicts([*made_up_largest(1.831, 4 / 7, seed=3, count=100_000), *ip])
    assert found["not-ipt/MV1/collapse"] == "not reproduced"
    found = verdicts([*made_up_largest(91 / 48, 1, seed=3, reach=0.03), *ip])
    assert found["fractal-dimension/MV1/length-scale"] == "not reproduced"
    found = verdicts([*made_up_largest(91 / 48, 4 / 7, seed=3, model="MV0.8", bulk=0)])
    assert found["fractal-dimension/MV0.8"] == "not reproduced"


def test_a_collapse_that_chi_squared_rejects_is_not_quoted(archive, monkeypatch):
    monkeypatch.setattr(largest_cluster, "FITTED_RANGE", (16, 1))
    collapse = largest_cluster.judged_collapses(archive)["MV1"]
    assert collapse.quality > 2 and np.isnan(collapse.d_f.value) and np.isnan(collapse.c.value)


def test_the_rules_refuse_tori_whose_largest_cluster_grows_as_in_ipt(archive):
    def thinned(record):
        factor = record.parameters["size"] ** (1.831 - 91 / 48)
        data = {"largest": [factor * total for total in record.data["largest"]]}
        data["both"] = [1.02 * count for count in record.data["both"]]
        return replace(record, data=record.data | data)

    records = map(thinned, archive.select("torus-clusters", model="MV1"))
    found = verdicts([*records, *archive.select("hull", model="MV1")])
    for id in ("fractal-dimension/MV1", "not-ipt/MV1/fractal-dimension", "wrapping/MV1"):
        assert found[id] == "not reproduced", id
    assert found["fractal-dimension/MV1/beta"] == "not reproduced"


def test_the_controls_fail_if_the_two_invasions_are_swapped(archive):
    found = verdicts(
        replace(r, data={"trapping": r.data["no_trapping"], "no_trapping": r.data["trapping"]})
        for r in archive.select("invasion")
    )
    assert found["not-ipt/invasion/trapping"] == "not reproduced"
    assert found["not-ipt/invasion/no-trapping"] == "not reproduced"


def test_without_data_every_row_is_inconclusive():
    assert set(verdicts([]).values()) == {"inconclusive"}
