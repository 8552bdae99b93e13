"""Checks on the error bars themselves: against exact values, and against mock data."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.least_squares import Floats
from gradlib.simulation.models import THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import DERIVED, Claim
from gradpaper.calibration import mock_pulls
from gradpaper.clusters import sizes, tori
from gradpaper.evidence import limiting_power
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
        if row.role == DERIVED or row.family in _ROUNDED or row.value is None or not row.error:
            continue
        try:
            exact = _EXACT.get(row.id) or float(Fraction(row.paper))
        except ValueError:  # words, or a measurement of the paper's
            continue
        pulls[row.id] = (row.value - exact) / row.error
    return pulls


def _guarded(g: ArrayLike, points: list[Estimate], corrections: Sequence[float]) -> partial[Floats]:
    """Mocks for a fit `with_guard`. They get theory's exponents wrong, not the guard too."""
    measure = partial(limiting_power, g, corrections=corrections)
    return partial(mock_pulls, g, points, corrections[1:], measure=measure)


def _cases(results: Results) -> Iterator[tuple[str, partial[Floats]]]:
    at_infinity = partial(mock_pulls, limit="infinity")
    for model in THE_FOUR:
        hull, fractal = findings.hull_curve(results, model), findings.FRACTAL_CORRECTIONS
        yield "a of the four", partial(mock_pulls, hull.g, hull.width, fractal)
        yield "b of the four", partial(mock_pulls, hull.g, hull.length_per_row, fractal)
        weights = sizes.tail_weights(results, model)
        yield "τ", partial(at_infinity, *weights, sizes.TAIL_CORRECTIONS)
        ratios = sizes.moment_ratios(results, model, 2)
        yield "cutoff exponent", _guarded(*ratios, sizes.CUTOFF_CORRECTIONS)
        masses, run = tori.critical_masses(results, model), tori.read_tori(results, model)
        yield "d_f on tori", partial(at_infinity, *masses, tori.MASS_CORRECTIONS)
        wrapping = partial(
            at_infinity, run.sizes, corrections=tori.WRAPPING_CORRECTIONS, level=True
        )
        yield "wrapping both ways", partial(wrapping, tori.both_ways(run))
    for trapping in (True, False):
        masses = tori.invaded_masses(results, trapping=trapping)
        yield "d_f of invasion", partial(at_infinity, *masses, tori.MASS_CORRECTIONS)
    hull = findings.hull_curve(results, "MV0.8")
    yield "a of MV0.8", partial(mock_pulls, hull.g, hull.width, findings.SMOOTH_CORRECTIONS)
    yield "b of MV0.8", _guarded(hull.g, hull.length_per_row, findings.SMOOTH_LENGTH_CORRECTIONS)


def pulls_on_mocks(results: Results, mocks: int) -> dict[str, Floats]:
    """For each quantity that is fitted under the prior, the `mock_pulls` of all its models."""
    found: dict[str, list[Floats]] = {}
    for name, draw in _cases(results):
        found.setdefault(name, []).append(draw(mocks=mocks))
    return {name: np.concatenate(pulls) for name, pulls in found.items()}
