"""The hull topic's experiments and findings."""

import numpy as np
import pytest

import naive
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.models import PUBLISHED_THRESHOLDS
from gradlib.simulation.streams import stream_key
from gradlib.study import compute
from gradpaper.hull.findings import hull_curve
from gradpaper.hull.freezing import freezing_statistics
from gradpaper.hull.tasks import freezing_tasks, hull_tasks


@pytest.mark.parametrize("model", ["MV1", "UR1"])
def test_freezing_matches_a_site_by_site_history(model):
    size, last_changes, flips, blinking = 24, [], [], []
    for seed in (5, 6):
        p, key = [PUBLISHED_THRESHOLDS[model][0]] * size, stream_key(seed, "freezing", model, size)
        history = [Strip(model, p, height=size, key=key).opinions]
        for _ in range(30):
            history.append(naive.step(history[-1], model[:2], periodic_x=True))
        for changed in np.diff(history, axis=0).reshape(30, -1).T:
            blinking.append(changed[-1])
            if not changed[-1]:
                last_changes.append(max(np.flatnonzero(changed) + 1, default=0))
                flips.append(changed.sum())

    found = freezing_statistics(compute(freezing_tasks(model, size=size, tasks=2, seed=5)), model)
    assert found.blinking.value == pytest.approx(np.mean(blinking))
    # The jackknife's bias correction moves a ratio a little.
    assert found.time.value == pytest.approx(np.mean(last_changes), rel=2e-3)
    assert found.flips.value == pytest.approx(np.mean(flips), rel=2e-3)


def test_a_curve_pools_tasks_of_different_heights():
    tasks = hull_tasks("IP", 0.01, tasks=3, samples=2, seed=1)
    tasks += hull_tasks("IP", 0.01, tasks=2, height=512, seed=1)
    tasks += hull_tasks("IP", 0.005, tasks=4, seed=1)
    results = compute(tasks)
    curve = hull_curve(results, "ip")
    assert (curve.g.tolist(), curve.samples) == ([0.005, 0.01], [4, 8])
    assert len({tuple(sums) for record in results for sums in record.data["sums"]}) == 12
    with pytest.raises(ValueError, match="no hull of MV1"):
        hull_curve(results, "MV1")
