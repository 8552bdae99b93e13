"""The tasks behind the phase diagram, the order of the transition and the update order."""

from gradlib._checks import check_choice
from gradlib.simulation.models import UPDATES, Model, as_model
from gradlib.study.tasks import SEEDS, Task
from gradpaper.clusters.tasks import CENTRES
from gradpaper.hull.tasks import GRADIENTS, hull_tasks
from gradpaper.phases.experiments import (
    density_tasks,
    hysteresis_tasks,
    minority_tasks,
    ordering_tasks,
    state_tasks,
)
from gradpaper.phases.replica_hull import SEQUENTIAL_MODELS, replica_hull_tasks

# Where the runs are made. These are inputs: the findings measure each point afresh.
NEAR_Q_C = {"synchronous": 0.7317, "sequential": 0.8302}
CRITICAL_MODEL = "MV0.7316"
NEAR_P_C = {"MV0.8": 0.5, "UR0.8": CENTRES["UR0.8"]}
DILUTE_CONTROL = ("UR0.8", 0.4)  # a model and a p well below its threshold

PERCOLATING_Q = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
CROSSOVER_Q = (0.66, 0.69, 0.71, 0.72, 0.74, 0.75, 0.77)
SMOOTH_Q = 0.9


def plan(preset: str) -> list[Task]:
    """Every task of this topic."""
    seed = SEEDS[check_choice("preset", preset, ("quick", "paper"))]
    parts = (_ordering, _first_order, _across_q, _update_order)
    return [task for part in parts for task in part(preset == "paper", seed)]


def _down_to(smallest: float) -> list[float]:
    return [g for g in GRADIENTS if g >= smallest]


def _hulls(
    model: Model | str, g: float, tasks: int, samples: int, height: int | None, seed: int
) -> list[Task]:
    """`hull_tasks`, with a cost that allows for the slowing down near the ordering point."""
    model, cost = as_model(model), None
    below = NEAR_Q_C[model.update] - model.q
    if model.rule == "MV" and model.q > 0 and below >= 0:
        relaxation = 1 + 1 / (6 * below**2.17 + g**0.755)
        width = 0.5 * max(g ** (-8 / 23), below**0.4 * g ** (-4 / 7))
        updates = 17 * relaxation * max(height or 256, 24 * width) * (11 * width + 20)
        cost = samples * updates * (1e-8 if model.update == "sequential" else 2.5e-10)
    return hull_tasks(model, g, tasks=tasks, samples=samples, height=height, seed=seed, cost=cost)


def _ordering(paper: bool, seed: int) -> list[Task]:
    samples = {8: 8000, 12: 6000, 16: 4000, 24: 1500, 32: 800, 48: 400}
    if not paper:
        samples = {8: 1000, 12: 600, 16: 400, 24: 150}
    tasks = []
    for update in UPDATES:
        for size, count in samples.items():
            if update == "sequential" and size > 32:
                continue
            # Five values of q across the critical region, which narrows as 1/size.
            for step in range(-2, 3):
                model = Model("MV", round(NEAR_Q_C[update] + 0.1 * step / size, 5), update)
                share = 2 if update == "sequential" else 1  # its q_c need not be as precise
                tasks += ordering_tasks(
                    model, size, samples=count // share, tasks=4 if paper else 1, seed=seed
                )
        for size in (8, 16, 32) if paper else (8, 16):
            for percent in range(60, 94, 2):
                tasks += ordering_tasks(
                    Model("MV", percent / 100, update), size, samples=40, seed=seed
                )
    for size in (8, 16, 32, 48, 64) if paper else (8, 16, 32):
        tasks += ordering_tasks("MV0.8 sequential", size, samples=40, seed=seed)
    for size in (64, 128) if paper else (64,):
        for name in ("MV0.8", "MV0.8 sequential", "MV0.9 sequential"):
            runs = 12 if paper else 4
            tasks += state_tasks(
                name, 0.5, size, steps=3000, runs=runs, seed=seed, starts=["black"]
            )
    return tasks


def _first_order(paper: bool, seed: int) -> list[Task]:
    tasks = []
    for model, p_c in NEAR_P_C.items():
        for size in (8, 16, 32, 64) if paper else (8, 16, 32):
            slowest = (4096 if size < 64 else 1024) if paper else 256
            for dwell in (4, 16, 64, 256, 1024, 4096):
                if dwell <= slowest and (model == "MV0.8" or size == 32):
                    tasks += hysteresis_tasks(model, size, dwell, seed=seed)
        for size in (4, 6, 8, 10, 12) if model == "MV0.8" else (6, 10):
            samples = (4000 if paper else 200) * (4 if size > 8 and model == "MV0.8" else 1)
            tasks += density_tasks(model, p_c, size, samples=samples, tasks=6, seed=seed)
        for size in (64, 128, 256, 512, 1024) if paper else (64, 128, 256):
            steps = 5000 if model == "MV0.8" and paper else 500
            runs = (8 if model == "MV0.8" else 40) if paper else 8
            tasks += state_tasks(model, p_c, size, steps=steps, runs=runs, seed=seed)
        for step in (-8, -6, -4, -3, -2, -1, 1, 2, 3, 4, 6, 8):
            # Start in the phase that this p favours, which is the stable one.
            p, start = round(p_c + step / 200, 5), "black" if step > 0 else "white"
            for size in (64, 512) if paper else (64,):
                tasks += state_tasks(model, p, size, steps=500, runs=8, seed=seed, starts=[start])
    samples = 1000 if paper else 30
    tasks += minority_tasks("MV0.8", 0.5, samples=samples, tasks=48 if paper else 6, seed=seed)
    tasks += minority_tasks(
        *DILUTE_CONTROL, samples=samples // 8, tasks=8 if paper else 4, seed=seed
    )
    return tasks


def _across_q(paper: bool, seed: int) -> list[Task]:
    def curve(model: Model | str, smallest: float, lattices: int) -> list[Task]:
        tasks = []
        for g in _down_to(smallest):
            # Steep gradients are cheap, and they pin down the corrections to scaling.
            samples, count = (lattices, 1) if g >= 1e-3 else (2, lattices // 2)
            height = 4096 if paper and g >= 1e-3 else 2048 if paper else 512
            tasks += _hulls(model, g, count, samples, height, seed)
        return tasks

    tasks = []
    for q in PERCOLATING_Q:
        tasks += curve(Model("MV", q), 1e-4 if paper else 2e-4, 24 if paper else 8)
    for q in CROSSOVER_Q:
        smallest = 5e-5 if q < NEAR_Q_C["synchronous"] else 2e-4
        tasks += curve(Model("MV", q), smallest if paper else 1e-3, 10 if paper else 6)
    tasks += curve(Model("MV", SMOOTH_Q), 5e-4 if paper else 1e-3, 36 if paper else 6)
    if paper:
        for g, lattices in ((2e-4, 16), (1e-4, 8)):
            tasks += _hulls(Model("MV", SMOOTH_Q), g, lattices, 1, 2048, seed)
        for g in (5e-5, 2e-5, 1e-5):
            tasks += _hulls("MV0.6", g, 8, 4, 4096, seed)
    tasks += curve(CRITICAL_MODEL, 2e-5 if paper else 2e-4, 24 if paper else 8)
    return tasks


def _update_order(paper: bool, seed: int) -> list[Task]:
    # The smallest gradient, and the snapshots that each task takes.
    reach = {
        "MV1 sequential": (1e-4, 1),
        "UR1 sequential": (1e-4, 1),
        "UR0.8 sequential": (1e-4, 6),
        "MV0.8 sequential": (2e-5, 4),
        "MV0.9 sequential": (5e-4, 6),
    }
    tasks = []
    for name in SEQUENTIAL_MODELS:
        smallest, samples = reach[name]
        frozen = as_model(name).q == 1
        if not paper:
            smallest = {"MV0.8 sequential": 2e-4, "MV0.9 sequential": 1e-3}.get(name, 5e-4)
        for g in _down_to(smallest):
            count = 16 if frozen else 8 if g >= 1e-3 else 2 if g == smallest else 3
            tasks += replica_hull_tasks(
                name,
                g,
                tasks=count if paper else 4 if frozen else 1,
                samples=samples if paper else min(samples, 2),
                seed=seed,
            )
        # The same hulls from the single-site kernel, which shares no code with the replicas'
        # but the picking of sites.
        gradients = _down_to(5e-4) if name == "MV0.8 sequential" and paper else [5e-3]
        for g in gradients:
            lattices = (32 if frozen else 4) if paper else 4 if frozen else 1
            tasks += _hulls(name, g, 4, lattices, None, seed)
    return tasks
