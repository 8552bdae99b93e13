"""The left-turning walk, on a packed lattice or on independent sites drawn as it goes."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import NDArray

from gradlib._jit import inlined, kernel
from gradlib.simulation.streams import GOLDEN, mix

# Headings run clockwise with y up: 0 is +y, 1 is +x, 2 is -y and 3 is -x.
_WEST = 3
X_STEPS, Y_STEPS = 0x0121, 0x1012  # a hexadecimal digit for each heading: its step, plus 1
ROW_STEP = np.uint64(0xD1B54A32D192ED03)  # odd, and unrelated to GOLDEN
# Typed, since numba would compile a callee again for each plain constant that it is given.
_ZERO: Any = np.int64(0)
_SHORT_WALK = np.int64(2**12)
NO_PATH = np.empty((0, 2), np.int64)

# _TURN[16 * heading + neighbours]: the first black one of left, ahead, right and back.
_TURN = np.array(
    [
        next((way % 4 for way in range(heading + 3, heading + 7) if black >> way % 4 & 1), 0)
        for heading in range(4)
        for black in range(16)
    ],
    np.uint8,
)


class IndependentSites(NamedTuple):
    """IP without a lattice: a site is black if its hash is below ``base + slope * column``."""

    key: np.uint64
    base: int  # probabilities, in units of 2**-60
    slope: int
    first_column: int


def independent_sites(origin: float, g: float, x: range, key: np.uint64) -> IndependentSites:
    """The columns `x` of IP with ``p = origin + g x``."""
    slope = min(g, 1.0)  # any steeper gradient is clipped to the same p
    edges = (origin + slope * x.start, origin + slope * x.stop)
    if not all(abs(p) < 7 for p in edges):  # or the thresholds would overflow
        raise ValueError(f"the columns must lie near 0 <= p <= 1, but p spans {edges}")
    step = round(slope * 2**60)
    return IndependentSites(np.uint64(key), round(origin * 2**60) + step * x.start, step, x.start)


def _site(sites: Any, x: int, y: int) -> int:
    """1 if the site is black. Only kernels call this."""
    raise NotImplementedError


@overload(_site, jit_options={"forceinline": True})
def _site_for(sites: Any, x: Any, y: Any) -> Any:
    def read(sites: Any, x: Any, y: Any) -> Any:
        row = np.uint64(y)
        return np.int64(sites[np.uint64(x), row >> np.uint64(6)] >> (row & np.uint64(63))) & 1

    def draw(sites: Any, x: Any, y: Any) -> Any:
        counter = np.uint64(x + sites.first_column) * GOLDEN + np.uint64(y) * ROW_STEP
        uniform = np.int64(mix(counter ^ sites.key) >> np.uint64(4))
        return np.int64(uniform < sites.base + sites.slope * x)

    return read if isinstance(sites, types.Array) else draw


@inlined
def _neighbours(sites: Any, columns: int, height: int, x: int, y: int) -> int:
    """Bit h is set if the neighbour on heading h is black. The walk cannot leave the lattice."""
    if 0 < x < columns - 1 and 0 < y < height - 1:
        return (
            _site(sites, x, y + 1)
            | _site(sites, x + 1, y) << 1
            | _site(sites, x, y - 1) << 2
            | _site(sites, x - 1, y) << 3
        )
    return (
        _site(sites, x, (y + 1) % height)
        | (_site(sites, x + 1, y) if x < columns - 1 else 0) << 1
        | _site(sites, x, (y - 1) % height) << 2
        | (_site(sites, x - 1, y) if x > 0 else 0) << 3
    )


@kernel(_nrt=False)
def walk(
    sites: Any,
    columns: int,
    height: int,
    start: int,
    walker: tuple[int, int, int, int],
    budget: int,
    passed: NDArray[np.bool_],
    path: NDArray[np.int64],
) -> tuple[Any, ...]:
    """Take up to `budget` steps round the perimeter that passes just left of site (start, 0).

    `walker` is (x, y, heading, windings); a new walk is ``(start, 0, 0, 0)``. The walk closes
    when its first step is about to repeat: it may pass its first site several times before.
    It marks in `passed` the sites of row 0 that it passes on the left, and writes its sites
    to `path` unless that is empty.

    Returns (closed, walker, steps, sum of d, sum of d², least x, greatest x), d = x - start.
    """
    x, y, heading, windings = walker
    first_step = _TURN[_neighbours(sites, columns, height, start, _ZERO)]
    steps, total, squares, least, greatest = 0, 0, 0, x, x
    closed = False
    onward: Any = np.int64(_TURN[16 * heading + _neighbours(sites, columns, height, x, y)])
    while steps < budget and not closed:
        if len(path):
            path[steps, 0], path[steps, 1] = x, y
        steps += 1
        total += x - start
        squares += (x - start) * (x - start)
        least, greatest = min(least, x), max(greatest, x)
        heading = onward
        x += (X_STEPS >> 4 * heading & 3) - 1
        y += (Y_STEPS >> 4 * heading & 3) - 1
        if y < 0 or y == height:
            windings += 1 if y > 0 else -1
            y %= height
        onward = np.int64(
            _TURN[np.uint64(16 * heading + _neighbours(sites, columns, height, x, y))]
        )
        if y == 0:
            # The walker tried the ways from its left up to `onward`. Was west among them?
            passed[x] |= (_WEST - heading + 1) % 4 < (onward - heading + 1) % 4
            closed = x == start and onward == first_step
    return closed, (x, y, heading, windings), steps, total, squares, least, greatest


@kernel(_nrt=False)
def next_start(
    sites: Any, columns: int, height: int, before: int, passed: NDArray[np.bool_], no_path: Any
) -> int:
    """The next site of row 0 left of `before` whose perimeter may wrap, or -1 if there is none."""
    for x in range(before - 1, -1, -1):
        if passed[x] or not _site(sites, x, _ZERO):
            continue
        neighbours = _neighbours(sites, columns, height, x, _ZERO)
        if neighbours == 0 or neighbours >> _WEST:  # a walk from an isolated site has no step
            continue
        walker = x, _ZERO, _ZERO, _ZERO
        closed, end = walk(sites, columns, height, x, walker, _SHORT_WALK, passed, no_path)[:2]
        _, _, _, windings = end
        if not closed or windings > 0:
            return x
    return -1
