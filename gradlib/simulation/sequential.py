"""Random sequential updates: one randomly picked site at a time.

A sweep is as many picks as there are sites, with replacement, so a site is updated
once per sweep on average. Pick number n takes its site and its noise from words 2n
and 2n + 1 of one counter-based stream. The choices therefore depend neither on the
opinions nor on how a run is cut into calls.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradlib._checks import check_int
from gradlib._jit import kernel
from gradlib._limits import check_memory
from gradlib._parallel import checkpoint
from gradlib.simulation.models import Model
from gradlib.simulation.packed import Words
from gradlib.simulation.streams import GOLDEN, mix

BATCH = 512

_PICKS_PER_CHUNK = 1 << 21
_LONGEST_SIDE = 1 << 31  # a coordinate is drawn from 32 random bits
_ONE = np.uint64(1)
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)

# The fewest opposed neighbours that make a site change its opinion.
_PERSUADERS = {"MV": 3, "UR": 4, "IP": 5}


def sweep(
    words: Words,
    *,
    height: int,
    model: Model,
    p: NDArray[np.float64],
    key: np.uint64,
    time: int,
    steps: int,
    periodic_x: bool,
) -> None:
    """Apply sweeps of random sequential updates to a packed lattice, in place.

    Parameters
    ----------
    words
        Packed opinions, ``[columns, stride]``.
    height
        Number of rows.
    model
        The rule, and the probability q of following it.
    p
        For each column, the probability that a random opinion is black.
    key
        Names the random stream. Two lattices swept with one key keep their order:
        if one is black wherever the other is, it stays so.
    time, steps
        Number of the first sweep, and how many to do.
    periodic_x
        Join the last column to the first. Otherwise everything is white beyond the
        first column and black beyond the last.
    """
    if not (isinstance(words, np.ndarray) and words.dtype == np.uint64):
        raise TypeError("words must be an array of uint64")
    if words.ndim != 2 or not (words.flags.c_contiguous and words.flags.writeable):
        raise ValueError("words must be 2-D, C-contiguous and writeable")
    columns, stride = words.shape
    check_int("the number of columns", columns, minimum=1, maximum=_LONGEST_SIDE)
    check_int("height", height, minimum=1, maximum=min(64 * stride, _LONGEST_SIDE))
    check_int("time", time, minimum=0)
    check_int("steps", steps, minimum=0)
    p = np.asarray(p, dtype=np.float64)
    if p.shape != (columns,) or not np.all((p >= 0) & (p <= 1)):
        raise ValueError(f"p must hold {columns} probabilities, one for each column")

    # Thresholds for a 62-bit uniform number, so that probability 1 fits as well.
    noisy_below = np.int64((1 - model.q) * 2.0**62)
    black_below = ((1 - model.q) * p * 2.0**62).astype(np.int64)
    rule = _truth_table(model.rule)
    scratch = np.empty((3, BATCH), np.uint64)

    # Single sites are quicker to reach at one byte each. A column is added on either side.
    check_memory(2 * columns * height, f"sequential updates of {height} x {columns} sites")
    octets = words.view(np.uint8)[:, : -(-height // 8)]
    cells = np.empty((columns + 2, height), np.uint8)
    cells[1:-1] = np.unpackbits(octets, 1, height, "little")
    cells[0], cells[-1] = (cells[-2], cells[1]) if periodic_x else (0, 1)

    sites = columns * int(height)
    last = (int(time) + int(steps)) * sites
    for first in range(int(time) * sites, last, _PICKS_PER_CHUNK):
        checkpoint()
        counter = np.uint64((int(key) + 2 * first * int(GOLDEN)) % 2**64)
        picks = min(_PICKS_PER_CHUNK, last - first)
        _update_sites(
            *(cells.ravel(), np.uint64(height), bool(periodic_x), rule, noisy_below, black_below),
            *(counter, picks, *scratch),
        )
    octets[:] = np.packbits(cells[1:-1], 1, "little")


def _truth_table(rule: str) -> np.uint64:
    """Bit 2n + s is the new opinion of a site in state s with n black neighbours."""
    table = 0
    for black in range(5):
        table |= (black >= _PERSUADERS[rule]) << (2 * black)
        table |= (4 - black < _PERSUADERS[rule]) << (2 * black + 1)
    return np.uint64(table)


@kernel(_nrt=False)
def pick_sites(counter: Any, step: Any, columns: Any, height: Any, xs: Words, ys: Words) -> None:
    """Fill `xs` and `ys` with exactly uniform sites, by Lemire's multiply-and-reject method.

    Sites are picked a batch ahead of their updates. This loop then vectorises, and the
    processor can work on several updates at once.
    """
    least_x, least_y = (_ONE << _HALF) % columns, (_ONE << _HALF) % height
    columns, height = columns & _LOW_HALF, height & _LOW_HALF  # allows 32-bit multiplications
    rejected, state = False, counter
    for i in range(len(xs)):
        bits = mix(state)
        state += step
        x, y = (bits >> _HALF) * columns, (bits & _LOW_HALF) * height
        xs[i], ys[i] = x >> _HALF, y >> _HALF
        rejected |= ((x & _LOW_HALF) < least_x) | ((y & _LOW_HALF) < least_y)
    for i in range(len(xs) if rejected else 0):
        state = counter + np.uint64(i) * step
        while True:
            bits = mix(state)
            x, y = (bits >> _HALF) * columns, (bits & _LOW_HALF) * height
            if (x & _LOW_HALF) >= least_x and (y & _LOW_HALF) >= least_y:
                break
            state = bits + GOLDEN
        xs[i], ys[i] = x >> _HALF, y >> _HALF


@kernel(_nrt=False)
def _update_sites(
    cells: NDArray[np.uint8],
    height: np.uint64,
    periodic_x: bool,
    rule: np.uint64,
    noisy_below: np.int64,
    black_below: NDArray[np.int64],
    counter: np.uint64,
    picks: int,
    xs: Words,
    ys: Words,
    uniforms: Words,
) -> None:
    columns, top = np.uint64(len(black_below)), height - _ONE
    sites = columns * height
    for done in range(0, picks, BATCH):
        count = min(BATCH, picks - done)
        pick_sites(counter, GOLDEN + GOLDEN, columns, height, xs[:count], ys[:count])
        for i in range(count):
            uniforms[i] = mix(counter + GOLDEN) >> np.uint64(2)
            counter += GOLDEN + GOLDEN
        for i in range(count):
            x, y, uniform = xs[i], ys[i], np.int64(uniforms[i])
            site = x * height + height + y
            black = np.uint64(cells[site - height]) + cells[site + height]
            black += cells[site - _ONE if y > 0 else site + top]
            black += cells[site + _ONE if y < top else site - top]
            ruled = rule >> (black + black + cells[site])
            # No branch on the noise: the processor could not predict it.
            new = (ruled & np.uint64(uniform >= noisy_below)) | np.uint64(uniform < black_below[x])
            cells[site] = new
            if periodic_x and x == 0:
                cells[site + sites] = new
            if periodic_x and x == columns - _ONE:
                cells[site - sites] = new
