"""Names that chapters of the first release import. No verdict and no chapter uses them now.

They average over gradients, where `findings` extrapolates to g = 0.
"""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from gradlib.analysis.estimates import Estimate
from gradlib.display.style import PALETTE, plot_points
from gradlib.simulation.dynamics import step
from gradlib.study.tasks import Results
from gradpaper.evidence import scaled, weighted_mean
from gradpaper.interface import findings
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.figures import SYMBOLS
from gradpaper.interface.modes import Quantity
from gradpaper.interface.pictures import draw_sites
from gradpaper.interface.transitions import flip_effects, front_lattice

_EFFECTS = {"step": ("s", PALETTE[2]), "overhang": ("^", PALETTE[4]), "island": (".", PALETTE[5])}


def divided(estimates: Sequence[Estimate], divisors: ArrayLike) -> list[Estimate]:
    """Each estimate over an exact positive number: one for all, or one for each."""
    return scaled(estimates, 1 / np.asarray(divisors))


def lattice_fits(results: Results, quantity: Quantity) -> findings.Curve:
    """A function of the equation fitted to the lattice, at each gradient."""
    fronts = findings.lattice_modes(results)
    return np.array([modes.g for modes in fronts]), [modes.fit(quantity) for modes in fronts]


def lattice_value(results: Results, quantity: Quantity) -> Estimate:
    """The weighted mean of `lattice_fits` over the small gradients."""
    pairs = zip(*lattice_fits(results, quantity), strict=True)
    return weighted_mean([fit for g, fit in pairs if g <= findings.SMALL_G])


def lattice_equation(results: Results) -> EdwardsWilkinson:
    """The equation whose coefficients are those of `lattice_value`."""
    quantities = findings.COEFFICIENTS.values()
    return EdwardsWilkinson(*(lattice_value(results, each).value for each in quantities))


def mode_ratios(results: Results, equation: EdwardsWilkinson) -> list[Estimate]:
    """The lattice's rates and spectrum over the equation's, in four bands of k / sqrt(g)."""
    return findings.band_ratios(findings.lattice_modes(results), equation)


def intrinsic_variance(results: Results) -> Estimate:
    """The hull's squared width less that of Eq. 7, fitted to the same runs, averaged over g."""
    _, smooth = lattice_fits(results, lambda equation: equation.width(1) ** 2)
    excesses = []
    for g, hull, part in zip(*findings.hull_widths(results), smooth, strict=True):
        error = math.hypot(2 * hull.value * hull.error, part.error / math.sqrt(g))
        excesses.append(Estimate(hull.value**2 - part.value / math.sqrt(g), error))
    return weighted_mean(excesses)


def plot_coefficient(ax: Axes, g: ArrayLike, fits: Sequence[Estimate], name: str) -> None:
    """One fitted coefficient against g, on a band of 5% about its mean."""
    mean = weighted_mean(fits).value
    ax.axhspan(0.95 * mean, 1.05 * mean, color="0.92", label="mean ± 5%")
    plot_points(ax, g, fits, model="MV0.8", label="from the modes")
    ax.set(xscale="log", ylabel=SYMBOLS[name], ylim=(0.85 * mean, 1.15 * mean))


def draw_flip_effects(ax: Axes, heights: Sequence[int], *, reach: int = 6) -> None:
    """A front after the rule's step, with each site marked by what its flip would make."""
    opinions = step(front_lattice(heights, reach), "MV1")
    draw_sites(ax, opinions, grid=True)
    effects = flip_effects(opinions)
    for effect, (marker, colour) in _EFFECTS.items():
        y, x = np.nonzero(effects == effect)
        ax.plot(x, y, marker, color=colour, markersize=7, label=effect)
