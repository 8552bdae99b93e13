"""Whether measure_hull's errors match the scatter between seeds, and its means the archive.

The archive's lattices are taller, wider and burnt in for longer. A bias is the mean over the
seeds less the archive's value, in units of one seed's error. It takes about three minutes.
"""

import numpy as np

import gradlib as gl
from gradlib.study import load_results
from gradpaper.hull.findings import hull_curve
from gradpaper.phases.regimes import replica_curve

SEEDS = 40
QUANTITIES = ("width", "length_per_row", "centre")
JOBS = [
    ("IP", 1e-3),
    ("MV1", 1e-3),
    ("UR0.8", 1e-3),
    ("MV0.6", 1e-3),
    ("MV0.7316", 2e-3),
    ("MV0.8", 1e-2),
    ("MV0.8", 2e-3),
    ("MV0.9", 5e-3),
    ("MV1 sequential", 5e-3),
    ("UR0.8 sequential", 5e-3),
    ("MV0.8 sequential", 5e-3),
    ("MV0.9 sequential", 2e-3),
]


def main():
    archive, ratios, biases = load_results(), [], []
    print("| Model | g | Scatter over error, and bias: " + " | ".join(QUANTITIES) + " |")
    for model, g in JOBS:
        curve = (replica_curve if "sequential" in model else hull_curve)(archive, model)
        runs = [gl.measure_hull(model, g, seed=seed, workers=1) for seed in range(SEEDS)]
        cells = []
        for name in QUANTITIES:
            estimates = [getattr(run, name) for run in runs]
            values, errors = np.transpose([(each.value, each.error) for each in estimates])
            stored = getattr(curve, name)[curve.g.tolist().index(g)]
            error = np.sqrt(np.mean(errors**2))
            doubt = np.hypot(values.std(ddof=1) / np.sqrt(SEEDS), stored.error)
            ratios.append(values.std(ddof=1) / error)
            biases.append(gl.Estimate((values.mean() - stored.value) / error, doubt / error))
            cells.append(f"{ratios[-1]:.2f}, {biases[-1]}")
        print(f"| {model} | {g:g} | " + " | ".join(cells) + " |", flush=True)
    for index, name in enumerate(QUANTITIES):
        values, errors = np.transpose([(each.value, each.error) for each in biases[index::3]])
        bias = gl.Estimate(np.average(values, weights=errors**-2), np.sum(errors**-2) ** -0.5)
        ratio = np.sqrt(np.mean(np.square(ratios[index::3])))
        print(f"{name}: scatter over error {ratio:.2f}, bias {bias} errors")


if __name__ == "__main__":
    main()
