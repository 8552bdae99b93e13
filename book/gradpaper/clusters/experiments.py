"""The two cluster measurements: the largest cluster of a square, and the sizes near the front."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradlib._checks import check_int, check_positive, check_probability
from gradlib._limits import check_memory
from gradlib.analysis.distributions import add_counts, log_bin_counts, power_sums
from gradlib.geometry.clusters import cluster_table
from gradlib.measurement.cluster_statistics import MARGIN, sizes_near_front
from gradlib.simulation.dynamics import Strip, strip_bytes
from gradlib.simulation.packed import Words
from gradlib.simulation.streams import mix, stream_key
from gradlib.study.tasks import experiment

HIGHEST_POWER = 5

_SITES_PER_STRIP = 2**21


def _snapshots(strip: Strip, burn_in: int, snapshots: int, spacing: int) -> Iterator[Words]:
    """The strip in its steady state, every `spacing` steps."""
    if strip.model.q == 1 and strip.model.rule != "IP":
        strip.freeze()
    for snapshot in range(check_int("snapshots", snapshots, minimum=1)):
        strip.advance(spacing if snapshot else burn_in)
        yield strip.words


def largest_in_squares(words: Words, size: int) -> NDArray[np.int64]:
    """The largest cluster of each square, in a row of squares that each have two margins."""
    pitch = size + 2 * MARGIN
    squares = words.reshape(-1, pitch, words.shape[1])[:, MARGIN - 1 : -MARGIN].copy()
    squares[:, 0] = 0  # a white column parts each square from the one before
    table = cluster_table(squares.reshape(-1, words.shape[1]), size)
    largest = np.zeros(len(squares), np.int64)
    np.maximum.at(largest, table.min_x // (size + 1), table.sizes)
    return largest


@experiment("largest-cluster", version=1)
def largest_cluster(
    *,
    seed: int,
    model: str,
    size: int,
    g: float,
    p_c: float,
    lattices: int,
    start: str,
    burn_in: int,
    snapshots: int,
    spacing: int,
) -> dict[str, Any]:
    """The largest black cluster of a `size` x `size` cylinder centred on `p_c`. `g` may be 0.

    The square is cut from a wider lattice, so its opinions feel no wall. Each independent
    lattice gives the total over its snapshots, and those totals and their squares are summed.
    """
    size = check_int("size", size, minimum=1)
    lattices = check_int("lattices", lattices, minimum=1)
    pitch = size + 2 * MARGIN
    check_memory(strip_bytes(size, pitch), f"a lattice of size {size}")
    x = np.arange(pitch) - pitch // 2
    p = np.clip(check_probability("p_c", p_c) + check_probability("g", g) * (x - x.mean()), 0, 1)
    # Small squares share a strip. A front that starts as a step needs one of its own.
    together = 1 if start == "step" else max(1, _SITES_PER_STRIP // (pitch * max(size, 256)))
    totals: list[int] = []
    for done in range(0, lattices, together):
        strip = Strip(
            model,
            np.tile(p, min(together, lattices - done)),
            height=size,
            key=stream_key(seed, "largest-cluster", model, size, g, done),
            first_column=int(x[0]),
            start=start,
        )
        states = _snapshots(strip, burn_in, snapshots, spacing)
        totals += np.sum([largest_in_squares(words, size) for words in states], axis=0).tolist()
    return {"sum": sum(totals), "sum_of_squares": sum(total**2 for total in totals)}


@experiment("cluster-sizes", version=1)
def front_cluster_sizes(
    *,
    seed: int,
    model: str,
    g: float,
    p_c: float,
    height: int,
    half_window: int,
    lattices: int,
    start: str,
    burn_in: int,
    snapshots: int,
    spacing: int,
) -> dict[str, Any]:
    """Power sums and log bins of the non-spanning black clusters that touch ``|x| < w``.

    `half_window` is only a first try. A lattice whose window may have cut a cluster is run
    again in a wider one with the same noise: discarding it would lose the largest clusters.
    """
    g, p_c = check_positive("g", g), check_probability("p_c", p_c)
    sums, counts = [0] * (HIGHEST_POWER + 1), np.zeros(0, np.int64)
    for lattice in range(check_int("lattices", lattices, minimum=1)):
        key = stream_key(seed, "cluster-sizes", model, g, height, lattice)
        # With x = 0 anywhere between two columns, the stripe holds 2 w of them on average.
        offset = int(mix(key)) / 2**64
        half = check_int("half_window", half_window, minimum=1)
        while True:
            check_memory(strip_bytes(height, 2 * half), f"a lattice of {height} x {2 * half} sites")
            p = np.clip(p_c + g * (np.arange(-half, half) + offset), 0, 1)
            strip = Strip(model, p, height=height, key=key, first_column=-half, start=start)
            found = []
            for words in _snapshots(strip, burn_in, snapshots, spacing):
                if (sizes := sizes_near_front(words, height, half - offset)) is None:
                    break
                found.append(sizes)
            else:
                break
            if half > 2 / g + 4 * MARGIN:
                raise ValueError(f"{model} has no front within the lattice at g = {g}")
            half += half // 2 + 1
        sizes = np.concatenate(found)
        sums = [a + b for a, b in zip(sums, power_sums(sizes, HIGHEST_POWER), strict=True)]
        counts = add_counts([counts, log_bin_counts(sizes)])
    return {"power_sums": sums, "counts": counts.tolist()}
