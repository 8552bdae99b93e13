"""Power-law exponents, with an error that covers the choices made in the fit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from gradlib._checks import Floats, check_choice, check_list, check_positive
from gradlib.analysis.estimates import Estimate, check_points, warn_if_rejected
from gradlib.analysis.least_squares import LinearFit, fit_linear, fit_with_prior

_ACCEPTABLE_P_VALUE = 0.05
_CORRECTION_DOUBT = 1.5  # the correction's exponent is varied by this factor either way
_ROUNDING = 1e-12  # in a logarithm

Values = Iterable[Estimate] | Iterable[float]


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
        The chance of a worse chi-squared if the fitted form is right. Without error bars, the
        chance of as strong a bend in the residuals.
    """

    exponent: Estimate
    amplitude: float
    statistical: float
    systematic: float
    x_range: tuple[float, float]
    p_value: float


@dataclass(frozen=True, eq=False)
class _Points:
    """Data in logarithms. `rank` numbers the distinct x from 0 upwards."""

    x: Floats
    log_x: Floats
    log_y: Floats
    errors: Floats  # NaN for plain numbers
    rank: NDArray[np.intp]

    @property
    def distinct(self) -> int:
        return int(self.rank.max()) + 1

    def nearest(self, count: int, sign: int) -> NDArray[np.bool_]:
        """The points at the `count` least x, or for sign -1 at the greatest."""
        return self.rank < count if sign > 0 else self.rank >= self.distinct - count

    def terms(self, omega: float | None, sign: int) -> list[Floats]:
        fading = [] if omega is None else fading_terms(self.log_x, [omega], sign)
        return [np.ones(len(self.x)), self.log_x, *fading]

    def fit(self, count: int, omega: float | None, sign: int) -> LinearFit:
        kept = self.nearest(count, sign)
        terms = [term[kept] for term in self.terms(omega, sign)]
        return fit_linear(terms, self.log_y[kept], self.errors[kept])


def _points(x: Any, estimates: Any) -> _Points:
    x, values, errors = check_points(x, estimates, no_error=math.nan)
    usable = (x > 0) & (values > 0) & np.isfinite(x + values)
    if not np.isnan(errors).all():
        usable &= np.isfinite(errors)
    if not usable.all():
        bad = np.argmin(usable)
        raise ValueError(
            "x and the estimates must be finite and above 0 to follow a power law, but at "
            f"x = {x[bad]:g} the value is {Estimate(values[bad], np.nan_to_num(errors[bad]))}"
            f"{'' if np.isfinite(errors[bad]) else ' with no error'}; drop or mask such points"
        )
    log_x = np.log(x)
    ascending = np.sort(log_x)
    starts = ascending[np.diff(ascending, prepend=-np.inf) > _ROUNDING]
    if len(starts) < 2:
        raise ValueError("x must hold two or more distinct values, one for each estimate")
    rank = np.searchsorted(starts, log_x, "right") - 1
    return _Points(x, log_x, np.log(values), errors / values, rank)


def local_slopes(x: ArrayLike, estimates: Values) -> tuple[Floats, list[Estimate]]:
    """The slope d log y / d log x between neighbours in x, at their geometric mean.

    The slopes come in order of rising x, or of falling x if the points do. Neighbouring slopes
    share a point, so they are not independent.

    Parameters
    ----------
    x, estimates
        Independent points in any order. Those at one x are averaged. Plain numbers take their
        error from the scatter at each x, and without repeats it is NaN.
    """
    points = _points(x, estimates)
    rank, log_y, errors = points.rank, points.log_y, points.errors
    counts = np.bincount(rank)
    if np.isnan(errors).all() and (freedom := len(rank) - len(counts)):
        scatter = log_y - (np.bincount(rank, log_y) / counts)[rank]
        errors = np.full(len(rank), math.sqrt(scatter @ scatter / freedom))
    weights = errors**-2 if np.all(errors > 0) else np.ones(len(rank))
    shares = weights / np.bincount(rank, weights)[rank]
    pooled = [
        np.bincount(rank, shares * each) for each in (points.log_x, log_y, shares * errors**2)
    ]
    log_x, log_y, variances = np.array(pooled)[:, :: -1 if np.all(np.diff(rank) <= 0) else 1]
    run = np.diff(log_x)
    spreads = np.sqrt(variances[:-1] + variances[1:]) / abs(run)
    return np.exp(log_x[:-1] + run / 2), list(map(Estimate, np.diff(log_y) / run, spreads))


def fading_terms(log_x: Floats, exponents: Sequence[float], sign: int) -> list[Floats]:
    """The powers ``x**(sign * exponent)``, each 1 at the point where it is largest."""
    return [np.exp(exponent * (sign * log_x - np.max(sign * log_x))) for exponent in exponents]


def _scatter(points: _Points, omega: float | None, sign: int) -> tuple[float, float]:
    """The scatter of ln y about the fit, and the chance of as strong a bend in it (an F test)."""
    terms, ones = points.terms(omega, sign), np.ones(len(points.x))
    if (freedom := len(ones) - len(terms)) < 1:
        raise ValueError(f"without error bars this fit needs at least {len(terms) + 1} points")
    variance = fit_linear(terms, points.log_y, ones).misfit
    if variance < _ROUNDING**2 or freedom < 2 or points.distinct == len(terms):
        return max(math.sqrt(variance), _ROUNDING), 1.0
    bend = (points.log_x - points.log_x.mean()) ** 2
    left = max(fit_linear([*terms, bend], points.log_y, ones).misfit, _ROUNDING**2)
    gain = max(0, variance * freedom / left - (freedom - 1))
    return math.sqrt(variance), float(special.fdtrc(1, freedom - 1, gain))


def _range(points: _Points, omega: float | None, sign: int) -> int:
    """How many distinct x the rule keeps."""
    fits = {}
    fewest = min(points.distinct, len(points.terms(omega, sign)) + 2)
    for count in range(points.distinct, fewest - 1, -1):
        fits[count] = points.fit(count, omega, sign)
        if fits[count].p_value >= _ACCEPTABLE_P_VALUE:
            return count
    return min(fits, key=lambda count: fits[count].misfit)


def _fit_one_correction(points: _Points, count: int, omega: float | None, sign: int) -> PowerLaw:
    best, unknowns = points.fit(count, omega, sign), len(points.terms(omega, sign))
    variants = [points.fit(n, omega, sign) for n in (count - 1, count - 2) if n >= unknowns]
    if omega is not None:
        variants += [points.fit(count, omega * _CORRECTION_DOUBT**n, sign) for n in (-1, 1)]
    intercept, slope = best.coefficients[:2]
    systematic = max((abs(v.coefficients[1].value - slope.value) for v in variants), default=0.0)
    kept = points.x[points.nearest(count, sign)]
    return PowerLaw(
        exponent=Estimate(slope.value, math.hypot(slope.error, systematic)),
        amplitude=math.exp(intercept.value),
        statistical=slope.error,
        systematic=systematic,
        x_range=(float(kept.min()), float(kept.max())),
        p_value=best.p_value,
    )


def _fit_several_corrections(points: _Points, omegas: Sequence[float], sign: int) -> PowerLaw:
    log_x, errors = points.log_x, points.errors
    whole = fit_with_prior([1.0, log_x], fading_terms(log_x, omegas, sign), points.log_y, errors)
    intercept, slope = whole.coefficients[:2]
    line = float(np.sum((log_x - np.average(log_x, weights=errors**-2)) ** 2 / errors**2) ** -0.5)
    rest = math.sqrt(max(slope.error**2 - line**2, 0))
    x_range = float(points.x.min()), float(points.x.max())
    return PowerLaw(slope, math.exp(intercept.value), line, rest, x_range, whole.p_value)


def fit_power_law(
    x: ArrayLike,
    estimates: Values,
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
        Positive values with independent errors, in any order. An x may repeat, and masked
        points are left out. Plain numbers are all fitted, with one relative error that is taken
        from their scatter. For columns of values and errors, pass ``map(Estimate, y, error)``.
    correction
        The exponent :math:`\omega > 0` of a correction to scaling that vanishes in the limit,
        or a sequence of them.
        With None the fit is a straight line, whose systematic error catches only a fast drift.
    limit
        ``"zero"`` or ``"infinity"``.

    Warns
    -----
    FitWarning
        If chi-squared rejects the fit (p < 0.001), or rejects the whole range while `limit`
        seems to name the wrong end of it.
    """
    points = _points(x, estimates)
    sign = 1 if check_choice("limit", limit, ("zero", "infinity")) == "zero" else -1
    several = np.iterable(correction) and not isinstance(correction, str)
    given = check_list("correction", correction) if several else [correction]
    omegas = [] if correction is None else [check_positive("correction", omega) for omega in given]
    if several and not omegas:
        raise ValueError("correction must hold at least one exponent, or be None")
    omega, count = min(omegas, default=None), points.distinct
    if omegas and count < 3:
        raise ValueError(f"x must hold at least 3 distinct points for this fit, got {count}")

    plain = np.isnan(points.errors).all()
    if plain:
        scatter, chance_of_bend = _scatter(points, omega, sign)
        points = replace(points, errors=np.full(len(points.x), scatter))
    elif not np.all(points.errors > 0):
        raise ValueError(
            "estimates must have errors above 0, since they weight the fit; "
            "or pass plain numbers, to take the errors from their scatter"
        )
    if several:
        fit = _fit_several_corrections(points, omegas, sign)
    else:
        count = count if plain else _range(points, omega, sign)
        fit = _fit_one_correction(points, count, omega, sign)
    if plain:
        fit = replace(fit, p_value=chance_of_bend)

    doubt, remedy = fit.p_value, "Look at local_slopes, and check the errors and correction="
    if np.all(sign * points.log_x >= 0):  # sizes towards zero, or gradients towards infinity
        other = "infinity" if sign > 0 else "zero"
        remedy += f'. The fit is for x towards {limit}: you may mean limit="{other}"'
        # Fitted towards the wrong end, data lose their best points, and the rest may pass.
        if count < points.distinct and _range(points, omega, -sign) > count:
            doubt = min(doubt, points.fit(points.distinct, omega, sign).p_value)
    warn_if_rejected(doubt, "the power law", remedy)
    return fit
