"""What a reader waits for: a width, a first command, a widget. And the memory of a large task."""

import argparse
import contextlib
import math
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from itertools import product

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from timing import best_times

import gradlib as gl
from gradlib.display import draw_lattice, explore
from gradlib.study import compute
from gradpaper.presets import TOPICS, plan

PRECISION, HEIGHT, FEWEST = 0.01, 1024, 12


def plain_lattice(rule, q, g, rng):
    """The whole gradient, as the paper describes it. It is told that 40 steps will do."""
    p = np.arange(0, 1 + g / 2, g)
    before = black = rng.random((HEIGHT, len(p))) < p
    for step in range(40):
        padded = np.pad(black, ((0, 0), (1, 1)), constant_values=(0, 1)).astype(np.uint8)
        own = padded[:, 1:-1]
        votes = padded[:, :-2] + padded[:, 2:] + np.roll(own, 1, 0) + np.roll(own, -1, 0)
        black = votes + own >= 3 if rule == "MV" else (votes == 4) | black & (votes > 0)
        if q < 1:
            uniform = rng.random(black.shape, np.float32)
            black = np.where(uniform < q, black, uniform < q + (1 - q) * p)
        elif step % 2:
            if np.array_equal(before, black):
                break
            before = black
    return black


def plain_hull(black):
    """The x of each step of the left-turning walk round the cluster of the last column."""
    labels = ndimage.label(black)[0]
    seam = labels[[0, -1]][:, black[0] & black[-1]]
    joined = {labels[0, -1]}
    while more := set(seam[:, np.isin(seam, list(joined)).any(axis=0)].flat) - joined:
        joined |= more
    cluster = np.isin(labels, list(joined))
    x = int(cluster.any(axis=0).argmax())
    y, (dx, dy), xs, first = int(cluster[:, x].argmax()), (1, 0), [], None
    while True:
        for way in (-dy, dx), (dx, dy), (dy, -dx), (-dx, -dy):
            if cluster[(y + way[1]) % HEIGHT, x + way[0]]:
                break
        if (x, y, way) == first:
            return np.array(xs, float)
        first, (dx, dy) = first or (x, y, way), way
        xs.append(x)
        x, y = x + dx, (y + dy) % HEIGHT


def plain_width(rule, q, g):
    """Add lattices until the width is precise enough."""
    rng, hulls = np.random.default_rng(1), []
    while True:
        hulls.append(plain_hull(plain_lattice(rule, q, g, rng)))
        if len(hulls) >= FEWEST:
            error = np.std([x.std() for x in hulls], ddof=1) / math.sqrt(len(hulls))
            if error <= PRECISION * (width := np.concatenate(hulls).std()):
                return gl.Estimate(width, error)


def widths():
    print(f"{'A 1% width':18}{'script, s':>10}{'gradlib, s':>12}{'ratio':>7}   the two widths")
    gl.measure_hull("UR0.5", 0.1, progress=False)  # compile
    for (rule, q), g in product([("MV", 1), ("UR", 0.8)], [5e-3, 5e-4]):
        model, start = gl.Model(rule, q), time.process_time()
        plain, middle = plain_width(rule, q, g), time.process_time()
        ours = gl.measure_hull(model, g, precision=PRECISION, workers=1, progress=False).width
        slow, fast = middle - start, time.process_time() - middle
        print(f"{model!s:8}g = {g:<6g}{slow:10.2f}{fast:12.3f}{slow / fast:7.0f}   {plain}, {ours}")
        assert abs(plain.value - ours.value) < 4 * math.hypot(plain.error, ours.error)


def first_command():
    def hull(cache):
        command = [sys.executable, "-m", "gradlib", "hull", "--model", "MV0.8", "--g", "0.01"]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(command, env=environment, check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as warm:
        jobs = {"first": lambda: hull(tempfile.mkdtemp(dir=warm)), "later": lambda: hull(warm)}
        times = best_times(jobs, 3, clock=lambda: sum(os.times()[2:4]))
    print(
        "gradlib hull: {first:.1f} s with no compiled kernels, then {later:.1f} s".format(**times)
    )


def widget():
    """The controls of the chapter on the models, each setting met for the first time."""

    def draw(setting):
        rule, q, g = setting
        figure, ax = plt.subplots(figsize=(7, 3.9))
        start = time.process_time()
        lattice = gl.simulate(gl.Model(rule, q), g, height=96, columns=200)
        simulating.append(time.process_time() - start)
        draw_lattice(ax, lattice)
        return figure

    plt.switch_backend("Agg")
    settings = list(product(["MV", "UR"], [0.2, 0.6, 0.7, 0.8, 0.9, 1], [0.003, 0.02]))
    control = ipywidgets.Dropdown(options=[(str(s), s) for s in [("UR", 0.5, 0.02), *settings]])
    simulating, waits = [], []
    with contextlib.redirect_stdout(None):
        explore(draw, setting=control)
    for setting in settings:
        start = time.process_time()
        control.value = setting
        waits.append(time.process_time() - start)
    assert len(simulating) == len(settings) + 1
    print(
        f"A widget answers in {statistics.median(waits):.2f} s (median of {len(waits)}), of which "
        f"{statistics.median(simulating[1:]):.2f} s simulating, and {max(waits):.2f} s at worst"
    )


def memory():
    """Of each experiment, the task with the greatest size or else the smallest gradient."""

    def extent(task):
        given = task.parameters
        stored = given.get("model") != "IP"
        return stored, given.get("size", 0), -given.get("g", 0), -task.cost

    tasks = sorted((task for topic in TOPICS for task in plan("paper", topic)), key=extent)
    tracemalloc.start()
    for task in {task.experiment: task for task in tasks}.values():
        tracemalloc.clear_traces()
        compute([task], workers=1)
        print(f"{tracemalloc.get_traced_memory()[1] / 1e6:8.0f} MB  {task!s:.110}", flush=True)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    print(f"The whole process held {peak / 1e6:.0f} MB at its peak")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (widths, first_command, widget, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()
