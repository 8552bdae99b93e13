"""Finding a model's front: where it is, how wide, and how slowly it relaxes."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gradlib._checks import check_positive
from gradlib._limits import check_memory
from gradlib.measurement.front import BLOCK, Front, round_up
from gradlib.measurement.relaxation import LONGEST_DECAY, NEAR, relaxation_time
from gradlib.measurement.window import Run, cautious_run, freeze, sample_hull, start
from gradlib.simulation.dynamics import NeverSettles, Strip
from gradlib.simulation.functions import PROBES
from gradlib.simulation.models import PUBLISHED_THRESHOLDS, Model, as_model
from gradlib.simulation.streams import stream_key

_PERCOLATION, _SMOOTH = 4 / 7, 1 / 4  # the powers of 1 / g with which a front widens

_STEEP = 0.01  # from here up the whole lattice is small enough to search
_FIRST_GUESS = 0.15  # of the width, as a share of the whole lattice
_RATIO = 4  # between the gradients of successive stages
_BLIND_STAGES = 3  # for which a located centre stays well inside the shrinking window
_SLOWING = 1.3  # a growth of the relaxation time from stage to stage that is not mere noise
_SHARP_BELOW = 1e-3  # at steeper gradients a critical majority vote is as slow as a sharp one
_SHARP_RELAXATION = 0.5  # times 1 / g
_SHARP_SLOWING = 2.5  # a sharp front slows by the whole ratio, and others by less
_SHARP_LENGTH = 3  # widths, that news spreads along a sharp front; along a critical one, 2
_WIDE = 50  # columns, from which a front that is not slowing follows percolation's law
_RELAXATIONS = 4  # for which a noisy hull is watched
_STILL_SAMPLES = 4  # of any other
_HEIGHTS = {"synchronous": 1024, "sequential": 256}
_BRIEF_HEIGHTS = {"synchronous": BLOCK, "sequential": BLOCK // 2}
_CHASES = 6  # surveys at one gradient, of a front that is not where it was expected
_TRIAL_SIZE, _TRIAL_STEPS, _TRIAL_DENSITY = 64, 200, 0.75  # of the tori that show the direction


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
    A `brief` survey uses shorter lattices where they are slow to relax. That of a function
    always is, and raises `NoFront` or `NeverSettles` if there is nothing to measure. Both
    kinds fix bits of `simulate`, and the full one those of the archive.
    """
    model, g = as_model(model), check_positive("g", g)
    stages = [g]
    while stages[-1] < _STEEP:
        stages.append(stages[-1] * _RATIO)
    known, brief = published_threshold(model), brief or not model.built_in
    front = _locate(_first_guess(model, stages.pop()), brief)
    if known is None and g >= _RATIO * _STEEP:  # too few columns to tell where p_c lies
        return replace(front, centre=survey(model, _STEEP, brief=brief).centre)

    while stages:
        previous, front = front, _locate(_extrapolate(front, stages.pop()), brief)
        if brief:
            slower = front.relaxation > _SHARP_SLOWING * previous.relaxation
            stiff = front.diffusion_length > _SHARP_LENGTH * front.width
            front = replace(front, sharp=slower and stiff)
        slowing = front.relaxation > _SLOWING * previous.relaxation
        exponent = _SMOOTH if slowing else _PERCOLATION
        _check_feasible(_extrapolate(front, g, exponent), height)
        centred = known is not None or len(stages) <= _BLIND_STAGES
        if not (centred or _symmetric(front)):
            _check_feasible(_extrapolate(front, stages[_BLIND_STAGES], exponent), None)
        certain = not brief or previous.sharp or len(stages) <= 1
        if (_symmetric(front) and certain) or (centred and not slowing and front.width >= _WIDE):
            return _extrapolate(front, g) if stages else front
    return front


def _first_guess(model: Model, g: float) -> Front:
    # The noise alone takes 1 / (1 - q) steps to visit a site.
    relaxation = 0 if model.independent or model.q == 1 else 1 / (1 - model.q)
    guess = Front(model, g, published_threshold(model) or 0.5, _FIRST_GUESS / g, relaxation)
    if model.built_in or model.independent:
        return guess
    guess = replace(guess, bounded=False, direction=_direction(model))
    return guess if relaxation or _freezes(guess) else replace(guess, relaxation=1)


def _direction(model: Model) -> int:
    """-1 if the rule is whiter at p = 1 than at p = 0, under the same noise, and otherwise 1."""
    counts = []
    for p in 0, 1:
        density = np.full(_TRIAL_SIZE, _TRIAL_DENSITY)
        torus = Strip(model, density, height=_TRIAL_SIZE, key=0, periodic_x=True)
        torus.set_p(np.full(_TRIAL_SIZE, p))
        torus.advance(_TRIAL_STEPS)
        counts.append(torus.black_count())
    return -1 if counts[1] < counts[0] else 1


def _freezes(guess: Front) -> bool:
    """Whether a rule with q = 1 is to be frozen from the random start, or to forget its start."""
    model = guess.model
    if model.deterministic or not np.ptp(model.chances(PROBES), axis=0).any():
        return True  # it has no noise to forget by, or only its start knows of the gradient
    run = cautious_run(guess, _TRIAL_SIZE)
    try:
        freeze(start(run, guess.window(), np.uint64(0), "black"))
    except NeverSettles:
        return False
    return True


def _symmetric(front: Front) -> bool:
    """Whether the two phases are mirror images, so that they balance at p = 1/2."""
    return front.sharp and front.model.built_in


def _extrapolate(front: Front, g: float, exponent: float = _PERCOLATION) -> Front:
    ratio = min(front.g / g, 1e100)  # keeps every size finite, to be refused later
    if front.sharp:
        centre = 0.5 if _symmetric(front) else front.centre
        front, exponent = (
            replace(front, centre=centre, relaxation=front.relaxation * ratio),
            _SMOOTH,
        )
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
    return round_up(front.fewest_rows, _BRIEF_HEIGHTS[front.model.update])


def _locate(guess: Front, brief: bool) -> Front:
    """`_measure`, again from where the front was found if it may still have been on its way."""
    for _ in range(_CHASES):
        front = _measure(guess, brief)
        columns = abs(front.centre - guess.centre) / guess.g
        if guess.model.built_in or not guess.relaxation or columns < NEAR * (guess.width + 1):
            return front
        guess = replace(front, width=max(front.width, guess.width))
    raise NeverSettles(f"{guess.model} never settles: at g = {guess.g:g} its front keeps moving")


@lru_cache(maxsize=1024)
def _measure(guess: Front, brief: bool) -> Front:
    model, g = guess.model, guess.g
    if guess.relaxation:
        guess = replace(guess, relaxation=relaxation_time(guess, _height(guess, brief)))
        if model.rule == "MV" and not brief:
            slow = g <= _SHARP_BELOW and g * guess.relaxation > _SHARP_RELAXATION
            guess = replace(guess, sharp=slow)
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
    located = min(max(guess.centre + guess.direction * g * mean, 0), 1)
    located = 0.5 if _symmetric(guess) else located
    width = math.sqrt(max(sum_xx / length - mean**2, 0))
    return replace(guess, centre=published_threshold(model) or located, width=width)


def survey_run(front: Front) -> Run:
    """A run that costs about as much as the last stage of a brief survey."""
    return cautious_run(front, _height(front, brief=True), _RELAXATIONS + 2 * LONGEST_DECAY)
