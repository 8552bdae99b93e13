"""Thresholds, fractal dimensions and a universal number, from tori with no gradient."""

import math
from dataclasses import dataclass

import numpy as np

from gradlib._checks import Floats
from gradlib.analysis.estimates import Estimate, values_and_errors
from gradlib.analysis.least_squares import fit_with_prior
from gradlib.analysis.power_law import fading_terms
from gradlib.study.tasks import Results
from gradpaper.calibration import calibrated_power
from gradpaper.clusters.torus_experiment import BLOCKS
from gradpaper.evidence import (
    NoEvidence,
    accepted,
    limiting_power,
    records_of,
    scaled,
    with_shift,
)

# The chances that a large critical torus wraps at all, and both ways (Newman and Ziff 2000).
WRAPS_EITHER, WRAPS_BOTH = 0.690473725, 0.351642855
# Corrections to scaling, as powers of 1 / L. The first is that of the open square in which
# invasion percolation is measured. It is kept for the tori, so that one estimator serves both.
MASS_CORRECTIONS = (1, 3 / 2, 2, 5 / 2)
WRAPPING_CORRECTIONS = (3 / 2, 2, 5 / 2, 3)

_FEWEST_SIZES = 4


@dataclass(frozen=True, eq=False)
class Tori:
    """One model's tori near its threshold. Columns are: wraps at all, wraps both ways, s_max.

    Attributes
    ----------
    blocks
        For each size, the means over each block of tori at `p`, as ``[block, column]``.
    slopes
        How fast those change with p, as ``[size, column]``, from runs on either side.
    """

    p: float
    sizes: list[int]
    blocks: list[Floats]
    slopes: Floats

    def at(self, p: float, column: int) -> list[Estimate]:
        """One column's mean at each size, carried along its slope to a nearby p."""
        moves = self.slopes[:, column] * (p - self.p)
        pairs = zip(self.blocks, moves, strict=True)
        return [block_mean(blocks[:, column] + move) for blocks, move in pairs]


def block_mean(blocks: Floats) -> Estimate:
    """The mean of equal, independent blocks."""
    return Estimate(blocks.mean(), blocks.std(ddof=1) / math.sqrt(len(blocks)))


def runs_behind(results: Results, experiment: str, parameter: str) -> int:
    """How many tori or invasions the results hold."""
    return BLOCKS * sum(record.parameters[parameter] for record in results.select(experiment))


def torus_blocks(results: Results, model: str, size: int, p: float) -> Floats:
    """The means over each block of tori, as ``[block, column]``."""
    records = records_of(results, "torus-clusters", model=model, size=size, p=p)
    columns = "either", "both", "largest"
    return np.vstack(
        [np.transpose([r.data[name] for name in columns]) / r.parameters["tori"] for r in records]
    )


def read_tori(results: Results, model: str) -> Tori:
    """Every size that was run at three values of p."""
    sizes, blocks, slopes, middle = [], [], [], math.nan
    for size in results.values("torus-clusters", "size", model=model):
        if len(p := results.values("torus-clusters", "p", model=model, size=size)) == 3:
            low, central, high = (torus_blocks(results, model, size, each) for each in p)
            sizes.append(size)
            blocks.append(central)
            slopes.append((high.mean(axis=0) - low.mean(axis=0)) / (p[2] - p[0]))
            middle = p[1]
    if len(sizes) < _FEWEST_SIZES:
        raise NoEvidence(f"the results hold tori of {model} in fewer than {_FEWEST_SIZES} sizes")
    return Tori(middle, sizes, blocks, np.array(slopes))


def _wrapping_limit(tori: Tori, term: Floats | float, points: list[Estimate]) -> Estimate:
    corrections = fading_terms(np.log(tori.sizes), WRAPPING_CORRECTIONS, -1)
    return accepted(fit_with_prior([term], corrections, *values_and_errors(points)))[0]


def threshold_of(tori: Tori) -> Estimate:
    """The p at which a large torus wraps at all as often as a critical one of percolation does."""
    excess = scaled(tori.at(tori.p, 0), 1, offset=-WRAPS_EITHER)
    overshoot = _wrapping_limit(tori, tori.slopes[:, 0], excess)
    return Estimate(tori.p - overshoot.value, overshoot.error)


def torus_threshold(results: Results, model: str) -> Estimate:
    """`threshold_of` this model's tori."""
    return threshold_of(read_tori(results, model))


def both_ways(tori: Tori) -> list[Estimate]:
    """For each size, the chance to wrap both ways where that to wrap at all is the critical one.

    The first fixes nothing, so it is free to disagree with percolation's value.
    """
    pairs = zip(tori.blocks, tori.slopes[:, 1] / tori.slopes[:, 0], strict=True)
    return [block_mean(rows[:, 1] + rate * (WRAPS_EITHER - rows[:, 0])) for rows, rate in pairs]


def limit_of_both_ways(results: Results, model: str) -> Estimate:
    """`both_ways` on an infinite torus."""
    tori = read_tori(results, model)
    return _wrapping_limit(tori, 1.0, both_ways(tori))


def mass_dimension(sizes: list[int], masses: list[Estimate]) -> Estimate:
    """The power of L with which a cluster's mass grows. Tori and invasions share this estimator."""
    return calibrated_power(sizes, masses, MASS_CORRECTIONS, limit="infinity")


def critical_masses(results: Results, model: str) -> tuple[list[int], list[Estimate]]:
    """Each L, and s_max on a torus at the threshold."""
    tori = read_tori(results, model)
    return tori.sizes, tori.at(threshold_of(tori).value, 2)


def torus_dimension(results: Results, model: str) -> Estimate:
    """d_f from the largest cluster at the threshold. Its error includes the threshold's."""
    tori = read_tori(results, model)
    p_c = threshold_of(tori)
    best, above = mass_dimension(tori.sizes, tori.at(p_c.value, 2)), p_c.value + p_c.error
    moved = limiting_power(tori.sizes, tori.at(above, 2), MASS_CORRECTIONS, limit="infinity")
    return with_shift(best, moved)


def invaded_masses(results: Results, *, trapping: bool) -> tuple[list[int], list[Estimate]]:
    """Each L, and the invader's mass in a square of that side."""
    name, sizes = "trapping" if trapping else "no_trapping", results.values("invasion", "size")
    runs = (results.select("invasion", size=size) for size in sizes)
    blocks = ([np.divide(r.data[name], r.parameters["runs"]) for r in each] for each in runs)
    return sizes, [block_mean(np.concatenate(each)) for each in blocks]


def invasion_dimension(results: Results, *, trapping: bool) -> Estimate:
    """d_f of invasion percolation."""
    return mass_dimension(*invaded_masses(results, trapping=trapping))
