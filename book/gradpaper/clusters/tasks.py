"""Which lattices the cluster chapters measure, and how many of each."""

import math
from collections.abc import Iterator
from typing import Any

from gradlib._checks import check_choice, check_int, check_positive, check_probability
from gradlib.simulation.models import PAPER_MODELS, PUBLISHED_THRESHOLDS, Model, as_model
from gradlib.study.tasks import SEEDS, Task
from gradpaper.clusters import experiments as cluster_lattices  # noqa: F401  (registers the experiments)

# Where each lattice is centred. The paper gives no threshold for UR0.8: this is ours, rounded.
CENTRES = {name: value for name, (value, _) in PUBLISHED_THRESHOLDS.items()} | {"UR0.8": 0.52945}

_FEWEST_LATTICES = 12  # fewer would give an error bar that is itself too rough to weight a fit
_SIZES = [2**power for power in range(4, 13)]
_GRADIENTS = [float(f"{digit}e-{decade}") for decade in range(2, 9) for digit in (5, 2, 1)]


def _setting(model: Model | str, g: float, snapshots: int) -> dict[str, Any]:
    """The parameters that bring one of the paper's models to its steady state and sample it."""
    name = check_choice("model", as_model(model).name, PAPER_MODELS)
    start, burn_in, spacing = "random", 0, 0
    if name == "UR0.8":  # it forgets its start in 11 steps, whatever the gradient
        burn_in, spacing = 100, 6
    elif name == "MV0.8":  # its front takes 1.1 / g steps, and its small clusters a few dozen
        start, burn_in = "step", 200 + round(3 / check_positive("g", g))
        spacing = max(20, round(1 / (g * snapshots)))
    else:
        snapshots = 1
    timing = {"start": start, "burn_in": burn_in, "snapshots": snapshots, "spacing": spacing}
    return {"model": name, "g": g, "p_c": CENTRES[name], **timing}


def _seconds(setting: dict[str, Any], height: int, columns: int) -> float:
    """The rough cost of one lattice."""
    steps = setting["burn_in"] + setting["snapshots"] * setting["spacing"]
    stepping = steps * (60 + 0.1 * height)
    measuring = setting["snapshots"] * (2.5 if setting["model"] == "MV0.8" else 4) * height
    return 1e-9 * columns * (700 + stepping + measuring)


def largest_cluster_tasks(
    model: Model | str, size: int, g: float, *, seconds: float, seed: int
) -> list[Task]:
    """Tasks that measure s_max for one of the paper's models, for about `seconds` of CPU time."""
    size = check_int("size", size, minimum=1)
    setting = _setting(model, check_probability("g", g), snapshots=4)
    each = _seconds(setting, size, size + 32) + 1e-3 * (setting["start"] == "step")
    lattices = max(_FEWEST_LATTICES, round(check_positive("seconds", seconds) / each))
    tasks = math.ceil(lattices * each / 10)
    parameters = {**setting, "size": size, "lattices": math.ceil(lattices / tasks)}
    return [
        Task("largest-cluster", parameters, seed + index, each * parameters["lattices"])
        for index in range(tasks)
    ]


def cluster_size_tasks(
    model: Model | str, g: float, *, seconds: float, seed: int, tasks: int = 16
) -> list[Task]:
    """Tasks that count the clusters near the front, for about `seconds` of CPU time in all.

    Error bars come from the scatter between the `tasks`, so there must be several.
    """
    g, tasks = check_positive("g", g), check_int("tasks", tasks, minimum=2)
    share = check_positive("seconds", seconds) / tasks
    if as_model(model).name == "MV0.8":
        height, half_window = 2048, 24 + round(3.5 * g**-0.25)
        setting = _setting(model, g, snapshots=max(1, round(share / 1.2e-3)))
    else:
        half_window = 32 + round(3 * g ** (-4 / 7))
        height = 2**15 if share > 1e-4 * half_window else 2**13
        setting = _setting(model, g, snapshots=6)
    each = _seconds(setting, height, 2 * half_window)
    lattices = max(1, round(share / each))
    parameters = {**setting, "height": height, "half_window": half_window, "lattices": lattices}
    return [
        Task("cluster-sizes", parameters, seed + index, each * lattices) for index in range(tasks)
    ]


def square_gradients(model: str, size: int) -> list[float]:
    """The gradients at which squares of this size are measured. None takes p beyond 0 or 1."""
    if model == "MV0.8":
        finer = sorted(
            [*_GRADIENTS, *(float(f"{g * 3:.0e}") for g in _GRADIENTS[2::3])], reverse=True
        )
        return [g for g in finer if 0.06 <= g * size <= 1]
    return [0.0] + [g for g in _GRADIENTS if g * size <= 0.4 and 0.4 <= size * g ** (4 / 7) <= 12]


def _plan_squares(model: str, paper: bool, seed: int) -> Iterator[Task]:
    if model == "MV0.8":
        sizes = _SIZES[1:6] if paper else _SIZES[:4]
    else:
        sizes = _SIZES if paper else _SIZES[:6]
    for size in sizes:
        for g in square_gradients(model, size):
            # Equal errors would spend nearly all the time on the largest lattices.
            seconds = 1.5 if model == "MV0.8" else (0.05 if g else 0.5) * size**0.4
            seconds *= 2 if model == "MV1" else 1  # it is the model in dispute
            seconds *= (2.5 if g else 6) if paper else 0.06
            yield from largest_cluster_tasks(model, size, g, seconds=seconds, seed=seed)


def _plan_counts(model: str, paper: bool, seed: int) -> Iterator[Task]:
    if paper:
        gentlest, tasks = {"MV0.8": (2e-5, 12), "UR0.8": (2e-5, 20)}.get(model, (5e-6, 20))
    else:
        gentlest, tasks = 5e-4 if model == "MV0.8" else 1e-4, 8
    for g in _GRADIENTS:
        if gentlest <= g <= (5e-3 if paper else 1e-2):
            seconds = min(66, 1.2 * g**-0.42) if paper else 0.4
            seconds *= 2.5 if paper and model == "MV1" and g <= 1e-4 else 1
            yield from cluster_size_tasks(model, g, seconds=seconds, seed=seed, tasks=tasks)


def plan(preset: str) -> list[Task]:
    """Every task of the two cluster chapters."""
    paper = check_choice("preset", preset, ("quick", "paper")) == "paper"
    tasks: list[Task] = []
    for model in PAPER_MODELS:
        # MV1's first seeds helped to choose the form of the fits, so its verdicts use others.
        seed = SEEDS[preset] + 1000 * (model == "MV1")
        tasks += [*_plan_squares(model, paper, seed), *_plan_counts(model, paper, seed)]
    return tasks
