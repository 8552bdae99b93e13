"""The tasks of the Edwards-Wilkinson chapters. The experiments themselves are in `fronts`."""

import math
from dataclasses import astuple

from gradlib._checks import check_choice, check_int, check_positive, check_probability
from gradlib.study.tasks import SEEDS, Task
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.experiments import spacing

# The coefficients with which Eq. 6 itself is run: round numbers of the lattice's size.
KNOWN = EdwardsWilkinson(D=0.15, E=0.9, F2=0.55)
CONTROL_G, CONTROL_KPZ = 2e-4, 0.02
FREE = 1e-7  # a gradient that holds nothing back within any run here


def _repeat(name: str, tasks: int, seed: int, cost: float, **parameters: object) -> list[Task]:
    count = check_int("tasks", tasks, minimum=1)
    return [Task(name, parameters, seed + index, cost) for index in range(count)]


def _half_window(g: float, steps: float = math.inf) -> int:
    """Room for 4.5 widths of the MV0.8 front, and for its overhangs."""
    return 8 + math.ceil(2.9 * min(1 / check_positive("g", g), 2 * steps) ** 0.25)


def lattice_tasks(
    g: float, *, tasks: int, snapshots: int, seed: int, length: int = 2048
) -> list[Task]:
    """Watch the modes of the MV0.8 front, after a burn-in of three relaxation times."""
    half, burn_in = _half_window(g), math.ceil(3.5 / g)
    cost = 2.5e-10 * length * half * (burn_in + snapshots * (spacing(g) + 8))
    sizes = {"length": length, "half_window": half, "burn_in": burn_in, "snapshots": snapshots}
    return _repeat("lattice-modes", tasks, seed, cost, g=g, **sizes)


def solid_on_solid_tasks(
    g: float, *, tasks: int, snapshots: int, seed: int, r: float = 0.2
) -> list[Task]:
    """Watch the solid-on-solid model, on at least 14 correlation lengths."""
    burn_in = math.ceil(2.5 / (check_positive("r", r) * check_positive("g", g)))
    length = max(512, 2 ** math.ceil(math.log2(10 / math.sqrt(g))))
    cost = 1.5e-9 * length * (burn_in + snapshots * spacing(g)) + 5e-5 * snapshots
    sizes = {"length": length, "burn_in": burn_in, "snapshots": snapshots}
    return _repeat("solid-on-solid-modes", tasks, seed, cost, r=r, g=g, **sizes)


def equation_tasks(
    equation: EdwardsWilkinson, g: float, *, tasks: int, snapshots: int, seed: int, kpz: float = 0
) -> list[Task]:
    """Watch Eq. 6 exactly as `lattice_tasks` watches the lattice."""
    cost = snapshots * (1e-3 if kpz else 1.5e-4)
    model = {"coefficients": astuple(equation), "kpz": float(kpz), "g": check_positive("g", g)}
    return _repeat("equation-modes", tasks, seed, cost, **model, length=2048, snapshots=snapshots)


def width_tasks(
    equation: EdwardsWilkinson, g: float, length: int, *, precision: float, seed: int
) -> list[Task]:
    """Measure the width of Eq. 6 to about this relative error.

    The modes that are left out hold under 0.1% of the width.
    """
    spans = check_positive("length", length) / float(equation.correlation_length(g))
    modes = 2 ** math.ceil(math.log2(max(512, 128 * spans)))
    snapshots = max(32, round(min(0.1, 0.5 / spans) / check_positive("precision", precision) ** 2))
    sizes = {"length": length, "modes": modes, "snapshots": snapshots}
    cost = 1.5e-7 * modes * snapshots
    return _repeat("equation-width", 1, seed, cost, coefficients=astuple(equation), g=g, **sizes)


def release_tasks(
    g: float, steps: int, *, tasks: int, seed: int, offset: int = 0, length: int = 8192
) -> list[Task]:
    """Release two flat MV0.8 fronts in each task, one at `offset` and one at ``-offset``."""
    half = _half_window(g, check_int("steps", steps, minimum=1))
    cost = 2e-10 * length * (steps + 8) * (2 * half + abs(offset))
    sizes = {"steps": steps, "length": length, "half_window": half, "samples": 2}
    return _repeat("lattice-release", tasks, seed, cost, g=g, offset=offset, **sizes)


def census_tasks(q: float, *, tasks: int, snapshots: int, seed: int, g: float = 1e-3) -> list[Task]:
    """Count overhangs and islands in the majority vote with this q, from 0.8 to 0.99."""
    if not 0.8 <= check_probability("q", q) <= 0.99:
        raise ValueError(f"q must be from 0.8 to 0.99, got {q}")
    half, burn_in = _half_window(g), round(1 / ((1 - q) * g))
    cost = 4e-7 * half * (burn_in + 300 * snapshots)
    sizes = {"length": 2048, "half_window": half, "burn_in": burn_in, "snapshots": snapshots}
    return _repeat("lattice-census", tasks, seed, cost, q=q, g=g, **sizes)


def plan(preset: str) -> list[Task]:
    """Every task of this topic."""
    seed = SEEDS[check_choice("preset", preset, ("quick", "paper"))]
    paper = preset == "paper"
    runs, tasks = 16 if paper else 6, []

    # g -> (lattices, snapshots)
    lattices = {
        1e-3: (16, 1000),
        5e-4: (16, 1200),
        2e-4: (32, 900),
        1e-4: (32, 900),
        5e-5: (16, 900),
    }
    for g, (count, snapshots) in (lattices if paper else {1e-3: (6, 300), 2e-4: (6, 300)}).items():
        tasks += lattice_tasks(g, tasks=count, snapshots=snapshots, seed=seed)
    for n in range(8 if paper else 5):
        snapshots = (2500 if n < 7 else 1250) if paper else 800
        tasks += solid_on_solid_tasks(1e-2 / 2**n, tasks=runs, snapshots=snapshots, seed=seed)
    for kpz in (0, CONTROL_KPZ):
        tasks += equation_tasks(
            KNOWN, CONTROL_G, tasks=runs, snapshots=1500 if paper else 300, seed=seed, kpz=kpz
        )
    for g in (1e-2, 1e-3, 1e-4):
        for length in (16, 64, 256, 1024):
            tasks += width_tasks(KNOWN, g, length, precision=0.002 if paper else 0.01, seed=seed)
    for g in (1e-3, FREE):
        for steps in (2**n for n in range(5, 14 if paper else 11)):
            tasks += release_tasks(g, steps, tasks=runs, seed=seed)
    for g, offset in {1e-4: 60, 1e-5: 120}.items() if paper else [(1e-4, 60)]:
        tasks += release_tasks(
            g, round(0.5 / g), tasks=runs // 2, seed=seed, offset=offset, length=2048
        )
    for q in (0.8, 0.85, 0.9, 0.95, 0.975):
        tasks += census_tasks(q, tasks=runs // 2, snapshots=100 if paper else 10, seed=seed)
    return tasks
