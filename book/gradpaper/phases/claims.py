"""Verdicts on hysteresis and the update order, and on our own predictions."""

import math
from typing import Any

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import local_slopes
from gradlib.simulation.models import UPDATES
from gradlib.study.tasks import Results
from gradlib.study.verdicts import NOT_REPRODUCED, REPRODUCED, Claim
from gradpaper.hull.findings import hull_curve, hull_exponents
from gradpaper.phases.first_order import loop, minority_counts, state, valley_depth
from gradpaper.phases.ordering import ISING, ordering_point
from gradpaper.phases.regimes import FRACTIONS, REGIMES, critical_exponents, replica_curve
from gradpaper.phases.tails import bin_sizes, fit_tail, stretch_exponent
from gradpaper.phases.tasks import NEAR_P_C
from gradpaper.rules import SIGMAS, compare, judge

TAIL_START = 16  # smaller clusters feel the shape of the lattice


def claims(results: Results) -> list[Claim]:
    """The paper's two claims first, then our extensions."""
    return [
        _hysteresis(results),
        *_update_order(results),
        *_ordering(results),
        *_regimes(results),
        *_first_order(results),
    ]


def _exceeds(measured: Estimate, bound: Estimate | float, sigmas: float = SIGMAS) -> bool | None:
    """Whether `measured` is above `bound`, or None if the two cannot be told apart."""
    if not measured.sigmas_from(bound) > sigmas:
        return None
    return measured.value > (bound.value if isinstance(bound, Estimate) else bound)


def _hysteresis(results: Results) -> Claim:
    size = max(results.values("torus-state", "size", model="MV0.8", p=0.5, start="white"))
    white, black = (state(results, "MV0.8", 0.5, size, start) for start in ("white", "black"))
    dwell = max(results.values("hysteresis", "dwell", model="UR0.8", size=32))
    area, control = (loop(results, model, 32, dwell).area for model in ("MV0.8", "UR0.8"))
    return judge(
        "hysteresis/MV0.8",
        "With g = 0 there are two stable states at p = 1/2, and hysteresis (loop area)",
        white.wrapping == 0 and black.wrapping == 1 and _exceeds(area, control, 5),
        paper="two states, one percolating; hysteresis",
        criterion="on the largest torus, black wraps at the end of every run begun black and of "
        "none begun white; and the slowest loop at L = 32 exceeds that of UR0.8 by 5σ",
        chapter="first-order",
        measured=area,
    )


def _in_regime(
    id: str, statement: str, found: tuple[Estimate, Estimate], regime: str, extension: bool
) -> Claim:
    """One verdict on both exponents. Its value is a."""
    rival = "smooth" if regime == "percolation" else "percolation"
    verdicts = {
        compare(id, statement, measured, paper=claimed, rival=other, chapter="").verdict
        for measured, claimed, other in zip(found, REGIMES[regime], REGIMES[rival], strict=True)
    }
    return judge(
        id,
        statement,
        False if NOT_REPRODUCED in verdicts else True if verdicts == {REPRODUCED} else None,
        paper="a = {}, b = {}".format(*FRACTIONS[regime]),
        criterion="a and b both within 3σ, and precise enough to rule out {} and {}".format(
            *FRACTIONS[rival]
        ),
        chapter="update-order",
        measured=found[0],
        extension=extension,
    )


def _update_order(results: Results) -> list[Claim]:
    same = "Sequential updates leave the exponents of {} as they are (value: a)"
    rows = [
        *((f"update-order/{m}", same, m, "percolation", False) for m in ("MV1", "UR1", "UR0.8")),
        ("update-order/MV0.8", same, "MV0.8", "smooth", False),
        ("sequential/MV0.9", same, "MV0.9", "smooth", True),
        (
            "sequential/MV0.8",
            "Sequential {} is percolation (value: a)",
            "MV0.8",
            "percolation",
            True,
        ),
    ]
    return [
        _in_regime(
            id,
            text.format(model),
            hull_exponents(replica_curve(results, f"{model} sequential")),
            regime,
            ours,
        )
        for id, text, model, regime, ours in rows
    ]


def _ordering(results: Results) -> list[Claim]:
    rows = []
    # Each rival is mean-field theory's cumulant, or percolation's exponent.
    tests = {
        "binder": ("cumulant", "the Binder cumulant at q_c", 0.27052, "0.61069"),
        "inverse_nu": ("nu", "1/ν", 3 / 4, "1"),
        "beta_over_nu": ("beta", "β/ν", 5 / 48, "1/8"),
    }
    for update, side, chapter in zip(
        UPDATES, ("below", "above"), ("phase-diagram", "update-order"), strict=True
    ):
        point = ordering_point(results, update)
        above = _exceeds(point.q, 0.8)
        rows.append(
            judge(
                f"ordering-point/{update}",
                f"With {update} updates, majority vote orders at a q_c {side} 0.8",
                above if above is None else above == (side == "above"),
                paper=f"{side} 0.8",
                criterion=f"the Binder cumulants cross more than 3σ {side} 0.8",
                chapter=chapter,
                measured=point.q,
                extension=True,
            )
        )
        rows += [
            compare(
                f"ising-class/{update}/{name}",
                f"With {update} updates, {what} is that of the Ising model",
                getattr(point, field),
                paper=ISING[field],
                paper_text=text,
                rival=rival,
                chapter=chapter,
                extension=True,
            )
            for field, (name, what, rival, text) in tests.items()
        ]
    return rows


def _regimes(results: Results) -> list[Claim]:
    below, above = (hull_exponents(hull_curve(results, model)) for model in ("MV0.6", "MV0.9"))
    at = critical_exponents(results)
    cases = [
        (below, "percolation", "critical", "Below q_c (q = 0.6) the hull is that of percolation"),
        (at, "critical", "smooth", "At q_c the gradient acts as an Ising field"),
        (above, "smooth", "critical", "Above q_c (q = 0.9) the front is Edwards-Wilkinson"),
    ]
    rows = []
    for found, regime, rival, statement in cases:
        rows += [
            compare(
                f"regimes/{regime}/{name}",
                f"{statement}: exponent {name}",
                found[i],
                paper=REGIMES[regime][i],
                paper_text=FRACTIONS[regime][i],
                rival=REGIMES[rival][i],
                chapter="phase-diagram",
                extension=True,
            )
            for i, name in enumerate("ab")
        ]
    return rows


def _first_order(results: Results) -> list[Claim]:
    def jump(model: str) -> Estimate:
        p = NEAR_P_C[model]
        size = max(results.values("torus-state", "size", model=model, p=p, start="white"))
        white, black = (state(results, model, p, size, s).largest for s in ("white", "black"))
        return Estimate(black.value - white.value, math.hypot(black.error, white.error))

    small, large = (valley_depth(results, "MV0.8", size) for size in (6, 10))
    tail = bin_sizes(minority_counts(results, "MV0.8")[0])
    slope = local_slopes(tail.sizes, tail.per_size)[1][-1]
    steepness = Estimate(-slope.value, slope.error)
    power, droplet = (fit_tail(tail, smallest=TAIL_START, zeta=zeta).misfit for zeta in (0, 1 / 2))
    common: dict[str, Any] = {"chapter": "first-order", "extension": True}
    return [
        judge(
            "first-order/two-peaks",
            "The density of MV0.8 has two peaks, and the valley deepens with L (ln ratio, L = 10)",
            _exceeds(small, 0) and _exceeds(large, small),
            paper="deepens",
            criterion="the valley is 3σ deep at L = 6, and 3σ deeper at L = 10",
            measured=large,
            **common,
        ),
        judge(
            "first-order/jump",
            "At p_c the largest cluster of MV0.8 jumps (as a fraction of the torus)",
            jump("UR0.8").sigmas_from(0) < SIGMAS and _exceeds(jump("MV0.8"), 0.5),
            paper="a jump",
            criterion="on the largest torus the black and white starts differ by more than 1/2, "
            "and for UR0.8 by less than 3σ",
            measured=jump("MV0.8"),
            **common,
        ),
        judge(
            "first-order/no-power-law",
            "Minority clusters of MV0.8 follow no power law (value: the steepest local τ)",
            True
            if power > 10 and power > 10 * droplet
            else False
            if droplet > 10 * power
            else None,
            paper="no power law",
            criterion=f"from s = {TAIL_START} on, the best power law has a reduced χ² above 10, "
            "and above 10 times that of the droplet law",
            measured=steepness,
            **common,
        ),
        compare(
            "first-order/droplets",
            "Their sizes fall as exp(-c s^ζ) with ζ = 1/2, as for droplets",
            stretch_exponent(tail, smallest=TAIL_START),
            paper=1 / 2,
            paper_text="1/2",
            rival=1,
            **common,
        ),
    ]
