"""The hull of the spanning cluster."""

import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradlib._checks import check_choice, check_int, check_opinions
from gradlib._limits import check_memory
from gradlib._parallel import checkpoint
from gradlib.geometry.diagnosis import why_doubtful, why_no_hull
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
        Array indices. A periodic walk starts at a leftmost site and winds once towards larger
        y. An open one runs from the first row to the last. A site appears as often as it is
        visited.
    """

    x: NDArray[np.int64]
    y: NDArray[np.int64]

    @property
    def width(self) -> float:
        """The standard deviation of x (Eq. 2 of the paper)."""
        return float(self.x.std())

    @property
    def length(self) -> int:
        """The number of visits to sites. A straight front has as many as the lattice has rows."""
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
    *_, windings = walker
    return windings, sums.shifted(start)


def find_hull(
    sites: Words | IndependentSites, columns: int, height: int
) -> tuple[int, HullSums | None]:
    """Find the hull without labelling clusters. Returns a start in row 0, and the sums if any.

    Only the left side of a wrapping cluster winds towards larger y, and it must cross row 0.
    So the first such perimeter met from the right belongs to the rightmost wrapping cluster.
    """
    passed, start = np.zeros(columns, bool), columns
    while (start := next_start(sites, columns, height, start, passed, NO_PATH)) >= 0:
        windings, sums = _follow(sites, columns, height, start, passed)
        if windings > 0:
            return start, sums
    return start, None


def hull_sums(words: Words, height: int) -> HullSums:
    """The sums over the hull of a packed lattice, with x as the column index."""
    height = check_int("height", height, minimum=1, maximum=64 * words.shape[1])
    if (sums := find_hull(words, len(words), height)[1]) is None:
        raise NoSpanningCluster("the lattice has no spanning cluster: none wraps round in y")
    return sums


def trace_hull(opinions: ArrayLike, periodic: str = "y") -> Hull:
    """Walk the hull: the left side of the rightmost black cluster that spans the lattice in y.

    At each site the walker steps to the first black neighbour among left, ahead, right and
    back. On a periodic lattice it stops when its first step is about to repeat.

    Parameters
    ----------
    opinions
        A 2-D array ``[y, x]`` of two values, with black (True, 1 or 255) on the right.
    periodic
        ``"y"``: the cluster must wrap round in y. ``"none"``, for a map or an image: it must
        touch the first row and the last, and the walk runs from its leftmost site in the one
        to its leftmost site in the other.

    Raises
    ------
    ValueError
        If no black cluster spans the lattice.

    Warns
    -----
    RuntimeWarning
        If the walk follows the array's left edge, or the seam of an array that is not periodic.
        Touching the right edge does no harm: a front that is cut there does not span.

    Examples
    --------
    >>> hull = trace_hull([[0, 0, 1], [0, 1, 1], [0, 0, 1]])
    >>> hull.x.tolist(), hull.y.tolist()
    ([1, 2, 2, 2, 2], [1, 1, 2, 0, 1])
    >>> trace_hull([[0, 0, 1], [0, 1, 1], [0, 0, 1]], periodic="none").y.tolist()
    [0, 1, 1, 1, 2]
    """
    wraps = check_choice("periodic", periodic, ("y", "none")) == "y"
    opinions = check_opinions(opinions)
    height, columns = opinions.shape
    if not wraps:
        check_memory(2.5 * opinions.size, f"the hull of a map of {opinions.shape}")
    # Joined to its mirror image, a cluster wraps just if it touches the first and last rows.
    words = pack(opinions if wraps else np.vstack([opinions, opinions[::-1]]))
    rows = height if wraps else 2 * height
    start, sums = find_hull(words, columns, rows)
    if sums is None:
        raise NoSpanningCluster(why_no_hull(opinions, wraps=wraps))

    check_memory(32 * sums.length, f"a hull of {sums.length} steps")
    path = np.empty((sums.length, 2), np.int64)
    _follow(words, columns, rows, start, np.zeros(columns, bool), path)
    x, y = path.T
    hull = _from_the_left(x, y) if wraps else Hull(x[y < height], y[y < height])
    if doubt := why_doubtful(opinions, hull.x, hull.y, wraps=wraps):
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return hull


def _from_the_left(x: NDArray[np.int64], y: NDArray[np.int64]) -> Hull:
    """A closed walk, begun where it arrives at its leftmost column. A straight front never does."""
    arrivals = np.flatnonzero((x == x.min()) & (np.roll(x, 1) > x))
    first = arrivals[y[arrivals].argmin()] if len(arrivals) else 0
    return Hull(np.roll(x, -first), np.roll(y, -first))
