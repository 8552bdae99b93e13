"""The hull across gradients, and how the deterministic models freeze."""

import math
from typing import Any

import numpy as np

from gradlib._checks import check_choice, check_int, check_positive
from gradlib.measurement.survey import survey
from gradlib.measurement.window import sample_hull
from gradlib.simulation.dynamics import MAX_HEIGHT, Strip
from gradlib.simulation.models import PUBLISHED_THRESHOLDS, THE_FOUR, Model, as_model
from gradlib.simulation.packed import count_black
from gradlib.simulation.streams import stream_key
from gradlib.study.tasks import SEEDS, Task, experiment

GRADIENTS = tuple(float(f"{m}e-{e}") for e in range(2, 8) for m in (5, 2, 1))[2:]  # 1e-2 to 1e-7


@experiment("hull", version=1)
def hull(
    *, seed: int, model: str, g: float, samples: int, height: int | None, relaxations: float
) -> dict[str, Any]:
    """Sums over the hulls of independent lattices: [rows, steps, sum of x, sum of x²] for each.

    x counts from the column where p is `origin`.
    """
    front = survey(model, g)
    rows = max(height or 0, front.least_height)
    keys = (stream_key(seed, "hull", model, g, rows, relaxations, i) for i in range(samples))
    sums = [sample_hull(front, height=rows, key=key, relaxations=relaxations) for key in keys]
    return {"origin": front.centre, "height": rows, "sums": [list(row) for row in sums]}


@experiment("freezing", version=1)
def freezing(*, seed: int, model: str, size: int) -> dict[str, Any]:
    """Follow every site of a torus at the paper's p_c until the lattice freezes or blinks.

    `unsettled[t]` counts the sites that do not end up blinking and that change after step t.
    """
    p = np.full(size, PUBLISHED_THRESHOLDS[model][0])
    key = stream_key(seed, "freezing", model, size)
    strip = Strip(model, p, height=size, key=key, periodic_x=True)
    changes: list[Any] = []
    # The same sites changing twice running is a cycle of two steps.
    while len(changes) < 2 or not np.array_equal(changes[-1], changes[-2]):
        before = strip.words.copy()
        strip.advance(1)
        changes.append(before ^ strip.words)
    blinking = changes[-1]
    passing = np.array(changes) & ~blinking
    still_to_change = np.bitwise_or.accumulate(passing[::-1])[::-1]
    return {
        "blinking": int(count_black(blinking).sum()),
        "flips": sum(int(count_black(words).sum()) for words in passing),
        "unsettled": [int(count_black(words).sum()) for words in still_to_change[:-1]],
    }


def hull_tasks(
    model: Model | str,
    g: float,
    *,
    tasks: int,
    seed: int,
    samples: int = 1,
    height: int | None = None,
    relaxations: float = 8,
    cost: float | None = None,
) -> list[Task]:
    """Tasks that measure the hull, with consecutive seeds from `seed` on.

    Each runs `samples` lattices, of `height` rows or the least unbiased height if that is more.
    A noisy lattice is watched for `relaxations` relaxation times after its burn-in.
    """
    model, g = as_model(model), check_positive("g", g)
    if height is not None:
        height = check_int("height", height, minimum=1, maximum=MAX_HEIGHT)
    parameters = {
        "model": model.name,
        "g": g,
        "samples": check_int("samples", samples, minimum=1),
        "height": height,
        "relaxations": check_positive("relaxations", relaxations),
    }
    if cost is None:
        cost = samples * _seconds(model, g, height, relaxations)
    return [Task("hull", parameters, seed + i, cost) for i in range(check_int("tasks", tasks))]


def _seconds(model: Model, g: float, height: int | None, relaxations: float) -> float:
    """A sample's rough CPU time, from the scaling of the paper's models."""
    slowdown = 100 if model.update == "sequential" else 1
    if model.rule == "MV" and 0.7 < model.q < 1:
        rows, columns = max(height or 0, 6 / math.sqrt(g)) + 500, 7 * g**-0.25 + 20
        return 1e-10 * slowdown * rows * columns * (4 + relaxations) / g
    width, length_per_row = 0.5 * g ** (-4 / 7), g ** (-3 / 7)
    rows = max(height or 0, 24 * width, 256)
    if model.independent:
        return 3e-8 * rows * length_per_row
    updates, walks = (6, 1) if model.q == 1 else (130 + 10 * relaxations, 5 * relaxations)
    return rows * (1e-9 * slowdown * updates * width + 1.2e-8 * walks * length_per_row)


def freezing_tasks(model: str, *, size: int, tasks: int, seed: int) -> list[Task]:
    """Tasks that each freeze one torus of `size` x `size` sites."""
    parameters = {
        "model": check_choice("model", model, ("MV1", "UR1")),
        "size": check_int("size", size, minimum=1, maximum=2**14),
    }
    return [Task("freezing", parameters, seed + i, 5e-9 * size**2) for i in range(tasks)]


def _within(
    model: str, g: float, seconds: float, *, seed: int, least: int, rounds: int = 1
) -> list[Task]:
    """In each round, at least `least` lattices: as tall as the time allows and then as many."""
    relaxations = 2 if model == "UR0.8" and g > 1e-5 else 8
    height, tallest = 256, min(2**22, 1e9 * g ** (4 / 7) / 5)  # at most 1e9 sites, or 400 MB

    def cost(rows: int) -> float:
        return _seconds(as_model(model), g, rows, relaxations)

    while 2 * height <= tallest and least * cost(2 * height) <= seconds:
        height *= 2
    lattices = max(least, round(seconds / cost(height)))
    samples = max(1, min(8, int(2 / cost(height))))
    return hull_tasks(
        model,
        g,
        tasks=rounds * math.ceil(lattices / samples),
        seed=seed,
        samples=samples,
        height=height,
        relaxations=relaxations,
    )


# The paper preset's CPU seconds for one round at each of the smaller gradients.
_SECONDS = {"IP": 20, "MV1": 20, "UR1": 25, "UR0.8": 15}
# For MV0.8 the cost of a given precision grows as g^(-7/4): g -> (lattices, height).
_SHARP_FRONTS = {
    **dict.fromkeys((1e-2, 5e-3, 2e-3, 1e-3), (48, 8192)),
    5e-4: (96, 8192),
    2e-4: (64, 8192),
    1e-4: (40, 8192),
    5e-5: (60, 4096),
    2e-5: (16, 2048),
    1e-5: (10, 2048),
    5e-6: (10, 2560),
}


def plan(preset: str) -> list[Task]:
    """Every task of this topic."""
    seed = SEEDS[check_choice("preset", preset, ("quick", "paper"))]
    size = 512 if preset == "quick" else 4096
    tasks = [t for m in ("MV1", "UR1") for t in freezing_tasks(m, size=size, tasks=32, seed=seed)]
    if preset == "quick":
        for g in GRADIENTS[:9]:
            for model in THE_FOUR:
                tasks += _within(model, g, 0.4, seed=seed, least=16)
        for g in GRADIENTS[:6]:
            tasks += hull_tasks("MV0.8", g, tasks=6, samples=2, seed=seed, relaxations=4)
        return tasks

    for model in THE_FOUR:
        for g in GRADIENTS if model == "IP" else GRADIENTS[:-2]:
            seconds = _SECONDS[model] / (4 if g > 1e-3 else 1)
            least = 32 if g >= 2e-6 else 12
            # The middle gradients set the threshold, and IP is cheap at any.
            rounds = 3 if g <= 1e-3 and (g >= 2e-6 or model == "IP") else 1
            if model == "UR0.8":  # its burn-in makes each lattice twenty times as costly
                least, rounds = {2e-6: 24, 1e-6: 16, 5e-7: 12}.get(g, least), 1
            tasks += _within(model, g, seconds, seed=seed, least=least, rounds=rounds)
    for g, (lattices, height) in _SHARP_FRONTS.items():
        samples = 8 if g >= 1e-3 else 1
        tasks += hull_tasks(
            "MV0.8", g, tasks=lattices // samples, samples=samples, height=height, seed=seed
        )
    return tasks
