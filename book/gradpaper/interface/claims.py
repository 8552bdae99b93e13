"""The verdicts on the paper's route from the lattice rule to w ~ g^(-1/4)."""

import math
from collections.abc import Callable
from functools import cache, partial

from gradlib.analysis.estimates import Estimate
from gradlib.study.tasks import Results
from gradlib.study.verdicts import CONTROL, TEST, Claim
from gradpaper.evidence import or_else, or_unknown
from gradpaper.interface import findings
from gradpaper.interface.modes import Modes
from gradpaper.interface.tasks import CONTROL_G, CONTROL_KPZ, FREE
from gradpaper.rules import SIGMAS, agrees, compare, judge, within

DERIVATION, TESTING = "ew-derivation", "ew-test"
#: Taken literally, Appendix 2 makes the tension vanish as a power of g up to this one. It is
#: nearer to 0 than the -1/3 by which D and F² would grow on a KPZ front.
RIVAL_DRIFT = 1 / 7


def _ratio_claim(
    id: str,
    statement: str,
    find_ratios: Callable[[], list[Estimate]],
    *,
    of: str,
    tolerance: float = 0.05,
    chapter: str = TESTING,
    role: str = TEST,
) -> Claim:
    ratios = or_else([], find_ratios)
    return judge(
        id,
        statement,
        within(ratios, tolerance),
        paper="ratio 1",
        criterion=f"{of} is within {tolerance:.0%} of 1 by {SIGMAS}σ (the worst ratio is shown)",
        chapter=chapter,
        measured=max(ratios, key=lambda ratio: abs(ratio.value - 1), default=None),
        role=role,
    )


def _coefficient_claim(lattice: list[Modes], name: str) -> Claim:
    quantity = findings.COEFFICIENTS[name]
    drift = or_unknown(
        lambda: findings.coefficient_drift(*findings.against_gradient(lattice, quantity))
    )
    return judge(
        f"edwards-wilkinson/{name}",
        f"{name.replace('2', '²')} of the MV0.8 front does not depend on g as g tends to 0",
        agrees(drift, 0, rival=math.copysign(RIVAL_DRIFT, drift.value)),
        paper="exponent 0",
        criterion=f"its power of g is within {SIGMAS}σ of 0, and precise enough to rule out ±1/7",
        chapter=TESTING,
        measured=drift,
    )


def _skewness_claim(results: Results) -> Claim:
    found = or_unknown(findings.skewness, results, "lattice", CONTROL_G)
    rival = or_unknown(findings.skewness, results, "equation", CONTROL_G, kpz=CONTROL_KPZ)
    holds = agrees(found, 0, rival=rival.value)
    if holds and not found.sigmas_from(rival) > SIGMAS:  # the rival has an error of its own
        holds = None
    return judge(
        "edwards-wilkinson/skewness",
        "The heights are not skewed, as the symmetry of the colours demands",
        holds,
        paper="0",
        criterion=f"within {SIGMAS}σ of 0, and over {SIGMAS}σ from a simulated front with a KPZ "
        f"term of strength {CONTROL_KPZ}",
        chapter=TESTING,
        measured=found,
        role=CONTROL,
    )


@cache
def _algebra() -> list[Claim]:
    from gradpaper.interface import continuum, transitions  # SymPy is slow to load

    exact = partial(judge, paper="exact", chapter=DERIVATION)
    steps = continuum.continuum_checks()
    return [
        exact(
            "transition-probabilities/enumeration",
            "Eqs. 3 to 5 hold to first order in r, for a front with no overhangs or islands",
            not transitions.disagreements(),
            criterion=f"equal to the rule's moves in all {len(transitions.neighbourhoods())} "
            "neighbourhoods of a row",
        ),
        exact(
            "continuum-limit/algebra",
            "The expansion of Appendix 2 leads to Eq. 6",
            all(check.agrees for check in steps),
            criterion=f"SymPy confirms all {len(steps)} steps that Eq. 6 rests on",
        ),
        exact(
            "width-formula/algebra",
            "The sum over modes gives the coth formula, and Eq. 7 as its limit",
            all(check.agrees for check in continuum.width_checks()),
            criterion="SymPy confirms both",
        ),
    ]


def claims(results: Results) -> list[Claim]:
    """The rows of the verdict table."""
    return [*_algebra(), *measured_claims(results)]


def measured_claims(results: Results) -> list[Claim]:
    """The rows that depend on the results."""
    lattice = or_else([], findings.lattice_modes, results)
    return [
        _ratio_claim(
            "width-formula/simulation",
            "Our simulation of Eq. 6 has the width of the finite-size formula",
            lambda: findings.formula_ratios(results),
            of="simulation over formula, at every L and g,",
            tolerance=0.01,
            chapter=DERIVATION,
            role=CONTROL,  # it draws each mode with the variance that the formula sums
        ),
        compare(
            "width-formula/solid-on-solid",
            "The width of the solid-on-solid model grows as g^(-1/4)",
            or_unknown(lambda: findings.width_exponent(*findings.solid_on_solid_widths(results))),
            paper=-1 / 4,
            rival=-(1 + RIVAL_DRIFT) / 4,  # which is nearer than the -1/3 of KPZ
            chapter=DERIVATION,
        ),
        *(_coefficient_claim(lattice, name) for name in findings.COEFFICIENTS),
        _ratio_claim(
            "edwards-wilkinson/modes",
            "The front's modes have the rates and the spectrum of Eq. 6",
            lambda: findings.band_ratios(lattice),
            of=f"lattice over fitted equation, in four bands of k at g ≤ {findings.SMALL_G:g},",
        ),
        _ratio_claim(
            "edwards-wilkinson/width",
            "Eq. 7 with the limits of D, E and F predicts the hull's width",
            lambda: findings.width_ratios(
                findings.limit_amplitude(lattice), *findings.hull_widths(results)
            ),
            of=f"predicted over measured, at every g ≤ {findings.SMALL_G:g},",
        ),
        compare(
            "edwards-wilkinson/growth",
            "A flat front roughens as t^(1/4), not as the t^(1/3) of KPZ",
            or_unknown(
                lambda: findings.width_exponent(*findings.growing_widths(results, FREE), "infinity")
            ),
            paper=1 / 4,
            rival=1 / 3,
            chapter=TESTING,
        ),
        _skewness_claim(results),
    ]
