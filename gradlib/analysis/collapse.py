r"""Data collapse: how well rescaled curves fall on one, and the exponents that do it best.

Each curve :math:`y(x)` belongs to one `scale` :math:`L`. The hypothesis is

.. math:: y L^{b} = f(x L^{a})

for some smooth positive :math:`f`. Its logarithm is fitted as a cubic spline, and the quality
of the collapse is the :math:`\chi^2` of that fit per degree of freedom.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import interpolate, linalg, optimize, special

from gradlib._checks import check_int, check_positive
from gradlib.analysis.estimates import Estimate

Floats = NDArray[np.float64]
Term = Callable[[float, Floats], Floats]

_MOST_PIECES = 12


@dataclass(frozen=True, eq=False)
class Curve:
    """Independent measurements `y` with standard errors `error`, at points `x` and one `scale`."""

    scale: float
    x: Floats
    y: Floats
    error: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", check_positive("scale", self.scale))
        for name in ("x", "y", "error"):
            values = np.array(getattr(self, name), dtype=float)
            if values.ndim != 1 or values.shape != np.shape(self.x) or values.size == 0:
                raise ValueError("x, y and error must be non-empty 1-D arrays of one length")
            if not np.all(usable := np.isfinite(values) & (values > 0)):
                raise ValueError(
                    f"{name} must be finite and above 0, but the curve at scale {self.scale:g} "
                    f"has {values[~usable][0]:g}; measure that point better or leave it out"
                )
            object.__setattr__(self, name, values)


@dataclass(frozen=True)
class Collapse:
    """The best exponents a (`x_power`) and b (`y_power`), and the `quality` they reach."""

    x_power: Estimate
    y_power: Estimate
    quality: float
    p_value: float


class NoOverlapError(ValueError):
    """The rescaled curves lie side by side, so nothing tests whether they collapse."""


class _Points:
    """All the curves' points, in logarithms."""

    def __init__(
        self, curves: Sequence[Curve], correction: float | None, term: Term | None
    ) -> None:
        if not all(isinstance(curve, Curve) for curve in curves):
            raise TypeError("curves must be a list of Curve objects")
        scales, needed = len({curve.scale for curve in curves}), 2 if correction is None else 3
        if scales < needed:
            raise ValueError(f"curves must have at least {needed} different scales, got {scales}")
        counts = [len(curve.x) for curve in curves]
        self.firsts = np.cumsum(counts) - counts
        self.scale = np.log(np.repeat([curve.scale for curve in curves], counts))
        self.x = np.log(np.concatenate([curve.x for curve in curves]))
        self.y = np.log(np.concatenate([curve.y for curve in curves]))
        self.error = np.concatenate([curve.error / curve.y for curve in curves])
        # The spline has about as many coefficients as one curve has points.
        pieces = int(np.clip(max(counts) - 3, 1, _MOST_PIECES))
        self.splines = interpolate.BSpline(
            np.arange(-3, pieces + 4) / pieces, np.eye(pieces + 3), 3
        )
        self.correction = None
        if correction is not None:
            power = check_positive("correction", correction)
            self.correction = np.exp(power * (self.scale.min() - self.scale))
        self.terms = []
        if term is not None:
            values = np.concatenate([term(curve.scale, curve.x) for curve in curves])
            if values.shape != self.x.shape or not np.isfinite(values).all() or not values.any():
                raise ValueError("term must return a finite number for each x, and not only zeros")
            self.terms = [values / abs(values).max()]
        self.freedom = len(self.x) - (pieces + 3) - 2 * (correction is not None) - len(self.terms)
        if self.freedom < 3:
            raise ValueError(
                f"curves must have at least {len(self.x) - self.freedom + 3} points in all"
            )

    def check_overlap(self, x_power: float) -> None:
        u = self.x + x_power * self.scale
        low, high = np.minimum.reduceat(u, self.firsts), np.maximum.reduceat(u, self.firsts)
        order = np.argsort(low)
        if np.any(low[order][1:] >= np.maximum.accumulate(high[order])[:-1]):
            raise NoOverlapError(
                f"the curves do not overlap at x_power = {x_power:.4g}; "
                "check that exponent, or measure over a wider range of x"
            )

    def residuals(self, powers: Any, y: Floats) -> Floats:
        """Each point's distance from the best master curve, in standard errors."""
        u = self.x + powers[0] * self.scale
        u = (u - u.min()) / np.ptp(u)
        corrections = [] if self.correction is None else [self.correction, self.correction * u]
        basis = np.column_stack([self.splines(u), *corrections, *self.terms])
        basis, target = basis / self.error[:, None], (y + powers[1] * self.scale) / self.error
        return target - basis @ linalg.lstsq(basis, target, lapack_driver="gelsy")[0]


def _check_powers(name: str, powers: ArrayLike) -> Floats:
    pair = np.asarray(powers, dtype=float)
    if pair.shape != (2,) or not np.isfinite(pair).all():
        raise ValueError(f"{name} must be two finite numbers, got {powers!r}")
    return pair


def collapse_quality(
    curves: Sequence[Curve],
    x_power: float,
    y_power: float,
    *,
    correction: float | None = None,
    term: Term | None = None,
) -> float:
    """Chi-squared per degree of freedom about one master curve: near 1 for a true collapse.

    Parameters
    ----------
    x_power, y_power
        The plot is of ``y * scale**y_power`` against ``x * scale**x_power``.
    correction
        If given, the logarithm of the master curve may differ between scales by
        ``scale**-correction`` times a straight line: the leading correction to scaling.
    term
        If given, any multiple of ``term(scale, x)`` may be added to ln y: a further correction
        whose form is known.

    Raises
    ------
    ValueError
        If the rescaled curves do not overlap, or have too few points.
    """
    points = _Points(curves, correction, term)
    powers = _check_powers("x_power and y_power", (x_power, y_power))
    points.check_overlap(powers[0])
    return float(np.sum(points.residuals(powers, points.y) ** 2) / points.freedom)


def fit_collapse(
    curves: Sequence[Curve],
    *,
    guess: tuple[float, float],
    correction: float | None = None,
    term: Term | None = None,
    resamples: int = 200,
    seed: int = 0,
) -> Collapse:
    """The exponents that minimise `collapse_quality`, with bootstrap errors.

    Each resample moves every point at random within its error bar, and is fitted afresh. If the
    best quality is above 1, the errors grow by its square root.

    Parameters
    ----------
    guess
        The (x_power, y_power) from which the search starts.
    correction, term
        As for `collapse_quality`.
    resamples, seed
        The size and the seed of the bootstrap.
    """
    points, start = _Points(curves, correction, term), _check_powers("guess", guess)
    shape = check_int("resamples", resamples, minimum=2), len(points.y)
    noise = np.random.default_rng(check_int("seed", seed)).normal(0, points.error, shape)
    points.check_overlap(start[0])

    def best(y: Floats, start: Floats) -> Any:
        return optimize.least_squares(points.residuals, start, args=(y,), method="lm", ftol=1e-6)

    fit = best(points.y, start)
    points.check_overlap(fit.x[0])
    quality = float(np.sum(fit.fun**2) / (points.freedom - 2))
    spread = np.std([best(points.y + moved, fit.x).x for moved in noise], axis=0, ddof=1)
    errors = spread * np.sqrt(max(1, quality))
    p_value = float(special.chdtrc(points.freedom - 2, np.sum(fit.fun**2)))
    return Collapse(Estimate(fit.x[0], errors[0]), Estimate(fit.x[1], errors[1]), quality, p_value)
