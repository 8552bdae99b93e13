"""Invasion percolation with and without trapping: the rival class, simulated as a control."""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradlib._checks import check_int
from gradlib._jit import kernel
from gradlib._parallel import checkpoint
from gradlib.simulation.streams import GOLDEN, mix, stream_key
from gradlib.study.tasks import experiment
from gradpaper.clusters.torus_experiment import BLOCKS

Sites = NDArray[np.int64]

_SITE_BITS = 26  # a heap entry holds a site's resistance above its number


@kernel
def resistance(key: np.uint64, site: int) -> int:
    """A random whole number for each site, with the site's own number as its lowest bits."""
    return int(np.int64(mix(key + np.uint64(site) * GOLDEN) >> np.uint64(27))) << _SITE_BITS | site


@kernel(forceinline=True)
def _beside(site: int, size: int) -> tuple[int, int, int, int]:
    """The four neighbours of site ``x * size + y``. Those beyond the ends are out of range."""
    y = site % size
    return site - size, site + size, site - y + (y + 1) % size, site - y + (y + size - 1) % size


@kernel
def invade(size: int, key: np.uint64) -> Sites:
    """The sites of a cylinder, 2 `size` long, in the order in which they are invaded from x = 0.

    The weakest site beside the invader is taken next, until one in the last column is.
    """
    sites = 2 * size * size
    listed, order, taken = np.zeros(sites, np.bool_), np.empty(sites, np.int64), 0
    listed[:size] = True
    heap = [resistance(key, site) for site in range(size)]
    heapq.heapify(heap)
    while taken == 0 or order[taken - 1] < sites - size:
        order[taken] = heapq.heappop(heap) & (2**_SITE_BITS - 1)
        for other in _beside(order[taken], size):
            if 0 <= other < sites and not listed[other]:
                listed[other] = True
                heapq.heappush(heap, resistance(key, other))
        taken += 1
    return order[:taken]


@kernel(forceinline=True, _nrt=False)
def _root(parents: Sites, site: int) -> int:
    while parents[site] != site:
        parents[site] = parents[parents[site]]
        site = parents[site]
    return site


@kernel
def untrapped(order: Sites, size: int) -> NDArray[np.bool_]:
    """Which of those sites still had a way out to the last column when their turn came.

    Invading a trapped pocket changes nothing outside it, so these are the sites that invasion
    with trapping takes. The invasion is undone in reverse, as union-find can join but not split.
    """
    outlet = 2 * size * size  # the highest number, and so always a root
    parents, defended = np.arange(outlet + 1), np.ones(outlet, np.bool_)
    defended[order] = False
    returning = np.concatenate((np.flatnonzero(defended), order[::-1]))
    free = np.zeros(outlet, np.bool_)
    for site in returning:
        defended[site] = True
        for other in _beside(site, size):
            if other >= outlet or (other >= 0 and defended[other]):
                first, second = _root(parents, site), _root(parents, min(other, outlet))
                parents[min(first, second)] = max(first, second)
        free[site] = _root(parents, site) == outlet
    return free[order]


@experiment("invasion", version=1)
def invasion(*, seed: int, size: int, runs: int) -> dict[str, Any]:
    """For each block of `runs` invasions, the invader's sites in the cylinder's central square."""
    size, runs = (
        check_int("size", size, minimum=2, maximum=2**12),
        check_int("runs", runs, minimum=1),
    )
    sums = np.zeros((2, BLOCKS), np.int64)
    for run in range(BLOCKS * runs):
        checkpoint()
        order = invade(size, stream_key(seed, "invasion", size, runs, run))
        central = (order >= size // 2 * size) & (order < (size // 2 + size) * size)
        sums[:, run // runs] += np.count_nonzero(central & untrapped(order, size)), central.sum()
    return {"trapping": sums[0].tolist(), "no_trapping": sums[1].tolist()}
