"""Weighted fits that are linear in their unknowns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gradlib._checks import Floats
from gradlib.analysis.estimates import Estimate, values_and_errors

# A correction's size where it is largest: from negligible to dominant, all decades alike.
_PRIOR_WIDTHS = np.geomspace(0.003, 3, 61)


@dataclass(frozen=True)
class LinearFit:
    """Weighted least squares: the coefficients, the reduced chi-squared, and its p-value."""

    coefficients: list[Estimate]
    misfit: float
    p_value: float


def _weighted(terms: Sequence[ArrayLike], errors: Floats) -> Floats:
    return np.column_stack(np.broadcast_arrays(*terms, errors)[:-1]) / errors[:, None]


def _inverse(design: Floats) -> Floats:
    scale = np.linalg.norm(design, axis=0)  # terms may differ by many orders of magnitude
    return np.linalg.pinv(design / scale) / scale[:, None]


def fit_linear(terms: Sequence[ArrayLike], values: Floats, errors: Floats) -> LinearFit:
    """Fit a sum of `terms`. A reduced chi-squared above 1 widens the coefficients' errors."""
    design = _weighted(terms, errors)
    inverse = _inverse(design)
    best = inverse @ (values / errors)
    chi_squared = np.sum((design @ best - values / errors) ** 2)
    return _judged(best, np.linalg.norm(inverse, axis=1), chi_squared, len(values) - len(terms))


def fit_log_line(x: ArrayLike, estimates: Sequence[Estimate]) -> LinearFit:
    """A straight line through all the points, on logarithmic axes."""
    values, errors = values_and_errors(estimates)
    relative = np.maximum(errors / values, 1e-9)  # a hull that is free of chance has no error
    return fit_linear([1.0, np.log(x)], np.log(values), relative)


def fit_with_prior(
    terms: Sequence[ArrayLike], corrections: Sequence[ArrayLike], values: Floats, errors: Floats
) -> LinearFit:
    """`fit_linear` with further terms, too many to fit freely, whose amplitudes are of one order.

    The amplitudes of the `corrections` are Gaussian about 0, and the width of that Gaussian is
    averaged over. The coefficients are posterior means and standard deviations, those of the
    `terms` first. Chi-squared includes the prior's share, so the corrections cost no freedom.
    """
    [mean], [spread], [chi_squared] = posteriors(terms, corrections, values[None], errors)
    return _judged(mean, spread, chi_squared, len(values) - len(terms))


def posteriors(
    terms: Sequence[ArrayLike], corrections: Sequence[ArrayLike], values: Floats, errors: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each row of `values`: the coefficients' means, their deviations, and chi-squared."""
    free, tied, target = _weighted(terms, errors), _weighted(corrections, errors), values / errors
    inverse = _inverse(free)
    absorbed, rest = inverse @ tied, target - target @ inverse.T @ free.T
    # Each singular direction of what the free terms cannot absorb is measured on its own.
    padding = np.zeros((tied.shape[1],) * 2)  # so that unmeasured directions are listed too
    left, gains, right = np.linalg.svd(np.vstack([tied - free @ absorbed, padding]), False)
    seen, prior = rest @ left[: len(errors)], _PRIOR_WIDTHS[:, None] ** 2
    spread = 1 + prior * gains**2  # [width, direction]
    chi_squared = np.sum(rest**2, axis=1, keepdims=True) - seen**2 @ (1 - 1 / spread).T
    weights = special.softmax(-(chi_squared + np.log(spread).sum(axis=1)) / 2, axis=1)

    effect = np.vstack([-absorbed @ right.T, right.T])  # of each direction on each coefficient
    means = (seen[:, None] * (prior * gains / spread)) @ effect.T  # [row, width, coefficient]
    mean = np.einsum("rw,rwc->rc", weights, means)
    variances = (prior / spread) @ effect.T**2 + (means - mean[:, None]) ** 2
    variance = np.einsum("rw,rwc->rc", weights, variances)
    mean[:, : len(terms)] += target @ inverse.T
    variance[:, : len(terms)] += np.sum(inverse**2, axis=1)
    return mean, np.sqrt(variance), np.sum(weights * chi_squared, axis=1)


def widened(errors: Floats, chi_squared: Any, freedom: int) -> Floats:
    """The errors times the root of the reduced chi-squared, where that is above 1."""
    return errors * np.sqrt(np.maximum(1, chi_squared / freedom)) if freedom else errors


def _judged(best: Floats, errors: Floats, chi_squared: float, freedom: int) -> LinearFit:
    misfit = float(chi_squared / freedom) if freedom else 0.0
    p_value = float(special.chdtrc(freedom, max(chi_squared, 0))) if freedom else 1.0
    coefficients = list(map(Estimate, best, widened(errors, chi_squared, freedom)))
    return LinearFit(coefficients, misfit, p_value)
