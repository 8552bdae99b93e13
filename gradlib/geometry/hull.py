"""The hull of the spanning cluster."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib._checks import check_int, check_opinions
from gradlib._limits import check_memory
from gradlib._parallel import checkpoint
from gradlib.geometry.walk import NO_PATH, IndependentSites, next_start, walk
from gradlib.simulation.packed import Words, pack

_STEPS_PER_CHUNK = 2**22


class NoSpanningCluster(ValueError):
    """No black cluster wraps round the lattice in y."""


class HullSums(NamedTuple):
    """Exact sums over the steps of a hull."""

    length: int
    sum_x: int
    sum_xx: int
    min_x: int
    max_x: int

    @property
    def width(self) -> float:
        """The standard deviation of x."""
        return math.sqrt(self.length * self.sum_xx - self.sum_x**2) / self.length

    def shifted(self, offset: int) -> "HullSums":
        """The sums of ``x + offset``."""
        return HullSums(
            self.length,
            self.sum_x + offset * self.length,
            self.sum_xx + 2 * offset * self.sum_x + offset**2 * self.length,
            self.min_x + offset,
            self.max_x + offset,
        )

    def joined(self, other: "HullSums") -> "HullSums":
        """The sums over the steps of both."""
        return HullSums(
            self.length + other.length,
            self.sum_x + other.sum_x,
            self.sum_xx + other.sum_xx,
            min(self.min_x, other.min_x),
            max(self.max_x, other.max_x),
        )


@dataclass(frozen=True, eq=False)
class Hull:
    """The sites of the left-turning walk, in order.

    Attributes
    ----------
    x, y
        Array indices. The walk starts at a leftmost site and winds once towards larger y. A
        site appears as often as it is visited.
    """

    x: NDArray[np.int64]
    y: NDArray[np.int64]

    @property
    def width(self) -> float:
        """The standard deviation of x (Eq. 2 of the paper)."""
        return float(self.x.std())

    @property
    def length(self) -> int:
        """The number of steps. A straight front has as many as the lattice has rows."""
        return len(self.x)


def _follow(
    sites: Words | IndependentSites,
    columns: int,
    height: int,
    start: int,
    passed: NDArray[np.bool_],
    path: NDArray[np.int64] = NO_PATH,
) -> tuple[int, HullSums]:
    """Walk one whole perimeter. Returns its winding number and its sums."""
    budget = max(1, min(_STEPS_PER_CHUNK, 2**62 // columns**2))  # keeps the squares in 64 bits
    closed, walker, sums = False, (start, 0, 0, 0), HullSums(0, 0, 0, 0, 0)
    while not closed:
        checkpoint()
        closed, walker, steps, total, squares, least, greatest = walk(
            sites, columns, height, start, walker, budget, passed, path[sums.length :]
        )
        sums = sums.joined(HullSums(steps, total, squares, least - start, greatest - start))
    return walker[3], sums.shifted(start)


def _find(sites: Words | IndependentSites, columns: int, height: int) -> tuple[int, HullSums]:
    """Find the hull without labelling clusters. Returns a start in row 0, and the sums.

    Only the left side of a wrapping cluster winds towards larger y, and it must cross row 0.
    So the first such perimeter met from the right belongs to the rightmost wrapping cluster.
    """
    passed = np.zeros(columns, bool)
    start = columns
    while (start := next_start(sites, columns, height, start, passed)) >= 0:
        windings, sums = _follow(sites, columns, height, start, passed)
        if windings > 0:
            return start, sums
    raise NoSpanningCluster("opinions has no spanning cluster: no black cluster wraps round in y")


def hull_sums(words: Words, height: int) -> HullSums:
    """The sums over the hull of a packed lattice, with x as the column index."""
    height = check_int("height", height, minimum=1, maximum=64 * words.shape[1])
    return _find(words, len(words), height)[1]


def independent_hull_sums(
    origin: float, g: float, *, first_column: int, columns: int, height: int, key: np.uint64
) -> HullSums:
    """`hull_sums` for IP with ``p = origin + g x``, drawing only the sites that the walk meets."""
    slope = min(g, 1.0)  # any steeper gradient is clipped to the same p
    edges = (origin + slope * first_column, origin + slope * (first_column + columns))
    if not all(abs(p) < 7 for p in edges):
        raise ValueError(f"the columns must lie near 0 <= p <= 1, but p spans {edges}")
    step = round(slope * 2**60)
    base = round(origin * 2**60) + step * first_column
    sites = IndependentSites(np.uint64(key), base, step, first_column)
    return _find(sites, columns, check_int("height", height, minimum=1))[1]


def trace_hull(opinions: ArrayLike) -> Hull:
    """Walk the hull of the spanning cluster: the rightmost black cluster that wraps in y.

    At each site the walker steps to the first black neighbour among left, ahead, right and
    back. It stops when its first step is about to repeat.

    Parameters
    ----------
    opinions
        A 2-D array ``[y, x]`` of booleans, or of 0 and 1, periodic in y. True is black.

    Raises
    ------
    ValueError
        If no black cluster wraps round in y.

    Examples
    --------
    >>> hull = trace_hull([[0, 0, 1], [0, 1, 1], [0, 0, 1]])
    >>> hull.x.tolist(), hull.y.tolist()
    ([1, 2, 2, 2, 2], [1, 1, 2, 0, 1])
    """
    opinions = check_opinions(opinions)
    height, columns = opinions.shape
    words = pack(opinions)
    start, sums = _find(words, columns, height)
    check_memory(32 * sums.length, f"a hull of {sums.length} steps")
    path = np.empty((sums.length, 2), np.int64)
    _follow(words, columns, height, start, np.zeros(columns, bool), path)
    x, y = path.T
    # Begin where the walk first arrives at its leftmost column. A straight front never does.
    arrivals = np.flatnonzero((x == sums.min_x) & (np.roll(x, 1) > x))
    first = arrivals[y[arrivals].argmin()] if len(arrivals) else 0
    return Hull(np.roll(x, -first), np.roll(y, -first))
