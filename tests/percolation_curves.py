"""Site percolation on tori near its threshold: data whose collapse is known exactly."""

import numpy as np

import gradlib as gl

P_C, ONE_OVER_NU, BETA_OVER_NU = 0.592746, 3 / 4, 5 / 48


def largest_cluster_curves(rng, sizes, *, points, samples, reach=0.25):
    """The largest cluster's share of the sites. Every point has lattices of its own."""

    def share(size, p):
        lattices = rng.random((samples, size, size), np.float32) < p
        shares = [gl.cluster_sizes(each, "both").max() / size**2 for each in lattices]
        return gl.Estimate(np.mean(shares), np.std(shares, ddof=1) / samples**0.5)

    # Larger lattices get narrower ranges, but not the ones that the right answer would give.
    ranges = [0.59 + np.linspace(-reach, reach, points) * size**-0.7 for size in sizes]
    return [
        gl.Curve(size, chances, [share(size, p) for p in chances])
        for size, chances in zip(sizes, ranges, strict=True)
    ]
