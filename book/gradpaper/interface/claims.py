"""The verdicts on the paper's route from the lattice rule to w ~ g^(-1/4)."""

from collections.abc import Iterable
from functools import cache, partial
from operator import attrgetter

import numpy as np

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import PowerLaw, fit_power_law
from gradlib.study.tasks import Results
from gradlib.study.verdicts import Claim
from gradpaper.interface import findings as fronts
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.tasks import CONTROL_G, CONTROL_KPZ, FREE, KNOWN
from gradpaper.rules import SIGMAS, compare, judge

DERIVATION, TEST = "ew-derivation", "ew-test"


def within(ratios: Iterable[Estimate], tolerance: float) -> bool | None:
    """Whether all ratios are 1 to this tolerance, or None if the errors leave that open."""
    gaps, errors = np.array([(abs(ratio.value - 1), ratio.error) for ratio in ratios]).T
    if np.any(gaps - SIGMAS * errors > tolerance):
        return False
    return True if max(gaps.max(), errors.max()) <= tolerance else None


def _ratio_claim(
    id: str, statement: str, ratios: list[Estimate], *, of: str, tolerance: float = 0.05
) -> Claim:
    return judge(
        id,
        statement,
        within(ratios, tolerance),
        paper="ratio 1",
        criterion=f"{of} is within {tolerance:.0%} of 1, with errors under that "
        "(the worst ratio is shown)",
        chapter=DERIVATION if id.startswith("width-formula") else TEST,
        measured=max(ratios, key=lambda ratio: abs(ratio.value - 1)),
    )


def formula_ratios(results: Results) -> list[Estimate]:
    """Each simulated width of Eq. 6 over that of the finite-size formula."""
    ratios = []
    for g in results.values("equation-width", "g"):
        lengths, widths = fronts.equation_widths(results, g)
        ratios += fronts.divided(widths, KNOWN.width(g, lengths))
    return ratios


def mode_ratios(results: Results, equation: EdwardsWilkinson) -> list[Estimate]:
    """The lattice's rates and spectrum over the equation's, in four bands of k / sqrt(g)."""
    scaled, rates, spectrum = [], [], []
    for g in results.values("lattice-modes", "g"):
        if g <= fronts.SMALL_G:
            modes = fronts.front_modes(results, "lattice", g)
            scaled += list(modes.k / np.sqrt(g))
            rates += fronts.divided(modes.rates, equation.rate(modes.k, g))
            spectrum += fronts.divided(modes.spectrum, equation.spectrum(modes.k, g))
    band = np.digitize(scaled, [2.5, 5, 7.5])
    tables = (np.array([(e.value, e.error) for e in ratios]) for ratios in (rates, spectrum))
    groups = [table[band == index].T for table in tables for index in range(4)]
    return [
        Estimate(values.mean(), np.linalg.norm(errors) / len(errors)) for values, errors in groups
    ]


def width_ratios(results: Results) -> list[Estimate]:
    """Eq. 7 with the fitted coefficients over the hull's width, at each small gradient."""
    amplitude = fronts.lattice_value(results, lambda equation: equation.width(1))
    ratios = []
    for g, width in zip(*fronts.hull_widths(results), strict=True):
        if g <= fronts.SMALL_G:
            ratio = amplitude.value * g**-0.25 / width.value
            spread = np.hypot(amplitude.error / amplitude.value, width.error / width.value)
            ratios.append(Estimate(ratio, ratio * spread))
    return ratios


# A constant added to w**2 is a relative correction of order g**(1/2), or of order t**(-1/2).
def solid_on_solid_law(results: Results) -> PowerLaw:
    """The solid-on-solid model's width as a power of g."""
    return fit_power_law(*fronts.solid_on_solid_widths(results), correction=0.5)


def growth_law(results: Results) -> PowerLaw:
    """The width of a free MV0.8 front as a power of the time since a flat start."""
    return fit_power_law(*fronts.growing_widths(results, FREE), correction=0.5, limit="infinity")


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
    rows = [
        *_algebra(),
        _ratio_claim(
            "width-formula/simulation",
            "A simulation of Eq. 6 has the width of the finite-size formula",
            formula_ratios(results),
            of="simulation over formula, at every L and g,",
            tolerance=0.01,
        ),
        compare(
            "width-formula/solid-on-solid",
            "The width of the solid-on-solid model grows as g^(-1/4)",
            solid_on_solid_law(results).exponent,
            paper=-1 / 4,
            rival=-1 / 3,  # a front whose free growth went as t^(1/3)
            chapter=DERIVATION,
        ),
    ]
    for name, symbol in {"D": "D", "E": "E", "F2": "F²"}.items():
        _, fits = fronts.lattice_fits(results, attrgetter(name))
        rows.append(
            _ratio_claim(
                f"edwards-wilkinson/{name}",
                f"{symbol} of the MV0.8 front does not depend on g",
                fronts.divided(fits, fronts.weighted_mean(fits).value),
                of=f"{symbol} over its mean, at every g,",
            )
        )
    return [
        *rows,
        _ratio_claim(
            "edwards-wilkinson/modes",
            "The front's modes have the rates and the spectrum of Eq. 6",
            mode_ratios(results, fronts.lattice_equation(results)),
            of="lattice over equation, in each of four bands of k,",
        ),
        _ratio_claim(
            "edwards-wilkinson/width",
            "Eq. 7 with the measured D, E and F predicts the hull's width",
            width_ratios(results),
            of=f"predicted over measured, at every g ≤ {fronts.SMALL_G:g},",
        ),
        compare(
            "edwards-wilkinson/growth",
            "A flat front roughens as t^(1/4), not as the t^(1/3) of KPZ",
            growth_law(results).exponent,
            paper=1 / 4,
            rival=1 / 3,
            chapter=TEST,
        ),
        compare(
            "edwards-wilkinson/skewness",
            "The heights lack the skewness that a KPZ term gives",
            fronts.skewness(results, "lattice", CONTROL_G),
            paper=0,
            rival=fronts.skewness(results, "equation", CONTROL_G, kpz=CONTROL_KPZ).value,
            chapter=TEST,
        ),
    ]
