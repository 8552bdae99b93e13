"""Exact noise for a tile: up to 4,096 sites of one column.

Each site has three outcomes: forced black with probability ``(1 - q) p``, forced white with
``(1 - q)(1 - p)``, or left to the rule. The two rarer outcomes are drawn in two passes, and
the likeliest is what remains.

1. Every site compares a random byte with two thresholds, 32 sites to an instruction. That
   rounds the two probabilities down to multiples of 1/256.
2. A Poisson number of extra hits land on uniformly random sites. A Poisson process treats
   sites independently, and its rates are set to restore exactly what the rounding lost.

Without the second pass a small gradient would be a staircase.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradlib._jit import kernel
from gradlib.simulation.lanes import LANES, bytes_below, lane_numbers
from gradlib.simulation.packed import Words
from gradlib.simulation.streams import GOLDEN, mix

TILE_WORDS = 64
MAX_TIME = 2**60

_ONE, _SIX = np.uint64(1), np.uint64(6)
_BLACK, _WHITE, _RULE = range(3)
# For each likeliest outcome, the other two. The first wins where a site draws both.
_RARER = np.array([[_WHITE, _RULE], [_BLACK, _RULE], [_BLACK, _WHITE]])
# Just short of 2**-53, so that the rounded Poisson probabilities always sum past the draw.
_UNIT = 2.0**-53 * (1 - 2.0**-44)

TABLE = np.dtype(
    [
        ("mean_hits", np.float64),
        ("no_hit", np.float64),  # exp(-mean_hits)
        ("first_share", np.uint64),  # of the hits, in units of 2**-52
        ("row_mask", np.uint16),  # hits land on a power of two of rows, some beyond the height
        ("first_below", np.int8),  # thresholds for a signed byte
        ("either_below", np.int8),
        ("likeliest", np.uint8),
    ],
    align=True,
)


def noise_tables(q: float, p: NDArray[np.float64], height: int = 64 * TILE_WORDS) -> NDArray[Any]:
    """What `draw_noise` needs for each probability in `p`, for columns of this height."""
    wanted = np.column_stack([(1 - q) * p, (1 - q) * (1 - p), np.full_like(p, q)])
    likeliest = wanted.argmax(axis=1)
    rarer = np.take_along_axis(wanted, _RARER[likeliest], axis=1)
    rounded = np.floor(256 * rarer) / 256
    # In both columns, the first outcome and then either: (1 - rounded) exp(-rate) = 1 - wanted.
    rates = np.log1p((rarer - rounded).cumsum(axis=1) / (1 - rarer.cumsum(axis=1)))
    rows = 1 << (min(height, 64 * TILE_WORDS) - 1).bit_length()

    tables = np.zeros(len(p), TABLE)
    tables["likeliest"] = likeliest
    tables["first_below"], tables["either_below"] = 256 * rounded.cumsum(axis=1).T - 128
    tables["row_mask"] = rows - 1
    tables["mean_hits"] = rows * rates[:, 1]
    tables["no_hit"] = np.exp(-tables["mean_hits"])
    tables["first_share"] = np.rint(rates[:, 0] / np.where(rates[:, 1], rates[:, 1], 1) * 2**52)
    return tables


@kernel(forceinline=True, _nrt=False)
def draw_noise(noise: Words, count: int, table: Any, key: np.uint64, time: int, place: int) -> None:
    """Draw `count` words of sites into `noise`, which holds ``2 * TILE_WORDS`` words.

    Word k's next opinions are ``noise[k] | (rule & ~noise[TILE_WORDS + k])``. The result is a
    pure function of the table, `key`, `time` and `place`, the tile's number in its sample.
    """
    # The map from (key, place, time, lane) to (a, b, c) is one to one, so no two tiles of
    # any samples start from the same state.
    sample = mix(key)
    tile = mix(sample + np.uint64(place) * GOLDEN)
    moment = np.uint64(time) * np.uint64(2 * LANES)
    a = mix((lane_numbers() + moment) * GOLDEN + tile)
    b = mix(a + tile)
    c = mix(b + sample)
    state = mix(mix((moment + np.uint64(LANES)) * GOLDEN + tile) + sample)  # a fifth lane
    uniform = np.int64(mix(state) >> np.uint64(11)) * _UNIT

    halves, first_below, either_below = noise.view(np.uint32), table.first_below, table.either_below
    for word in range(0, count, LANES):
        for half in range(2 * LANES):
            # SFC64, less the counter that guards its period: 128 draws are far too few to need it.
            random = a + b
            a, b, c = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + random
            halves[np.uint64(2 * word + half)] = bytes_below(random, first_below)
            halves[np.uint64(2 * (TILE_WORDS + word) + half)] = bytes_below(random, either_below)

    # Invert the Poisson distribution one hit at a time, placing each by SplitMix64.
    chance, mean_hits, hits = table.no_hit, table.mean_hits, 0.0
    row_mask, first_share = np.uint64(table.row_mask), table.first_share
    while uniform >= chance:
        uniform -= chance
        hits += 1
        chance *= mean_hits / hits
        state += GOLDEN
        draw = mix(state)
        row, is_second = draw & row_mask, np.uint64(draw >> np.uint64(12) >= first_share)
        noise[(row >> _SIX) + is_second * np.uint64(TILE_WORDS)] |= _ONE << (row & np.uint64(63))

    if table.likeliest != _RULE:
        for k in range(count):
            first, second = noise[k], noise[TILE_WORDS + k]
            noise[k] = first if table.likeliest == _WHITE else ~(first | second)
            noise[TILE_WORDS + k] = first | ~second
