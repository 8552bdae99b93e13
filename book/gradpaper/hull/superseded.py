"""The fit with one correction, which downloaded chapters of the first release call."""

from gradlib.analysis.estimates import Estimate
from gradlib.analysis.power_law import PowerLaw, fit_power_law
from gradpaper.hull.findings import HullCurve

CORRECTION = 0.5  # it lies among the leading ones of every front


def decay_exponent(fit: PowerLaw) -> Estimate:
    """The a of ``y ~ g^(-a)``."""
    return -fit.exponent


def hull_exponents(curve: HullCurve) -> tuple[Estimate, Estimate]:
    """The exponents a and b of any hull, with a cautious error."""
    a, b = (
        -fit_power_law(curve.g, values, correction=CORRECTION).exponent
        for values in (curve.width, curve.length_per_row)
    )
    return a, b
