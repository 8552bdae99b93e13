"""Checks on the error bars themselves: against exact values, and against mock data."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from gradlib.simulation.models import THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import DERIVED, Claim
from gradpaper.calibration import mock_pulls, root_mean_square, widening
from gradpaper.clusters import sizes, tori
from gradpaper.hull import findings

# Exact values that a row's text gives only rounded, or with the paper's error.
_EXACT = {
    "threshold/IP": findings.IP_THRESHOLD,
    "threshold/MV0.8": 1 / 2,
    "width-exponent/MV0.8": 1 / 4,
    **{f"wrapping/{model}": tori.WRAPS_BOTH for model in THE_FOUR},
}
_ROUNDED = ("blinking-fraction", "freezing-time")


def known_pulls(rows: Iterable[Claim]) -> dict[str, float]:
    """How many errors each independent measurement lies above its exact value, if it has one."""
    pulls = {}
    for row in rows:
        repeats = row.role == DERIVED or row.family == "nu" or row.id.endswith(("/n3", "/n4"))
        if repeats or row.family in _ROUNDED or row.value is None or not row.error:
            continue
        try:
            exact = _EXACT.get(row.id) or float(Fraction(row.paper))
        except ValueError:  # words, or a measurement of the paper's
            continue
        pulls[row.id] = (row.value - exact) / row.error
    return pulls


class MockTrial(NamedTuple):
    """One fit on mocks: the factor that widens its error, and its rms pull after that."""

    widening: float
    pull: float


def mock_trials(results: Results, mocks: int) -> dict[str, list[MockTrial]]:
    """For each quantity that is fitted under the prior, a trial of each of its models.

    These mocks are other draws than those that set the widening.
    """
    trials: dict[str, list[MockTrial]] = {}

    def trial(name: str, *fit: Any, widened: bool = False, **options: Any) -> None:
        factor = widening(*fit, **options) if widened else 1
        pull = root_mean_square(mock_pulls(*fit, **options, mocks=mocks)) / factor
        trials.setdefault(name, []).append(MockTrial(factor, pull))

    large, fractal = partial(trial, limit="infinity"), findings.FRACTAL_CORRECTIONS
    guarded = partial(trial, widened=True, guarded=True)
    for model in THE_FOUR:
        hull, run = findings.hull_curve(results, model), tori.read_tori(results, model)
        trial("a of the four", hull.g, hull.width, fractal)
        trial("b of the four", hull.g, hull.length_per_row, fractal)
        large("τ", *sizes.tail_weights(results, model), sizes.TAIL_CORRECTIONS, widened=True)
        guarded("cutoff exponent", *sizes.moment_ratios(results, model, 2), fractal)
        masses = tori.critical_masses(results, model)
        large("d_f on tori", *masses, tori.MASS_CORRECTIONS, widened=True)
        large("wrapping", run.sizes, tori.both_ways(run), tori.WRAPPING_CORRECTIONS, level=True)
    for trapping in (True, False):
        masses = tori.invaded_masses(results, trapping=trapping)
        large("d_f of invasion", *masses, tori.MASS_CORRECTIONS, widened=True)
    hull = findings.hull_curve(results, "MV0.8")
    trial("a of MV0.8", hull.g, hull.width, findings.SMOOTH_CORRECTIONS)
    guarded("b of MV0.8", hull.g, hull.length_per_row, findings.SMOOTH_LENGTH_CORRECTIONS)
    return trials
