"""Speed of the synchronous updates and of the hull walk."""

import math
import time
import tracemalloc

import numba
import numpy as np
from timing import best_rates

from gradlib._parallel import thread_map
from gradlib.geometry.hull import hull_sums
from gradlib.geometry.independent import WALKERS, independent_hulls
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.models import Model

Q, HEIGHT = 0.8, 4096
P = np.linspace(0, 1, 1001)  # the paper's whole lattice at g = 1e-3
ROUNDS = 60


def numpy_stepper(raw_bits):
    """Vectorised NumPy: one byte a site, one random number a site, and reused buffers."""
    rng = np.random.default_rng(1)
    shape = (len(P), HEIGHT)
    padded = np.zeros((len(P) + 2, HEIGHT + 2), np.uint8)
    padded[-1] = 1
    lattice = padded[1:-1, 1:-1]
    lattice[:] = rng.random(shape) < P[:, None]
    votes, uniform = np.empty(shape, np.uint8), np.empty(shape, np.float32)
    ruled, mask = np.empty((2, *shape), bool)
    dtype, scale = (np.uint32, 2**32) if raw_bits else (np.float32, 1)
    black_below, noisy_below = ((1 - Q) * P[:, None] * scale).astype(dtype), dtype((1 - Q) * scale)

    def step():
        padded[:, 0], padded[:, -1] = padded[:, -2], padded[:, 1]
        np.add(lattice, padded[:-2, 1:-1], out=votes)
        for neighbours in (padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]):
            np.add(votes, neighbours, out=votes)
        if raw_bits:
            u = rng.bit_generator.random_raw(votes.size // 2).view(np.uint32).reshape(shape)
        else:
            u = rng.random(out=uniform, dtype=np.float32)
        np.greater_equal(votes, 3, out=ruled)
        np.logical_and(ruled, np.greater_equal(u, noisy_below, out=mask), out=ruled)
        np.logical_or(ruled, np.less(u, black_below, out=mask), out=lattice.view(bool))

    return step, lattice.size


def heat_bath(own, black_neighbours, p):
    """A rule with ten different chances in each column."""
    return 1 / (1 + math.exp(0.5 - p - 0.1 * own - 1.2 * (2 * black_neighbours - 4)))


def numpy_table_stepper(columns_at_once=16):
    """Any rule in NumPy: look up each site's threshold, in blocks that fit the cache."""
    rng = np.random.default_rng(1)
    thresholds = (Model(heat_bath).chances(P) * 2**32).astype(np.uint32).reshape(len(P), 10)
    padded = np.zeros((len(P) + 2, HEIGHT + 2), np.uint8)
    padded[-1] = 1
    lattice = padded[1:-1, 1:-1]
    lattice[:] = rng.random(lattice.shape) < P[:, None]
    case, limit = np.empty_like(lattice), np.empty((columns_at_once, HEIGHT), np.uint32)
    offsets = (np.arange(len(P)) % columns_at_once * 10).astype(np.uint8)[:, None]

    def step():
        padded[:, 0], padded[:, -1] = padded[:, -2], padded[:, 1]
        np.multiply(lattice, 5, out=case)
        for term in (
            padded[:-2, 1:-1],
            padded[2:, 1:-1],
            padded[1:-1, :-2],
            padded[1:-1, 2:],
            offsets,
        ):
            np.add(case, term, out=case)
        for x in range(0, len(P), columns_at_once):
            block = slice(x, x + columns_at_once)
            found = thresholds[block].take(case[block], out=limit[: len(P) - x], mode="wrap")
            u = rng.bit_generator.random_raw(found.size // 2).view(np.uint32).reshape(found.shape)
            np.less(u, found, out=lattice[block].view(bool))

    return step, lattice.size


@numba.njit
def plain_step(old, new, p, rng):
    for x in range(1, len(old) - 1):
        for y in range(HEIGHT):
            votes = old[x, y] + old[x - 1, y] + old[x + 1, y]
            votes += old[x, y - 1] + old[x, (y + 1) % HEIGHT]
            u = rng.random()
            new[x, y] = (u < (1 - Q) * p[x - 1]) | ((u >= 1 - Q) & (votes >= 3))


def numba_stepper():
    rng = np.random.default_rng(1)
    lattices = list(np.zeros((2, len(P) + 2, HEIGHT), np.uint8))
    lattices[0][-1] = lattices[1][-1] = 1

    def step():
        plain_step(*lattices, P, rng)
        lattices.reverse()

    return step, len(P) * HEIGHT


def packed_stepper(model, height, steps):
    strip = Strip(model, P, height=height, key=1)
    return lambda: strip.advance(steps), steps * len(P) * height


def gain_from_two_cores():
    """In elapsed time, so it needs an idle machine."""
    jobs = [packed_stepper(f"MV{Q}", HEIGHT, 200)[0] for _ in range(2)]
    contestants = {
        cores: (lambda cores=cores: list(thread_map(lambda job: job(), jobs, cores)), 1)
        for cores in (1, 2)
    }
    rates = best_rates(contestants, 5, clock=time.perf_counter)
    return rates[2] / rates[1]


def walkers():
    g, origin, x, height = 1e-5, 0.592746, range(-1800, 1800), 8192
    keys = np.arange(WALKERS, dtype=np.uint64)
    strip = Strip("IP", origin + g * np.array(x), height=height, key=1)
    walks = {
        "a stored lattice": lambda: [hull_sums(strip.words, height)],
        "IP with no lattice": lambda: [
            independent_hulls(origin, g, x=x, height=height, keys=[k])[0] for k in keys
        ],
        "IP, eight in step": lambda: independent_hulls(origin, g, x=x, height=height, keys=keys),
    }
    return {name: (walk, sum(hull.length for hull in walk())) for name, walk in walks.items()}


def report(title, contestants):
    rates = best_rates(contestants, ROUNDS)
    print(f"{title:36}updates/ns   gradlib is")
    for name, rate in rates.items():
        print(f"{name:36}{rate:10.2f}{rates['gradlib'] / rate:12.2f} times that")


def main():
    print(f"On {HEIGHT} x {len(P)} sites")
    report(
        f"MV{Q}",
        {
            "NumPy, float32 uniforms": numpy_stepper(raw_bits=False),
            "NumPy, raw 32-bit integers": numpy_stepper(raw_bits=True),
            "plain numba": numba_stepper(),
            "gradlib": packed_stepper(f"MV{Q}", HEIGHT, 40),
            "gradlib, ten times the height": packed_stepper(f"MV{Q}", 10 * HEIGHT, 4),
            "gradlib, 256 rows": packed_stepper(f"MV{Q}", 256, 320),
            "gradlib, no noise (MV1)": packed_stepper("MV1", HEIGHT, 200),
        },
    )
    report(
        "A rule written as a function",
        {
            "NumPy": numpy_table_stepper(),
            "gradlib": packed_stepper(Model(heat_bath), HEIGHT, 15),
            "gradlib, 256 rows": packed_stepper(Model(heat_bath), 256, 240),
        },
    )
    print(f"two cores are {gain_from_two_cores():.2f} times as fast as one")
    for name, rate in best_rates(walkers(), 8).items():
        print(f"hull walk, {name}: {1 / rate:.1f} ns a step")

    tracemalloc.start()
    Strip("MV1", P, height=10 * HEIGHT, key=1).freeze()
    bits = 8 * tracemalloc.get_traced_memory()[1] / (10 * HEIGHT * len(P))
    print(f"peak memory of MV1, run to its steady state: {bits:.1f} bits a site")


if __name__ == "__main__":
    main()
