"""The archived runs on the phases: were they long and wide enough, and are their errors honest?"""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from gradlib.analysis.estimates import Estimate, jackknife
from gradlib.analysis.power_law import fit_power_law
from gradlib.study import load_results
from gradpaper.calibration import ACCEPTED_PULLS, mock_pulls, root_mean_square
from gradpaper.evidence import scaled
from gradpaper.hull.findings import HullCurve
from gradpaper.phases.figures import FIGURES
from gradpaper.phases.regimes import (
    CORRECTIONS,
    ONE_CORRECTION,
    REGIME_OF,
    UNCALIBRATED,
    critical_exponents,
    curve_exponents,
    curve_of,
    exponents_of,
    limiting_centre,
    shared_order_effect,
    slope_with_prior,
)
from gradpaper.phases.tasks import CRITICAL_MODEL

pytestmark = pytest.mark.filterwarnings("ignore::gradlib.analysis.estimates.FitWarning")


@pytest.fixture(scope="module")
def archive():
    return load_results()


def one_correction(g, values):
    return fit_power_law(g, values, correction=ONE_CORRECTION).exponent


@pytest.mark.parametrize("model", REGIME_OF)
def test_the_prior_is_used_only_where_mocks_bear_out_its_errors(archive, model):
    curve = curve_of(archive, model)
    quantities = curve.width, curve.length_per_row
    for name, values, powers in zip("ab", quantities, CORRECTIONS[REGIME_OF[model]], strict=True):
        if (model, name) in UNCALIBRATED:  # the other fit may be cautious, but not overconfident
            measure, least = partial(one_correction, curve.g), 0
        else:
            measure, least = partial(slope_with_prior, curve.g, powers=powers), ACCEPTED_PULLS[0]
        pulls = mock_pulls(curve.g, values, powers, measure=measure, mocks=100)
        spread = root_mean_square(pulls[np.isfinite(pulls)])  # a rejected fit has no pull
        assert least < spread < ACCEPTED_PULLS[1], name


def test_a_rejected_fit_gives_no_exponent(archive):
    curve = curve_of(archive, "MV0.6")
    zigzag = 1 + 0.05 * (-1) ** np.arange(len(curve.g))
    a, b = curve_exponents(replace(curve, width=scaled(curve.width, zigzag)))
    assert np.isnan(a.value)
    assert b == curve_exponents(curve)[1]


def test_replica_hulls_kept_clear_of_their_window(archive):
    """Each record holds the furthest reach of 64 hulls or more, which grows as runs are added."""
    margins = [
        record.parameters["half_window"] - max(-record.data["min_x"], record.data["max_x"])
        for record in archive.select("replica-hull")
    ]
    assert min(margins) > 1
    assert np.mean(np.less_equal(margins, 3)) < 0.002


@pytest.mark.parametrize("model", ["UR0.8 sequential", "MV0.8 sequential", "MV0.9 sequential"])
def test_replica_hulls_no_longer_drift(archive, model):
    """The first and the last snapshot of a run have the same width."""

    def log_ratio(sums):
        first, last = sums[:, 2] / sums[:, 0] - (sums[:, 1] / sums[:, 0]) ** 2
        return np.log(first / last) / 2

    drifts = []
    for g in archive.values("replica-hull", "g", model=model):
        records = archive.select("replica-hull", model=model, g=g)
        groups = np.hstack([np.array(r.data["sums"])[[0, -1]] for r in records]).swapaxes(0, 1)
        drifts.append(jackknife(log_ratio, groups))
    scores = [drift.value / drift.error for drift in drifts]
    assert abs(np.sum(scores)) < 3 * np.sqrt(len(scores))
    assert np.max(np.abs(scores)) < 4


def test_sharing_a_site_order_leaves_the_error_bars_right(archive):
    for ratio in shared_order_effect(archive).values():
        assert ratio.sigmas_from(1) < 3
        assert ratio.error < 0.2


def test_the_error_of_q_c_widens_those_of_the_exponents(archive):
    plain = exponents_of(archive, CRITICAL_MODEL)
    for whole, part in zip(critical_exponents(archive), plain, strict=True):
        assert whole.value == part.value
        assert whole.error > part.error


def test_the_limiting_centre_removes_a_linear_bias():
    g = np.array([1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 1e-2])
    centres = [Estimate(0.53 + 0.4 * each + 0.1 * (each > 5e-3), 1e-5) for each in g]
    found = limiting_centre(HullCurve("MV0.5", g, [], [], centres, []))
    assert found.value == pytest.approx(0.53, abs=1e-9)
    assert found.error < 1e-5
    centres[1] = Estimate(0.54, 1e-5)
    assert np.isnan(limiting_centre(HullCurve("MV0.5", g, [], [], centres, [])).value)


@pytest.mark.parametrize("name", FIGURES)
def test_every_panel_shows_data(archive, name):
    assert all(ax.lines and ax.get_ylabel() for ax in FIGURES[name](archive).axes)
