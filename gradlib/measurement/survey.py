"""Finding a model's front: where it is, how wide, and how slowly it relaxes."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gradlib._checks import check_positive
from gradlib._limits import check_memory
from gradlib.measurement.front import BLOCK, Front, round_up
from gradlib.measurement.window import cautious_run, sample_hull, start
from gradlib.simulation.models import PUBLISHED_THRESHOLDS, Model, as_model
from gradlib.simulation.packed import count_black
from gradlib.simulation.streams import stream_key

PERCOLATION, SMOOTH = 4 / 7, 1 / 4  # the powers of 1 / g with which a front widens

_STEEP = 0.01  # from here up the whole lattice is small enough to search
_FIRST_GUESS = 0.15  # of the width, as a share of the whole lattice
_RATIO = 4  # between the gradients of successive stages
_BLIND_STAGES = 3  # for which a located centre stays well inside the shrinking window
_SLOWING = 1.3  # a growth of the relaxation time from stage to stage that is not mere noise
_WIDE = 50  # columns, from which a front that is not slowing follows percolation's law
_RELAXATIONS = 4  # for which a noisy hull is watched
_STILL_SAMPLES = 4  # of any other
_HEIGHTS = {"synchronous": 1024, "sequential": 256}
_BRIEF_HEIGHT = 12  # correlation lengths
_GAPS = 0.2, 0.02  # in widths: the part of a decay that is timed
_LONGEST_DECAY = 8  # relaxation times, from the start to the second of those gaps


def published_threshold(model: Model) -> float | None:
    """The paper's p_c for this model, if it gives one."""
    published = PUBLISHED_THRESHOLDS.get("IP" if model.independent else model.name)
    return published[0] if published else None


def survey(
    model: Model | str, g: float, *, height: int | None = None, brief: bool = False
) -> Front:
    """Describe the front roughly, with small runs that depend on the model and g alone.

    It starts on the whole lattice at a steep gradient, and follows the front down in stages
    until the rest of the way can be extrapolated. The result only sizes the real runs. It
    gives up as soon as it sees that `height` rows, or the least height, would not fit.
    A `brief` survey uses shorter lattices where they are slow to relax.
    """
    model, g = as_model(model), check_positive("g", g)
    stages = [g]
    while stages[-1] < _STEEP:
        stages.append(stages[-1] * _RATIO)
    known = published_threshold(model)
    # The noise alone takes 1 / (1 - q) steps to visit a site.
    relaxation = 0 if model.independent or model.q == 1 else 1 / (1 - model.q)
    steepest = stages.pop()
    guess = Front(model, steepest, known or 0.5, _FIRST_GUESS / steepest, relaxation)
    front = _measure(guess, brief)
    if known is None and g >= _RATIO * _STEEP:  # too few columns to tell where p_c lies
        return replace(front, centre=survey(model, _STEEP, brief=brief).centre)

    while stages:
        previous, front = front, _measure(_extrapolate(front, stages.pop()), brief)
        slowing = front.relaxation > _SLOWING * previous.relaxation
        exponent = SMOOTH if slowing else PERCOLATION
        _check_feasible(_extrapolate(front, g, exponent), height)
        centred = known is not None or len(stages) <= _BLIND_STAGES
        if not (centred or front.sharp):
            _check_feasible(_extrapolate(front, stages[_BLIND_STAGES], exponent), None)
        if front.sharp or (centred and not slowing and front.width >= _WIDE):
            return _extrapolate(front, g) if stages else front
    return front


def _extrapolate(front: Front, g: float, exponent: float = PERCOLATION) -> Front:
    ratio = min(front.g / g, 1e100)  # keeps every size finite, to be refused later
    if front.sharp:  # the two phases are mirror images, so they balance at p = 1/2
        return Front(front.model, g, 0.5, front.width * ratio**SMOOTH, front.relaxation * ratio)
    return replace(front, g=g, width=front.width * ratio**exponent)


def _check_feasible(front: Front, height: int | None) -> None:
    columns = 2 * front.half_window
    if front.model.independent:
        check_memory(columns, f"{front.model} at g = {front.g:g}, on {columns:.3g} columns,")
    else:
        front.check_size(height or front.least_height, columns)


def _height(front: Front, brief: bool) -> int:
    if not (brief and front.relaxation):
        return max(front.least_height, _HEIGHTS[front.model.update])
    block = BLOCK if front.model.update == "synchronous" else 64
    return round_up(_BRIEF_HEIGHT * front.correlation_length, block)


@lru_cache(maxsize=1024)
def _measure(guess: Front, brief: bool) -> Front:
    model, g = guess.model, guess.g
    if guess.relaxation:
        guess = replace(guess, relaxation=_relaxation_time(guess, _height(guess, brief)))
    samples = [
        sample_hull(
            guess,
            height=_height(guess, brief),
            key=stream_key(index, "survey", model, g),
            relaxations=_RELAXATIONS,
        )
        for index in range(1 if guess.relaxation else _STILL_SAMPLES)
    ]
    _, length, sum_x, sum_xx = np.sum(samples, axis=0, dtype=float).tolist()
    mean = sum_x / length
    located = 0.5 if guess.sharp else min(max(guess.centre + g * mean, 0), 1)
    width = math.sqrt(max(sum_xx / length - mean**2, 0))
    return replace(guess, centre=published_threshold(model) or located, width=width)


def _relaxation_time(front: Front, height: int) -> float:
    """Time how fast an all-white and an all-black lattice merge under the same noise.

    The rules are monotone, so a lattice started anywhere else stays between these two. Their
    gap therefore bounds the memory of every start. The late part of its decay is timed.
    """
    run, x = cautious_run(front, height), front.window()
    front.check_size(height, len(x), copies=2)
    key = stream_key(0, "relaxation", front.model, front.g)
    white, black = (start(run, x, key, state) for state in ("white", "black"))
    marks = []
    for fraction in _GAPS:
        while True:
            for strip in (white, black):
                strip.advance(1 + strip.time // 16)
            gap = int(count_black(black.words).sum() - count_black(white.words).sum())
            if gap <= fraction * height * max(front.width, 1):
                marks.append((white.time, math.log(gap + 1)))
                break
    (early, early_gap), (late, late_gap) = marks
    # A steep gradient pushes the two together at a steady speed, so that the gap shuts
    # abruptly. The time it took to get there is then the safer guide.
    decay = (late - early) / max(early_gap - late_gap, 1)
    return max(decay, late / _LONGEST_DECAY, 1)
