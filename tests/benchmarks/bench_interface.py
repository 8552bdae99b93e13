"""The solid-on-solid kernel against the same update in vectorised NumPy, in CPU time."""

from functools import partial

import numpy as np
from timing import best_times

from gradpaper.interface.solid_on_solid import SolidOnSolid

R, G, REPEATS = 0.2, 1e-3, 5


def with_numpy(length, steps):
    rng, h = np.random.default_rng(1), np.full(length, -0.5)
    for _ in range(steps):
        below, above, uniform = np.roll(h, 1), np.roll(h, -1), rng.random(length)
        h = h + (h < np.minimum(below, above)) - (h > np.maximum(below, above))
        left = uniform < R * (0.5 + G * (h - 0.5))
        right = (uniform < R) & (uniform >= R * (0.5 + G * (h + 0.5)))
        h = h + right - left


def with_kernel(length, steps):
    SolidOnSolid(R, G, length=length, key=1).advance(steps)


def main():
    print(f"{'rows':>6} {'NumPy ns/row':>13} {'kernel ns/row':>14} {'ratio':>6}")
    for length in (512, 2048, 16384):
        jobs = {run: partial(run, length, 2**21 // length) for run in (with_numpy, with_kernel)}
        slow, fast = (1e9 * seconds / 2**21 for seconds in best_times(jobs, REPEATS).values())
        print(f"{length:6} {slow:13.2f} {fast:14.2f} {slow / fast:6.1f}")


if __name__ == "__main__":
    main()
