"""The verdicts on the paper's claims about clusters."""

import math
from collections.abc import Iterator
from functools import partial

from gradlib.analysis.estimates import Estimate
from gradlib.simulation.models import THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import CONTROL, DERIVED, TEST, Claim
from gradpaper.clusters import sizes, squares, tori
from gradpaper.clusters.exponents import (
    CUTOFF_EXPONENT,
    FRACTAL_DIMENSION,
    IPT_CUTOFF_EXPONENT,
    IPT_DIMENSION,
    IPT_SIZE_EXPONENT,
    LENGTH_SCALE,
    SIZE_EXPONENT,
)
from gradpaper.evidence import or_unknown
from gradpaper.hull.findings import hull_curve, limiting_exponents, nu_from_width
from gradpaper.rules import SIGMAS, agrees, all_of, compare, exceeds, inside, judge, refutation

LEVEL = CUTOFF_EXPONENT / 10  # growth slower than this counts as levelling off
REJECTION_SIGMAS = 5
WRAPPING_RESOLUTION = 0.01  # relative. No rival class has a published value.

_on_dimension = partial(compare, chapter="fractal-dimension")
_on_sizes = partial(compare, chapter="cluster-sizes")


def claims(results: Results) -> list[Claim]:
    """The rows fractal-dimension, not-ipt, size-exponent and cutoff-exponent."""
    d_f = {model: or_unknown(tori.torus_dimension, results, model) for model in THE_FOUR}
    tau = {model: or_unknown(sizes.size_exponent, results, model) for model in THE_FOUR}
    growth = {n: or_unknown(sizes.late_growth, results, "MV0.8", n) for n in (2, 3, 4)}
    collapses = squares.judged_collapses(results)
    return [
        *_dimension_claims(d_f, collapses),
        _beta_claim(results, d_f["MV1"]),
        *_ipt_claims(results, d_f["MV1"], tau["MV1"], collapses["MV1"]),
        *_invasion_controls(results),
        *_size_claims(results, tau, growth[4]),
        *_cutoff_claims(results, growth),
        *_wrapping_claims(results),
    ]


def _role(model: str) -> str:
    return CONTROL if model == "IP" else TEST


def _dimension_claims(
    on_tori: dict[str, Estimate], collapses: dict[str, squares.JudgedCollapse]
) -> Iterator[Claim]:
    for model, collapse in collapses.items():
        fractal = model in THE_FOUR
        yield _on_dimension(
            f"fractal-dimension/{model}",
            f"The largest cluster of {model} grows as L^d_f",
            on_tori.get(model, collapse.d_f),  # without a gradient MV0.8 has two states
            paper=FRACTAL_DIMENSION if fractal else 2,
            rival=IPT_DIMENSION.value if fractal else FRACTAL_DIMENSION,
            role=_role(model),
        )
        yield _on_dimension(
            f"fractal-dimension/{model}/length-scale",
            f"The largest cluster of {model} feels the gradient beyond a length g^(-c)",
            collapse.c,
            paper=LENGTH_SCALE if fractal else 1,
            rival=1 if fractal else LENGTH_SCALE,
            role=_role(model) if fractal else DERIVED,
        )


def order_exponent(results: Results, d_f: Estimate) -> Estimate:
    """MV1's beta = nu (2 - d_f), with nu from the width of its hull."""
    nu = nu_from_width(limiting_exponents(hull_curve(results, "MV1"))[0])
    error = math.hypot(nu.error * (2 - d_f.value), nu.value * d_f.error)
    return Estimate(nu.value * (2 - d_f.value), error)


def _beta_claim(results: Results, d_f: Estimate) -> Claim:
    return _on_dimension(
        "fractal-dimension/MV1/beta",
        "MV1 has percolation's β = ν (2 - d_f)",
        or_unknown(order_exponent, results, d_f),
        paper=5 / 36,
        rival=round(4 / 3 * (2 - IPT_DIMENSION.value), 3),
        role=DERIVED,
    )


def _ipt_claims(
    results: Results, d_f: Estimate, tau: Estimate, collapse: squares.JudgedCollapse
) -> Iterator[Claim]:
    rules_out = partial(refutation, sigmas=REJECTION_SIGMAS)
    for name, chapter, symbol, measured, trapping, percolation in [
        ("fractal-dimension", "fractal-dimension", "d_f", d_f, IPT_DIMENSION, FRACTAL_DIMENSION),
        ("size-exponent", "cluster-sizes", "τ", tau, IPT_SIZE_EXPONENT, SIZE_EXPONENT),
    ]:
        yield judge(
            f"not-ipt/MV1/{name}",
            f"MV1 does not have the {symbol} of invasion percolation with trapping",
            rules_out(measured, trapping, instead=percolation),
            paper=f"not {trapping.value}",
            criterion=f"more than {REJECTION_SIGMAS}σ from {trapping}",
            chapter=chapter,
            measured=measured,
            role=DERIVED,
        )

    holds = rules_out(collapse.d_f, IPT_DIMENSION, instead=FRACTAL_DIMENSION)
    if holds and squares.best_with_ipt(results) < 2 * max(collapse.quality, 1):
        holds = None
    yield judge(
        "not-ipt/MV1/collapse",
        "No exponent c on g makes MV1 collapse with d_f = 1.831",
        holds,
        paper="no collapse",
        criterion="for L ≥ {} and gL ≤ {}, ".format(*squares.FITTED_RANGE)
        + f"χ² accepts a collapse whose d_f is more than {REJECTION_SIGMAS}σ from {IPT_DIMENSION}, "
        "where every c from 0.2 to 2 at least doubles χ²",
        chapter="fractal-dimension",
        measured=collapse.d_f,
    )


def _invasion_controls(results: Results) -> Iterator[Claim]:
    trapped, free = (
        or_unknown(tori.invasion_dimension, results, trapping=t) for t in (True, False)
    )
    below = exceeds(Estimate(FRACTAL_DIMENSION, 0), trapped, REJECTION_SIGMAS)
    looks_ordinary = agrees(trapped, FRACTAL_DIMENSION, rival=IPT_DIMENSION.value)
    yield judge(
        "not-ipt/invasion/trapping",
        "Our estimator of d_f finds the lower dimension of invasion percolation with trapping",
        False if looks_ordinary else below,
        paper=str(IPT_DIMENSION),
        criterion=f"more than {REJECTION_SIGMAS}σ below 91/48",
        chapter="fractal-dimension",
        measured=trapped,
        role=CONTROL,
    )
    yield _on_dimension(
        "not-ipt/invasion/no-trapping",
        "Without trapping, it finds the dimension of ordinary percolation",
        free,
        paper=FRACTAL_DIMENSION,
        rival=IPT_DIMENSION.value,
        role=CONTROL,
    )


def _size_claims(results: Results, tau: dict[str, Estimate], growth: Estimate) -> Iterator[Claim]:
    for model, measured in tau.items():
        yield _on_sizes(
            f"size-exponent/{model}",
            f"The cluster sizes of {model} are distributed as s^(-τ)",
            measured,
            paper=SIZE_EXPONENT,
            rival=IPT_SIZE_EXPONENT.value,
            role=_role(model),
        )
    # Every distribution is steep beyond its cutoff, so the cutoff must also stay where it is.
    # A shallow end refutes nothing, since more data would reach further down the tail.
    tail = or_unknown(sizes.tail_exponent, results, "MV0.8")
    yield judge(
        "size-exponent/MV0.8",
        "The cluster sizes of MV0.8 have τ above 5, if they follow a power law at all",
        all_of([exceeds(tail, 5) or None, inside(growth, -LEVEL, LEVEL)]),
        paper="above 5",
        criterion=f"the last three bins fall faster than s^(-5) by {SIGMAS}σ, "
        "and the moment ratio for n = 4 levels off",
        chapter="cluster-sizes",
        measured=tail,
    )


def _cutoff_claims(results: Results, growth: dict[int, Estimate]) -> Iterator[Claim]:
    """The three orders n come from the same clusters, so only the first is a test."""
    for model in THE_FOUR:
        for n in (2, 3, 4):
            yield _on_sizes(
                f"cutoff-exponent/{model}/n{n}",
                f"The moment ratio of {model} for n = {n} grows as a power of 1/g",
                or_unknown(sizes.cutoff_exponent, results, model, n),
                paper=CUTOFF_EXPONENT,
                rival=IPT_CUTOFF_EXPONENT,
                role=_role(model) if n == 2 or model == "IP" else DERIVED,
            )
    for n, measured in growth.items():
        yield judge(
            f"cutoff-exponent/MV0.8/n{n}",
            f"The moment ratio of MV0.8 for n = {n} levels off",
            inside(measured, -LEVEL, LEVEL),
            paper="levels off",
            criterion=f"in the gentlest decade of g, the power is {SIGMAS}σ inside ±13/120",
            chapter="cluster-sizes",
            measured=measured,
            role=TEST if n == 2 else DERIVED,
        )


def _wrapping_claims(results: Results) -> Iterator[Claim]:
    for model in THE_FOUR:
        measured = or_unknown(tori.limit_of_both_ways, results, model)
        rival = tori.WRAPS_BOTH * (
            1 + math.copysign(WRAPPING_RESOLUTION, measured.value - tori.WRAPS_BOTH)
        )
        yield judge(
            f"wrapping/{model}",
            f"A critical torus of {model} wraps both ways as often as one of percolation",
            agrees(measured, tori.WRAPS_BOTH, rival=rival),
            paper=f"{tori.WRAPS_BOTH:.6f}",
            criterion=f"within {SIGMAS}σ, and precise enough to rule out a difference of "
            f"{WRAPPING_RESOLUTION:.0%}, at the p that the chance to wrap at all gives",
            chapter="fractal-dimension",
            measured=measured,
            extension=True,
            role=_role(model),
        )
