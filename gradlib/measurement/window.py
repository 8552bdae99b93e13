"""Sampling the hull in a window of columns around the front."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from gradlib._limits import check_memory
from gradlib.geometry.hull import HullSums, NoSpanningCluster, hull_sums, independent_hull_sums
from gradlib.simulation.dynamics import Strip, strip_bytes
from gradlib.simulation.models import Model

_MAX_UPDATES = 1e16  # over a week on one core


@dataclass(frozen=True)
class Front:
    """A rough description of a model's front at one gradient, good enough to plan a run.

    Attributes
    ----------
    centre
        The value of p at x = 0.
    width
        The hull's width, in columns.
    relaxation
        The steps in which the lattice forgets its past by a factor of e. It is 0 for models
        that freeze or that have independent sites.
    """

    model: Model
    g: float
    centre: float
    width: float
    relaxation: float

    @property
    def sharp(self) -> bool:
        """Whether two ordered phases meet here, so that only the gradient holds the front."""
        return self.model.rule == "MV" and self.g <= 1e-3 and self.g * self.relaxation > 0.5

    @property
    def burn_in(self) -> int:
        """Steps from a straight front at x = 0 until the start biases the width by under 1e-3."""
        if self.sharp:  # only the roughness must build up, and variances relax twice as fast
            return math.ceil(4 * self.relaxation)
        # The start's error in the density must die to 1e-3 of the contrast across the front.
        response = max(1, self.relaxation * (1 - self.model.q))
        contrast = min(1, self.g * max(self.width, 1) * response)
        return math.ceil(self.relaxation * math.log(1e3 / contrast))

    @property
    def correlation_length(self) -> float:
        """A generous figure, in rows. News diffuses along the front with D = 1/4 at most."""
        return max(2 * self.width, 0.5 * math.sqrt(self.relaxation), 1)

    @property
    def least_height(self) -> int:
        """Twelve correlation lengths: the bias of the pooled width is then far below 1e-3."""
        return 256 * math.ceil(12 * self.correlation_length / 256)

    @property
    def margin(self) -> float:
        """The columns that the hull must leave between itself and a window's edge."""
        return 0.5 * self.width + 6

    @property
    def half_window(self) -> int:
        """Columns on each side of x = 0 that nearly always hold the hull and its margin."""
        return math.ceil(5 * self.width + 4 + self.margin)

    def window(self, half: int | None = None) -> range:
        """The columns within `half` of x = 0, up to the first with p = 0 and the first with 1."""
        half = self.half_window if half is None else half
        left, right = min(half, self.centre / self.g), min(half, (1 - self.centre) / self.g)
        return range(-math.ceil(left), math.ceil(right) + 1)

    def p(self, x: range) -> NDArray[np.float64]:
        """The probability of black in these columns."""
        return np.clip(self.centre + min(self.g, 1) * np.arange(x.start, x.stop), 0, 1)

    def holds(self, hull: HullSums, x: range) -> bool:
        """Whether a hull keeps clear of each edge at which the window cuts the lattice short."""
        left = hull.min_x >= x[0] + self.margin or -x[0] >= self.centre / self.g
        right = hull.max_x <= x[-1] - self.margin or x[-1] >= (1 - self.centre) / self.g
        return left and right

    def check_size(self, height: int, columns: float, *, copies: int = 1) -> None:
        """Refuse lattices that would not fit in memory, or not reach their steady state."""
        what = f"{self.model} at g = {self.g:g}, on {height:.6g} x {columns:.6g} sites,"
        check_memory(copies * strip_bytes(height, columns), what)
        if (updates := float(height) * columns * self.burn_in) > _MAX_UPDATES:
            raise ValueError(
                f"{what} needs {updates:.0e} updates to reach its steady state, and the limit "
                f"is {_MAX_UPDATES:.0e}: raise g, or take q further from 1"
            )


def settle(front: Front, x: range, *, height: int, key: np.uint64) -> Strip:
    """The columns `x` in their steady state."""
    front.check_size(height, len(x))
    noisy = front.relaxation > 0
    start = "step" if noisy else "random"
    strip = Strip(front.model, front.p(x), height=height, key=key, first_column=x[0], start=start)
    if noisy:
        strip.advance(front.burn_in)
    elif not front.model.independent:
        strip.freeze()
    return strip


def hull_inside(front: Front, strip: Strip) -> HullSums | None:
    """The strip's hull, with x counted from the front, or None if it needs a wider window."""
    try:
        hull = hull_sums(strip.words, strip.height).shifted(strip.first_column)
    except NoSpanningCluster:
        return None
    x = range(strip.first_column, strip.first_column + len(strip.p))
    return hull if front.holds(hull, x) else None


def _hulls(
    front: Front, x: range, height: int, key: np.uint64, relaxations: float
) -> list[HullSums] | None:
    if front.model.independent:
        try:
            walked = independent_hull_sums(
                front.centre, front.g, first_column=x[0], columns=len(x), height=height, key=key
            ).shifted(x[0])
        except NoSpanningCluster:
            return None
        return [walked] if front.holds(walked, x) else None

    strip = settle(front, x, height=height, key=key)
    # A walk costs a few steps, and the hull's fine detail renews itself within a few.
    spacing = min(max(2, round(front.relaxation / 16)), 1000)
    hulls: list[HullSums] = []
    for _ in range(1 + int(relaxations * front.relaxation / spacing)):
        strip.advance(spacing if hulls else 0)
        if (hull := hull_inside(front, strip)) is None:
            return None
        hulls.append(hull)
    return hulls


def sample_hull(
    front: Front, *, height: int, key: np.uint64, relaxations: float = 8
) -> tuple[int, int, int, int]:
    """One independent sample: (rows, steps, sum of x, sum of x²) over all its hulls.

    A noisy model gives many hulls, spread over `relaxations` relaxation times. If one comes
    near an edge, the sample is rerun in a wider window. It keeps its key, and so its noise:
    drawing a fresh sample instead would select against wide hulls.
    """
    half = front.half_window
    while (hulls := _hulls(front, front.window(half), height, key, relaxations)) is None:
        half += half // 2
    return height * len(hulls), *reduce(HullSums.joined, hulls)[:3]
