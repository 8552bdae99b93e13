"""Site updates per nanosecond under random sequential updates of MV0.8, on one core."""

from functools import partial

import numpy as np
from numba import njit
from timing import best_rates

from gradlib.simulation.dynamics import Strip
from gradlib.simulation.models import Model
from gradlib.simulation.replicas import REPLICAS, Replicas

BUILT_IN = Model("MV", 0.8, "sequential")
FUNCTION = Model(lambda own, black_neighbours, p: own + black_neighbours > 2, 0.8, "sequential")


@njit
def plain_sweeps(opinions, p, q, steps, rng):
    """The loop that one would write first, compiled."""
    height, columns = opinions.shape
    for _ in range(steps * opinions.size):
        y, x = int(rng.random() * height), int(rng.random() * columns)
        if rng.random() < q:
            black = opinions[y - 1, x] + opinions[(y + 1) % height, x]
            black += opinions[y, x - 1] + opinions[y, (x + 1) % columns]
            if black != 2:
                opinions[y, x] = black > 2
        else:
            opinions[y, x] = rng.random() < p[x]


def rates(height, columns):
    p, rng = np.full(columns, 0.5), np.random.default_rng(1)
    steps = max(1, 2**21 // (height * columns))
    opinions = rng.integers(2, size=(height, columns), dtype=np.uint8)
    work = steps * opinions.size
    rivals = {"plain numba": (lambda: plain_sweeps(opinions, p, 0.8, steps, rng), work)}
    for label, model in ("", BUILT_IN), (" of a function", FUNCTION):
        for engine, copies in (Strip, 1), (Replicas, REPLICAS):
            lattice = engine(model, p, height=height, key=1, periodic_x=True)
            rivals[engine.__name__ + label] = partial(lattice.advance, steps), copies * work
    return best_rates(rivals, 8)


if __name__ == "__main__":
    print(__doc__)
    for shape in ((32, 32), (1000, 200), (2000, 1000)):
        found = rates(*shape)
        cells = [f"{k} {v:.3f} ({v / found['plain numba']:.1f}x)" for k, v in found.items()]
        print("{:>5} x {:<5}".format(*shape), *cells, sep="   ")
