"""The collapse fit on site percolation, where the answer is known. About three CPU minutes.

python tests/benchmarks/calibrate_collapse.py [repeats]

The wide range of p shows what corrections to scaling do before chi-squared notices them.
"""

import sys
from pathlib import Path

import numpy as np

import gradlib as gl

sys.path.insert(0, str(Path(__file__).parents[1]))
from percolation_curves import BETA_OVER_NU, ONE_OVER_NU, P_C, largest_cluster_curves

TRUTH = {"x_power": ONE_OVER_NU, "y_power": BETA_OVER_NU, "critical_point": P_C}


def main(reach, repeats=40):
    fits = []
    for seed in range(100, 100 + repeats):
        rng = np.random.default_rng(seed)
        curves = largest_cluster_curves(rng, (16, 32, 64, 128), points=11, samples=200, reach=reach)
        fits.append(gl.fit_collapse(curves, guess=(1, 0.2, 0.58), resamples=40, seed=seed))
    quality = np.mean([fit.quality for fit in fits])
    print(f"p within {reach} L^-0.7: {repeats} data sets, mean quality {quality:.2f}")
    for name, truth in TRUTH.items():
        values, errors = np.array([(e.value, e.error) for e in (getattr(f, name) for f in fits)]).T
        mean = gl.Estimate(values.mean(), values.std(ddof=1) / repeats**0.5)
        print(
            f"{name:15} exact {truth:.6f}, mean {mean}, error of one fit {np.median(errors):.2g}, "
            f"rms pull {np.sqrt(np.mean(((values - truth) / errors) ** 2)):.2f}"
        )


if __name__ == "__main__":
    for reach in (0.25, 0.6):
        main(reach, *map(int, sys.argv[1:]))
