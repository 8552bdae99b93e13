"""Checks on the error bars themselves: against exact values, and against mock data."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from gradlib.analysis.least_squares import Floats
from gradlib.simulation.models import THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import DERIVED, Claim
from gradpaper.calibration import mock_pulls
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
        if row.role == DERIVED or row.family in _ROUNDED or row.value is None or not row.error:
            continue
        try:
            exact = _EXACT.get(row.id) or float(Fraction(row.paper))
        except ValueError:  # words, or a measurement of the paper's
            continue
        pulls[row.id] = (row.value - exact) / row.error
    return pulls


def _cases(results: Results) -> Iterator[tuple[str, partial[Floats]]]:
    at_infinity = partial(mock_pulls, limit="infinity")
    for model in THE_FOUR:
        hull, fractal = findings.hull_curve(results, model), findings.FRACTAL_CORRECTIONS
        yield "a of the four", partial(mock_pulls, hull.g, hull.width, fractal)
        yield "b of the four", partial(mock_pulls, hull.g, hull.length_per_row, fractal)
        weights = sizes.tail_weights(results, model)
        yield "τ", partial(at_infinity, *weights, sizes.TAIL_CORRECTIONS)
        ratios = sizes.moment_ratios(results, model, 2)
        yield "cutoff exponent", partial(mock_pulls, *ratios, sizes.CUTOFF_CORRECTIONS)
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
    for name, values, corrections in zip(
        "ab", (hull.width, hull.length_per_row), findings.hull_corrections("MV0.8"), strict=True
    ):
        yield f"{name} of MV0.8", partial(mock_pulls, hull.g, values, corrections)


def pulls_on_mocks(results: Results, mocks: int) -> dict[str, Floats]:
    """For each quantity that is fitted under the prior, the `mock_pulls` of all its models."""
    found: dict[str, list[Floats]] = {}
    for name, draw in _cases(results):
        found.setdefault(name, []).append(draw(mocks=mocks))
    return {name: np.concatenate(pulls) for name, pulls in found.items()}
