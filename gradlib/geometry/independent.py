"""The hulls of IP on several lattices at once, drawing only the sites that the walks meet.

One walk is a single chain of operations, each of which waits for the last. Eight walks in
step fill the processor's vectors instead.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gradlib._checks import check_int
from gradlib._jit import inlined, kernel
from gradlib._limits import check_memory
from gradlib._parallel import checkpoint
from gradlib.geometry.hull import HullSums, find_hull
from gradlib.geometry.walk import (
    NO_PATH,
    ROW_STEP,
    X_STEPS,
    Y_STEPS,
    IndependentSites,
    independent_sites,
    next_start,
    walk,
)
from gradlib.simulation.lanes import LANES, load, store
from gradlib.simulation.streams import GOLDEN, mix

WALKERS = 2 * LANES

_STEPS_PER_CHUNK = 2**20
_ROOM = np.int64(4)  # nearer than this to an edge or to row 0, a walker goes on alone
# Two bits for each pattern of black among left, ahead, right and back: which comes first.
_FIRST_BLACK = sum(((black & -black).bit_length() - 1) << 2 * black for black in range(1, 16))
# The rows of the walkers' state. The sums are those of `walk`.
_KEY, _START, _X, _Y, _HEADING, _WINDINGS, _STEPS, _TOTAL, _SQUARES, _LEAST, _GREATEST = range(11)
_SUMS = range(_STEPS, _GREATEST + 1)


class _Walkers(NamedTuple):
    flat: NDArray[np.int64]  # the state, row after row
    walking: NDArray[np.bool_]
    passed: NDArray[np.bool_]
    no_path: NDArray[np.int64]


def independent_hulls(
    origin: float, g: float, *, x: range, height: int, keys: Sequence[np.uint64]
) -> list[HullSums | None]:
    """For each key, `hull_sums` of the columns `x` of IP with ``p = origin + g x``, or None.

    It is fastest for a multiple of `WALKERS` keys.
    """
    height = check_int("height", height, minimum=1)
    check_memory(WALKERS * len(x), f"walks on {len(x)} columns")
    lattices = [independent_sites(origin, g, x, key) for key in keys]
    if len(keys) == 1:
        return [find_hull(lattices[0], len(x), height)[1]]
    batches = (lattices[i : i + WALKERS] for i in range(0, len(lattices), WALKERS))
    return [hull for batch in batches for hull in _find_together(batch, len(x), height)]


def _find_together(
    lattices: list[IndependentSites], columns: int, height: int
) -> list[HullSums | None]:
    state, passed = np.zeros((_GREATEST + 1, WALKERS), np.int64), np.zeros((WALKERS, columns), bool)
    walking, hulls = np.zeros(WALKERS, bool), {}

    def set_out(i: int, before: int) -> None:
        start = next_start(lattices[i], columns, height, before, passed[i], NO_PATH)
        walking[i], hulls[i] = start >= 0, HullSums(0, 0, 0, start, start)
        state[:, i] = 0
        state[_KEY, i] = lattices[i].key.view(np.int64)
        state[[_START, _X, _LEAST, _GREATEST], i] = start

    for i in range(len(lattices)):
        set_out(i, columns)
    budget = max(1, min(_STEPS_PER_CHUNK, 2**61 // columns**2))  # keeps the squares in 64 bits
    walkers = _Walkers(state.ravel(), walking, passed, NO_PATH)
    while walking.any():
        checkpoint()
        closed = _walk_together(lattices[0], columns, height, walkers, budget)
        for i in np.flatnonzero(walking).tolist():
            start, steps, total, squares, least, greatest = state[[_START, *_SUMS], i].tolist()
            part = HullSums(steps, total, squares, least - start, greatest - start)
            hulls[i] = hulls[i].joined(part.shifted(start))
        state[_STEPS:_LEAST] = 0
        if closed >= 0 and state[_WINDINGS, closed] > 0:
            walking[closed] = False
        elif closed >= 0:
            set_out(closed, int(state[_START, closed]))
    return [hull if hull.length else None for hull in hulls.values()]


@kernel(_nrt=False)
def _walk_together(
    sites: IndependentSites, columns: int, height: int, walkers: _Walkers, budget: int
) -> int:
    """Walk until one walker closes, and return which, or until one has spent the budget: -1."""
    (flat, walking, passed, no_path), (_, base, slope, first_column) = walkers, sites
    while True:
        room = budget
        for i in range(WALKERS):
            own = flat[i::WALKERS]
            while walking[i]:
                x, y = own[_X], own[_Y]
                if own[_STEPS] >= budget:
                    return -1
                gap = min(min(x, columns - 1 - x), min(y - 1, height - 1 - y))
                if gap >= _ROOM:
                    room = min(room, gap)
                    break
                lattice = IndependentSites(np.uint64(own[_KEY]), base, slope, first_column)
                walker = x, y, own[_HEADING], own[_WINDINGS]
                closed, walker, steps, total, squares, least, greatest = walk(
                    lattice, columns, height, own[_START], walker, 2 * _ROOM, passed[i], no_path
                )
                own[_X], own[_Y], own[_HEADING], own[_WINDINGS] = walker
                own[_STEPS] += steps
                own[_TOTAL] += total
                own[_SQUARES] += squares
                own[_LEAST], own[_GREATEST] = min(own[_LEAST], least), max(own[_GREATEST], greatest)
                if closed:
                    return i
        # Idle walkers wander too, which harms nothing: they read no array.
        for _turn in range(room):
            for i in range(0, WALKERS, LANES):
                _step(sites, flat, i)


@inlined
def _step(sites: IndependentSites, flat: NDArray[np.int64], i: int) -> None:
    """One step of `walk`, away from the edges, for the lanes of walkers from number i on."""

    def get(row: int) -> Any:
        return load(flat, row * WALKERS + i)

    def add(row: int, change: Any) -> None:
        store(flat, row * WALKERS + i, load(flat, row * WALKERS + i) + change)

    x, key, heading = get(_X), get(_KEY), get(_HEADING)
    counter = (x + sites.first_column) * GOLDEN + get(_Y) * ROW_STEP
    threshold = x * sites.slope + sites.base
    # Lanes have no comparisons, so the sign of a difference stands in.
    neighbours = (
        (mix(counter + ROW_STEP ^ key) >> 4) - threshold >> 63
        | (mix(counter + GOLDEN ^ key) >> 4) - (threshold + sites.slope) >> 63 << 1
        | (mix(counter - ROW_STEP ^ key) >> 4) - threshold >> 63 << 2
        | (mix(counter - GOLDEN ^ key) >> 4) - (threshold - sites.slope) >> 63 << 3
    )
    left = heading + 3 & 3
    onward = left + (_FIRST_BLACK >> ((neighbours << 4 | neighbours) >> left & 15) * 2) & 3
    add(_HEADING, onward - heading)
    add(_X, (X_STEPS >> 4 * onward & 3) - 1)
    add(_Y, (Y_STEPS >> 4 * onward & 3) - 1)
    distance = x - get(_START)
    add(_STEPS, 1)
    add(_TOTAL, distance)
    add(_SQUARES, distance * distance)
    add(_LEAST, 0 - (x - get(_LEAST) >> 63))
    add(_GREATEST, get(_GREATEST) - x >> 63)
