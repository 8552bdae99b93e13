import numpy as np
import pytest

from gradlib.geometry.hull import trace_hull
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.packed import pack
from gradlib.study.tasks import Task, compute, run_task
from gradpaper.clusters.experiments import largest_in_squares, sizes_near_front
from gradpaper.clusters.squares import largest_at
from gradpaper.clusters.tasks import CENTRES, cluster_size_tasks, largest_cluster_tasks, plan
from naive_clusters import flood_fill


def changed(task, **parameters):
    return Task(task.experiment, task.parameters | parameters, task.seed)


@pytest.mark.parametrize("size", [1, 5, 70])
def test_largest_in_squares_matches_a_flood_fill_of_each(size):
    blocks = np.random.default_rng(size).random((4, size, size + 32)) < 0.62
    expected = [flood_fill(block[:, 16:-16], "y")[1].max(initial=0) for block in blocks]
    assert largest_in_squares(pack(np.hstack(blocks)), size).tolist() == expected


@pytest.mark.parametrize("centre", [60.0, 59.3, 64.9])
def test_sizes_near_front_follow_the_definition(centre):
    p = np.clip(0.59 + 0.015 * np.arange(-60, 60), 0, 1)
    opinions = np.random.default_rng(1).random((100, 120)) < p
    labels, sizes, _, wraps = flood_fill(opinions, "y")
    stripe = abs(np.arange(120) - centre) < trace_hull(opinions).width
    expected = [sizes[k - 1] for k in np.unique(labels[:, stripe]) if k and not wraps[k - 1]]
    assert len(expected) > 20
    assert sorted(sizes_near_front(pack(opinions), 100, centre)) == sorted(expected)


def test_a_cluster_that_nears_the_edge_voids_the_count():
    opinions = np.zeros((8, 80), bool)
    opinions[:, 42:] = opinions[:4, 41] = True
    opinions[6, 16:41] = True
    assert sizes_near_front(pack(opinions), 8, 40).tolist() == [25]
    opinions[6, 15] = True
    assert sizes_near_front(pack(opinions), 8, 40) is None
    assert sizes_near_front(pack(np.zeros((8, 80), bool)), 8, 40) is None


@pytest.mark.parametrize("model", ["IP", "MV1", "UR1", "UR0.8", "MV0.8"])
def test_the_first_window_does_not_change_the_counts(model):
    task = cluster_size_tasks(model, 4e-3, seconds=0.01, seed=1)[0]
    narrow, whole = (
        run_task(changed(task, height=512, half_window=half)).data for half in (3, 150)
    )
    assert narrow == whole
    assert sum(whole["counts"]) == whole["power_sums"][0] > 0


def test_mean_s_max_matches_an_enumeration_of_all_small_lattices():
    p = CENTRES["IP"] + 0.2 * np.array([-1, 0, 1])
    lattices = (np.arange(512)[:, None] >> np.arange(9) & 1).astype(bool).reshape(-1, 3, 3)
    exact = sum(
        np.where(a, p, 1 - p).prod() * flood_fill(a, "y")[1].max(initial=0) for a in lattices
    )
    measured = largest_at(
        compute(largest_cluster_tasks("IP", 3, 0.2, seconds=0.3, seed=1)), "IP", 3, 0.2
    )
    assert measured.sigmas_from(exact) < 3
    assert measured.error < 0.01 * exact


@pytest.mark.parametrize("model", ["MV1", "UR0.8"])
def test_s_max_errors_match_the_scatter_between_seeds(model):
    runs = [
        compute(largest_cluster_tasks(model, 16, 0.01, seconds=0.01, seed=k), workers=1)
        for k in range(60)
    ]
    points = [largest_at(run, model, 16, 0.01) for run in runs]
    scatter = np.std([point.value for point in points], ddof=1)
    assert scatter == pytest.approx(np.mean([point.error for point in points]), rel=0.3)


def test_the_burn_in_of_ur08_leaves_no_trace_of_the_start():
    steps = largest_cluster_tasks("UR0.8", 16, 0, seconds=1, seed=1)[0].parameters["burn_in"]
    p = np.full(256, CENTRES["UR0.8"])
    strips = [Strip("UR0.8", p, height=1024, key=1, start=start) for start in ("white", "black")]
    for strip in strips:
        strip.advance(steps)
    assert np.mean(strips[0].opinions != strips[1].opinions) < 3e-4


def test_the_paper_plan_reaches_l_4096_and_repeats_no_task():
    tasks = plan("paper")
    assert len(set(tasks)) == len(tasks)
    largest = {task.parameters["model"] for task in tasks if task.parameters.get("size") == 4096}
    assert largest == {"IP", "MV1", "UR1", "UR0.8"}


def test_bad_requests_are_named():
    with pytest.raises(ValueError, match="model must be one of"):
        largest_cluster_tasks("MV0.3", 32, 0.01, seconds=1, seed=1)
    with pytest.raises(ValueError, match="g must be"):
        largest_cluster_tasks("MV0.8", 32, 0, seconds=1, seed=1)
    with pytest.raises(ValueError, match="tasks must be at least 2"):
        cluster_size_tasks("IP", 0.01, seconds=1, seed=1, tasks=1)
    with pytest.raises(ValueError, match="GiB of memory"):
        run_task(cluster_size_tasks("IP", 1e-16, seconds=1, seed=1)[0])
