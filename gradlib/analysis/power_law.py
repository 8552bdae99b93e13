"""Power-law exponents, with an error that covers the choices made in the fit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gradlib._checks import check_choice, check_positive
from gradlib.analysis.estimates import Estimate
from gradlib.analysis.least_squares import Floats, LinearFit, fit_linear, fit_with_prior

_ACCEPTABLE_P_VALUE = 0.05
_CORRECTION_DOUBT = 1.5  # the correction's exponent is varied by this factor either way


@dataclass(frozen=True)
class PowerLaw:
    """The fit ``y = amplitude * x**exponent``.

    Attributes
    ----------
    exponent
        Its error is the statistical and systematic parts in quadrature.
    statistical
        From the error bars, scaled up by the root of the reduced chi-squared if that exceeds 1.
    systematic
        The largest shift of the exponent when the fit range or the correction is varied.
        With several corrections, what they add to the error of a straight line.
    x_range
        The smallest and the largest x that the fit kept.
    p_value
        The chance of a worse chi-squared if the fitted form is right.
    """

    exponent: Estimate
    amplitude: float
    statistical: float
    systematic: float
    x_range: tuple[float, float]
    p_value: float


def _logarithms(x: ArrayLike, estimates: Sequence[Estimate]) -> tuple[Floats, Floats, Floats]:
    x = np.asarray(x, dtype=float)
    if not all(isinstance(estimate, Estimate) for estimate in estimates):
        raise TypeError("estimates must be a sequence of Estimate")
    if x.shape != (len(estimates),) or len(x) < 2 or len(set(x.tolist())) < len(x):
        raise ValueError("x must hold two or more distinct values, one for each estimate")
    values, errors = np.array([(estimate.value, estimate.error) for estimate in estimates]).T
    if not np.all((x > 0) & (values > 0) & np.isfinite(x + values + errors)):
        raise ValueError("x and the estimates must be finite and above 0 to follow a power law")
    return np.log(x), np.log(values), errors / values


def local_slopes(x: ArrayLike, estimates: Sequence[Estimate]) -> tuple[Floats, list[Estimate]]:
    """The slope d log y / d log x between neighbouring points, at their geometric mean.

    The estimates must be independent. Neighbouring slopes share a point, so they are not.
    """
    log_x, log_y, errors = _logarithms(x, estimates)
    run = np.diff(log_x)
    slopes, spreads = np.diff(log_y) / run, np.hypot(errors[:-1], errors[1:]) / abs(run)
    return np.exp(log_x[:-1] + run / 2), [Estimate(*s) for s in zip(slopes, spreads, strict=True)]


def fading_terms(log_x: Floats, exponents: Sequence[float], sign: int) -> list[Floats]:
    """The powers ``x**(sign * exponent)``, each 1 at the point where it is largest."""
    return [np.exp(exponent * (sign * log_x - np.max(sign * log_x))) for exponent in exponents]


def fit_power_law(
    x: ArrayLike,
    estimates: Sequence[Estimate],
    *,
    correction: float | Sequence[float] | None = None,
    limit: str = "zero",
) -> PowerLaw:
    r"""Fit the exponent that holds as x tends to zero or to infinity.

    The fit is :math:`\ln y = \ln A + e \ln x + c\,x^{\pm\omega}`. A fixed rule picks the range:
    points furthest from the limit are dropped until chi-squared is acceptable (p > 0.05).
    If it never is, they are not the cause, and the least reduced chi-squared decides.
    The systematic error is the largest shift of the exponent on dropping one or two more
    points, or on changing :math:`\omega` by a factor of 1.5 either way.

    With several correction exponents, every point is fitted and no range is chosen. Each term's
    amplitude, taken at the point furthest from the limit, has a Gaussian prior, whose width is
    averaged over from 0.003 to 3. The error then shrinks steadily as data are added. It is only
    as good as the list: that should start at the slowest correction that theory allows.

    Parameters
    ----------
    x, estimates
        Positive values, with independent errors above zero.
    correction
        The exponent :math:`\omega > 0` of a correction to scaling that vanishes in the limit,
        or a sequence of them.
        With None the fit is a straight line, whose systematic error catches only a fast drift.
    limit
        ``"zero"`` or ``"infinity"``.
    """
    log_x, log_y, errors = _logarithms(x, estimates)
    sign = 1 if check_choice("limit", limit, ("zero", "infinity")) == "zero" else -1
    unknowns = 2 if correction is None else 3
    if len(log_x) < unknowns:
        raise ValueError(f"x must hold at least {unknowns} points for this fit, got {len(log_x)}")
    if not np.all(errors > 0):
        raise ValueError("estimates must have errors above 0, since they weight the fit")
    if isinstance(correction, Iterable):
        omegas = [check_positive("correction", omega) for omega in correction]
        if not omegas:
            raise ValueError("correction must hold at least one exponent, or be None")
        whole = fit_with_prior([1.0, log_x], fading_terms(log_x, omegas, sign), log_y, errors)
        intercept, slope = whole.coefficients[:2]
        line = float(
            np.sum((log_x - np.average(log_x, weights=errors**-2)) ** 2 / errors**2) ** -0.5
        )
        rest = math.sqrt(max(slope.error**2 - line**2, 0))
        x_range = float(np.min(x)), float(np.max(x))
        return PowerLaw(slope, math.exp(intercept.value), line, rest, x_range, whole.p_value)

    single = None if correction is None else check_positive("correction", correction)
    nearest_first = np.argsort(sign * log_x)

    def fit(count: int, omega: float | None = single) -> LinearFit:
        kept = nearest_first[:count]
        terms: list[ArrayLike] = [1.0, log_x[kept]]
        if omega is not None:
            terms.append(np.exp(sign * omega * log_x[kept]))
        return fit_linear(terms, log_y[kept], errors[kept])

    fits = {count: fit(count) for count in range(min(len(log_x), unknowns + 2), len(log_x) + 1)}
    acceptable = [count for count in fits if fits[count].p_value >= _ACCEPTABLE_P_VALUE]
    count = max(acceptable) if acceptable else min(fits, key=lambda count: fits[count].misfit)
    best = fits[count]
    variants = [fit(fewer) for fewer in (count - 1, count - 2) if fewer >= unknowns]
    if single is not None:
        variants += [fit(count, single * _CORRECTION_DOUBT**power) for power in (-1, 1)]
    intercept, slope = best.coefficients[:2]
    systematic = max((abs(v.coefficients[1].value - slope.value) for v in variants), default=0.0)
    kept_x = np.asarray(x, dtype=float)[nearest_first[:count]]
    return PowerLaw(
        exponent=Estimate(slope.value, math.hypot(slope.error, systematic)),
        amplitude=math.exp(intercept.value),
        statistical=slope.error,
        systematic=systematic,
        x_range=(float(kept_x.min()), float(kept_x.max())),
        p_value=best.p_value,
    )
