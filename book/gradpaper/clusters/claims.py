"""The verdicts on the paper's claims about clusters."""

import math
from collections.abc import Iterator

import numpy as np

from gradlib.analysis.collapse import NoOverlapError
from gradlib.analysis.estimates import Estimate
from gradlib.simulation.models import PAPER_MODELS, THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import Claim
from gradpaper.clusters.sizes import cutoff_exponent, late_growth, size_exponent, tail_exponent
from gradpaper.clusters.squares import (
    collapse_exponents,
    fractal_dimension,
    largest_curves,
    quality_map,
)
from gradpaper.rules import SIGMAS, compare, judge

# Ordinary percolation in two dimensions.
FRACTAL_DIMENSION, SIZE_EXPONENT, CUTOFF_EXPONENT, LENGTH_SCALE = 91 / 48, 187 / 91, 13 / 12, 4 / 7
# Invasion percolation with trapping, as the paper quotes it.
IPT_DIMENSION, IPT_SIZE_EXPONENT = Estimate(1.831, 0.003), Estimate(1.89, 0.01)

_LEVEL = CUTOFF_EXPONENT / 10  # growth slower than this counts as levelling off
_REJECTION_SIGMAS = 5


def claims(results: Results) -> list[Claim]:
    """The rows fractal-dimension, not-ipt, size-exponent and cutoff-exponent."""
    collapses = {model: _collapse(results, model) for model in PAPER_MODELS}
    return [
        *_dimension_claims(results, collapses),
        *_ipt_claims(results, collapses["MV1"]),
        *_size_claims(results),
        *_cutoff_claims(results),
    ]


def _collapse(results: Results, model: str) -> tuple[Estimate, Estimate, float]:
    try:
        return collapse_exponents(largest_curves(results, model), model)
    except NoOverlapError:  # the data are too rough to hold the exponents in place
        return Estimate(math.nan, math.inf), Estimate(math.nan, math.inf), math.nan


def _dimension_claims(
    results: Results, collapses: dict[str, tuple[Estimate, Estimate, float]]
) -> Iterator[Claim]:
    for model, (dimension, c, _) in collapses.items():
        fractal = model in THE_FOUR
        yield compare(
            f"fractal-dimension/{model}",
            f"The largest cluster of {model} grows as L^d_f",
            fractal_dimension(results, model) if fractal else dimension,
            paper=FRACTAL_DIMENSION if fractal else 2,
            paper_text="91/48" if fractal else "2",
            rival=IPT_DIMENSION.value if fractal else FRACTAL_DIMENSION,
            chapter="fractal-dimension",
        )
        yield compare(
            f"fractal-dimension/{model}/length-scale",
            f"The largest cluster of {model} feels the gradient beyond a length g^(-c)",
            c,
            paper=LENGTH_SCALE if fractal else 1,
            paper_text="4/7" if fractal else "1",
            rival=1 if fractal else LENGTH_SCALE,
            chapter="fractal-dimension",
        )


def _rejects(measured: Estimate, trapping: Estimate, percolation: float) -> bool | None:
    """True if far from IPT, and False if it is percolation that is ruled out."""
    if measured.sigmas_from(trapping) >= _REJECTION_SIGMAS:
        return True
    return False if measured.sigmas_from(percolation) >= _REJECTION_SIGMAS else None


def _ipt_claims(results: Results, collapse: tuple[Estimate, Estimate, float]) -> Iterator[Claim]:
    for chapter, name, symbol, measured, trapping, percolation in [
        (
            "fractal-dimension",
            "fractal-dimension",
            "d_f",
            fractal_dimension(results, "MV1"),
            IPT_DIMENSION,
            FRACTAL_DIMENSION,
        ),
        (
            "cluster-sizes",
            "size-exponent",
            "τ",
            size_exponent(results, "MV1"),
            IPT_SIZE_EXPONENT,
            SIZE_EXPONENT,
        ),
    ]:
        yield judge(
            f"not-ipt/MV1/{name}",
            f"MV1 does not have the {symbol} of invasion percolation with trapping",
            _rejects(measured, trapping, percolation),
            paper=f"not {trapping.value}",
            criterion=f"at least {_REJECTION_SIGMAS}σ from {trapping}",
            chapter=chapter,
            measured=measured,
        )

    dimension, _, best = collapse
    holds = _rejects(dimension, IPT_DIMENSION, FRACTAL_DIMENSION)
    rescues = quality_map(
        largest_curves(results, "MV1"), "MV1", [IPT_DIMENSION.value], np.geomspace(0.2, 2, 60)
    )
    yield judge(
        "not-ipt/MV1/collapse",
        "No exponent c on g makes MV1 collapse with d_f = 1.831",
        None if holds and np.nanmin(rescues) < 2 * max(best, 1) else holds,
        paper="no collapse",
        criterion=f"with c free, d_f is at least {_REJECTION_SIGMAS}σ from {IPT_DIMENSION}, "
        "where every c from 0.2 to 2 at least doubles χ²",
        chapter="fractal-dimension",
        measured=dimension,
    )


def _levels_off(growth: Estimate) -> bool | None:
    if abs(growth.value) + SIGMAS * growth.error < _LEVEL:
        return True
    return False if abs(growth.value) - SIGMAS * growth.error > _LEVEL else None


def _size_claims(results: Results) -> Iterator[Claim]:
    for model in THE_FOUR:
        yield compare(
            f"size-exponent/{model}",
            f"The cluster sizes of {model} are distributed as s^(-τ)",
            size_exponent(results, model),
            paper=SIZE_EXPONENT,
            paper_text="187/91",
            rival=IPT_SIZE_EXPONENT.value,
            chapter="cluster-sizes",
        )
    # Every distribution is steep beyond its cutoff, so the cutoff must also stay where it is.
    tail = tail_exponent(results, "MV0.8")
    steep = tail.value - SIGMAS * tail.error > 5
    level = _levels_off(late_growth(results, "MV0.8", 4))
    yield judge(
        "size-exponent/MV0.8",
        "The cluster sizes of MV0.8 have τ above 5, if they follow a power law at all",
        None if level and not steep else level,
        paper="above 5",
        criterion=f"the last three bins fall faster than s^(-5) by {SIGMAS}σ, "
        "and the moment ratio for n = 4 levels off",
        chapter="cluster-sizes",
        measured=tail,
    )


def _cutoff_claims(results: Results) -> Iterator[Claim]:
    for model in THE_FOUR:
        for n in (2, 3, 4):
            yield compare(
                f"cutoff-exponent/{model}/n{n}",
                f"The moment ratio of {model} for n = {n} grows as a power of 1/g",
                cutoff_exponent(results, model, n),
                paper=CUTOFF_EXPONENT,
                paper_text="13/12",
                rival=0,
                chapter="cluster-sizes",
            )
    for n in (2, 3, 4):
        growth = late_growth(results, "MV0.8", n)
        yield judge(
            f"cutoff-exponent/MV0.8/n{n}",
            f"The moment ratio of MV0.8 for n = {n} levels off",
            _levels_off(growth),
            paper="levels off",
            criterion=f"in the gentlest decade of g, the power is {SIGMAS}σ below 13/120",
            chapter="cluster-sizes",
            measured=growth,
        )
