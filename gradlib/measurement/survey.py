"""Finding a model's front: where it is, how wide, and how slowly it relaxes."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gradlib._checks import check_positive
from gradlib._limits import check_memory
from gradlib.measurement.window import Front, sample_hull
from gradlib.simulation.dynamics import Strip
from gradlib.simulation.models import PUBLISHED_THRESHOLDS, Model, as_model
from gradlib.simulation.streams import stream_key

_STEEP = 0.01  # from here up the whole lattice is small enough to search
_RATIO = 4  # between the gradients of successive stages
_BLIND_STAGES = 3  # for which a located centre stays well inside the shrinking window


def published_threshold(model: Model) -> float | None:
    """The paper's p_c for this model, if it gives one."""
    published = PUBLISHED_THRESHOLDS.get("IP" if model.independent else model.name)
    return published[0] if published else None


def survey(model: Model | str, g: float, *, height: int | None = None) -> Front:
    """Describe the front roughly, with small runs that depend on the model and g alone.

    It starts on the whole lattice at a steep gradient, and follows the front down in stages
    until the rest of the way can be extrapolated. The result only sizes the real runs. It
    gives up as soon as it sees that `height` rows, or the least height, would not fit.
    """
    model, g = as_model(model), check_positive("g", g)
    stages = [g]
    while stages[-1] < _STEEP:
        stages.append(stages[-1] * _RATIO)
    known = published_threshold(model)
    # The noise alone takes 1 / (1 - q) steps to visit a site.
    relaxation = 0 if model.independent or model.q == 1 else 1 / (1 - model.q)
    steepest = stages.pop()
    front = _measure(Front(model, steepest, known or 0.5, 0.15 / steepest, relaxation))
    if known is None and g >= _RATIO * _STEEP:  # too few columns to tell where p_c lies
        return replace(front, centre=survey(model, _STEEP).centre)

    while stages:
        previous, front = front, _measure(_extrapolate(front, stages.pop()))
        slowing = front.relaxation > 1.3 * previous.relaxation
        exponent = 1 / 4 if slowing else 4 / 7
        _check_feasible(_extrapolate(front, g, exponent), height)
        centred = known is not None or len(stages) <= _BLIND_STAGES
        if not (centred or front.sharp):
            _check_feasible(_extrapolate(front, stages[_BLIND_STAGES], exponent), None)
        if front.sharp or (centred and not slowing and front.width >= 50):
            return _extrapolate(front, g) if stages else front
    return front


def _extrapolate(front: Front, g: float, exponent: float = 4 / 7) -> Front:
    ratio = min(front.g / g, 1e100)
    if front.sharp:  # the two phases are mirror images, so they balance at p = 1/2
        return Front(front.model, g, 0.5, front.width * ratio**0.25, front.relaxation * ratio)
    return replace(front, g=g, width=front.width * ratio**exponent)


def _check_feasible(front: Front, height: int | None) -> None:
    columns = 2 * front.half_window
    if front.model.independent:
        check_memory(columns, f"{front.model} at g = {front.g:g}, on {columns:.3g} columns,")
    else:
        front.check_size(height or front.least_height, columns)


def _survey_height(front: Front) -> int:
    return max(front.least_height, 1024 if front.model.update == "synchronous" else 256)


@lru_cache(maxsize=1024)
def _measure(guess: Front) -> Front:
    model, g = guess.model, guess.g
    if guess.relaxation:
        guess = replace(guess, relaxation=_relaxation_time(guess))
    samples = [
        sample_hull(
            guess,
            height=_survey_height(guess),
            key=stream_key(index, "survey", model, g),
            relaxations=4,
        )
        for index in range(1 if guess.relaxation else 4)
    ]
    _, length, sum_x, sum_xx = np.sum(samples, axis=0, dtype=float).tolist()
    mean = sum_x / length
    located = 0.5 if guess.sharp else min(max(guess.centre + g * mean, 0), 1)
    width = math.sqrt(max(sum_xx / length - mean**2, 0))
    return replace(guess, centre=published_threshold(model) or located, width=width)


def _relaxation_time(front: Front) -> float:
    """Time how fast an all-white and an all-black lattice merge under the same noise.

    The rules are monotone, so a lattice started anywhere else stays between these two. Their
    gap therefore bounds the memory of every start. The late part of its decay is timed.
    """
    x, height = front.window(), _survey_height(front)
    front.check_size(height, len(x), copies=2)
    key = stream_key(0, "relaxation", front.model, front.g)
    white, black = (
        Strip(front.model, front.p(x), height=height, key=key, first_column=x[0], start=start)
        for start in ("white", "black")
    )
    marks = []
    for fraction in (0.2, 0.02):
        while True:
            for strip in (white, black):
                strip.advance(1 + strip.time // 16)
            gap = black.black_count() - white.black_count()
            if gap <= fraction * height * max(front.width, 1):
                marks.append((white.time, math.log(gap + 1)))
                break
    (early, early_gap), (late, late_gap) = marks
    # A steep gradient pushes the two together at a steady speed, so that the gap shuts
    # abruptly. The time it took to get there is then the safer guide.
    decay = (late - early) / max(early_gap - late_gap, 1)
    return max(decay, late / 8, 1)
