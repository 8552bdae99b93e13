"""Hulls and density profiles of the rules in `models`."""

from typing import Any

import numpy as np

from gradlib.geometry.hull import hull_sums
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.packed import count_black, pack
from gradlib.simulation.replicas import Replicas
from gradlib.simulation.streams import stream_key
from gradlib.study.tasks import experiment
from gradpaper.other_models.models import model_named

GROUPS = 16  # of replicas, each of which counts as one sample


@experiment("rule-hull", version=1)
def rule_hull(
    *,
    seed: int,
    rule: str,
    g: float,
    origin: float,
    half_window: int,
    height: int,
    start: str,
    burn_in: int,
    spacing: int,
    snapshots: int,
) -> dict[str, Any]:
    """``sums[half of the run][sample]`` holds rows, steps, and the sums of x and x².

    A sequential rule runs as 64 replicas and a synchronous one as one lattice, since those are
    the faster engines. x counts from the column where p is `origin`.
    """
    model, key = model_named(rule), stream_key(seed, "rule-hull", rule, g, height)
    p = np.clip(origin + g * np.arange(-half_window, half_window), 0, 1)
    engine: Replicas | Strip
    if model.update == "sequential":
        engine = Replicas(model, p, height=height, key=key, start=start)
    else:
        engine = Strip(model, p, height=height, key=key, first_column=-half_window, start=start)
    beyond = pack(np.ones((height, 1), bool))  # so that even a stray white finger has an end

    engine.advance(burn_in)
    hulls = []
    for _ in range(snapshots):
        engine.advance(spacing)
        for words in engine.packed() if isinstance(engine, Replicas) else [engine.words]:
            hulls.append(hull_sums(np.vstack([words, beyond]), height).shifted(-half_window))
    samples = min(GROUPS, len(hulls) // snapshots)
    sums = np.array([(height, *hull[:3]) for hull in hulls])
    return {
        "sums": sums.reshape(2, snapshots // 2, samples, -1, 4).sum(axis=(1, 3)),
        "min_x": min(hull.min_x for hull in hulls),
        "max_x": max(hull.max_x for hull in hulls),
    }


@experiment("voter-profile", version=1)
def voter_profile(
    *, seed: int, p: list[float], height: int, burn_in: int, snapshots: int
) -> dict[str, Any]:
    """``black[sample][column]`` counts the black ones among `sites` sites of the voter model."""
    key = stream_key(seed, "voter-profile", p, height)
    replicas = Replicas(model_named("voter"), p, height=height, key=key)
    replicas.advance(burn_in)
    black = np.zeros((GROUPS, len(p)), np.int64)
    for _ in range(snapshots):
        replicas.advance(4)
        counts = np.array([count_black(words) for words in replicas.packed()])
        black += counts.reshape(GROUPS, -1, len(p)).sum(axis=1, dtype=np.int64)
    return {"black": black, "sites": snapshots * height * len(counts) // GROUPS}
