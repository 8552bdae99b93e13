"""The cheapest unbiased runs for a given precision, and what they cost.

The measurements use these. `window.cautious_run` is the generous plan of `simulate` and the
archive, whose bits must not change, so only the numbers here are free to be tuned.
"""

import math
from dataclasses import replace

from gradlib._limits import available_memory
from gradlib.geometry.independent import WALKERS
from gradlib.measurement.front import BLOCK, Front, round_up
from gradlib.measurement.window import Run
from gradlib.simulation.dynamics import strip_bytes
from gradlib.simulation.replicas import REPLICAS

FEWEST_LATTICES = 24  # enough to know the error bar itself to 15%

_FINEST = 1e-9  # a precision far out of reach, which only keeps the plan finite
_MOST_REPLICA_SITES = 2**23  # 200 MB
_LONGEST_WALK = 1e13  # steps in one sample: days on one core

_FOLDING = 3 / 4  # a percolation hull has width to this power steps in each row
_ONE_OVER_NU = 3 / 4  # and is renewed when this power of 1 / width of the sites change
_SHARP_BURN_IN = 2.5  # relaxation times, after which the width lacks under 1e-3

# These only trade one cost against another.
_VARIANCE = 0.3  # of ln(width) from one hull, times its rows over its width
_REACH = 3.7  # widths from the centre, which one hull in a hundred passes
_NOISY_REACH = 4.5  # a lattice that is watched for long has more chances
_SPARE_COLUMNS = 6  # since narrow hulls have long tails
_MARGIN = 2  # columns that a hull must leave free
_LOOKS_PER_MEMORY = 4
_SURPLUS = 1.25  # since watching for longer costs less than another burn-in
_LONGEST_WATCH = 12  # burn-ins
_REPLICA_BLOCK = 16  # rows
_TALL = 4096  # rows, beyond which the engine gains nothing
_TALL_WALK = 40  # widths
_WIDE_WALK = 40  # columns, from which walking in step repays its compiling
_STEPS_PER_LOOK = 2  # what a walk costs on a large lattice
_OVERHEAD = 200_000  # site updates that cost as much as Python does for each look

# The nominal core: a row of a hull over its folding, a look, and a built-in or function's update.
_NS_TO_WALK, _NS_TO_LOOK = 30, 1e5
_NS_TO_UPDATE = {"synchronous": (0.11, 0.2), "sequential": (5, 5), "replicas": (0.25, 0.45)}
_FREEZING_STEPS = {"synchronous": 12, "sequential": 36}
_CACHED_SITES = 1e6  # of replicas, at which random picks take twice as long


def rows_for(front: Front, variance: float, precision: float) -> float:
    """The rows to look at in all, if a stretch one width long has this relative variance."""
    return variance * max(front.width, 1) / min(max(precision, _FINEST), 1) ** 2


def plan(front: Front, precision: float) -> tuple[Run, float]:
    """A run that suits this precision of the width, and about how many of them it will take."""
    width = max(front.width, 1)
    reach = _NOISY_REACH if front.relaxation else _REACH
    half = math.ceil(reach * width + _SPARE_COLUMNS + front.healing)
    walk = front.model.independent
    sequential = front.model.update == "sequential" and not walk
    replicas = sequential and front.fewest_rows * 2 * half < _MOST_REPLICA_SITES
    lattices, block = (REPLICAS, _REPLICA_BLOCK) if replicas else (FEWEST_LATTICES, BLOCK)
    height = round_up(front.fewest_rows, block)
    together = REPLICAS if replicas else WALKERS if walk and width > _WIDE_WALK else 1
    run = Run(front, height, half, _MARGIN + front.healing, front.burn_in, lattices=together)
    rows = rows_for(front, _VARIANCE, precision)

    if front.relaxation:
        # A hull that is wider than news can spread is renewed by the change of a few sites.
        memory = front.relaxation * (front.diffusion_length / width) ** _ONE_OVER_NU
        look = _STEPS_PER_LOOK + _OVERHEAD / (height * 2 * half)
        spacing = math.ceil(max(look, min(memory, front.relaxation) / _LOOKS_PER_MEMORY))
        rows *= max(1, memory / spacing)
        burn_in = math.ceil(_SHARP_BURN_IN * front.relaxation) if front.sharp else front.burn_in
        snapshots = min(_SURPLUS * rows / lattices / height, _LONGEST_WATCH * burn_in / spacing)
        run = replace(run, burn_in=burn_in, snapshots=max(1, round(snapshots)), spacing=spacing)

    tallest: float = BLOCK if replicas else _TALL
    if walk:  # finding the hull costs as much as walking a width of it
        tallest = max(tallest, _TALL_WALK * width)
    taller = block * int(min(rows / lattices / run.snapshots, tallest) / block)
    run = replace(run, height=max(height, taller))
    return run, rows / run.rows


def fewest_runs(run: Run) -> int:
    """The runs that hold enough lattices for an error bar."""
    return math.ceil(FEWEST_LATTICES / run.lattices)


def work(run: Run) -> float:
    """What one lattice of a run costs, in seconds of a nominal core. No clock is read."""
    front, model = run.front, run.front.model
    walked = run.snapshots * max(front.width, 1) ** _FOLDING * _NS_TO_WALK
    columns = 0 if model.independent else len(front.window(run.half))
    steps: float = run.burn_in + (run.snapshots - 1) * run.spacing or _FREEZING_STEPS[model.update]
    if run.replicas:
        steps *= 1 + run.height * columns / _CACHED_SITES
    engine = "replicas" if run.replicas else model.update
    updated = columns * steps * _NS_TO_UPDATE[engine][not model.built_in]
    return 1e-9 * (run.height * (walked + updated) + run.snapshots * _NS_TO_LOOK)


def workers_that_fit(run: Run, workers: int) -> int:
    """How many threads, up to `workers`, have the memory for one run each."""
    front = run.front
    if not front.model.independent:
        each = strip_bytes(run.height, len(front.window(run.half))) * run.lattices
        return max(1, min(workers, int(available_memory() / each)))
    if run.height * front.width**_FOLDING > _LONGEST_WALK:
        raise ValueError(f"g = {front.g:g} is too small: one hull would take days to walk")
    return workers
