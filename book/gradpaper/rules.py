"""The rules that give a claim its verdict. Each accepts and rejects at three standard errors."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from gradlib.analysis.estimates import Estimate
from gradlib.study.verdicts import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, TEST, Claim

SIGMAS = 3


def agrees(measured: Estimate, claimed: Estimate | float, *, rival: float) -> bool | None:
    """False if `measured` is over three combined errors from `claimed`.

    Otherwise True if it also rules out `rival`, the nearest serious alternative: both values must
    lie more than three of our errors from it. A large error bar gives None, never agreement.
    """
    if not (math.isfinite(measured.value) and math.isfinite(measured.error)):
        return None
    if measured.sigmas_from(claimed) > SIGMAS:
        return False
    value = claimed.value if isinstance(claimed, Estimate) else claimed
    return min(abs(measured.value - rival), abs(value - rival)) > SIGMAS * measured.error or None


def refutation(
    measured: Estimate, denied: Estimate | float, *, instead: float, sigmas: float = SIGMAS
) -> bool | None:
    """Whether `measured` rules out `denied`. False if it rules out only the claim's own value."""
    if measured.sigmas_from(denied) > sigmas:
        return True
    return False if measured.sigmas_from(instead) > sigmas else None


def exceeds(measured: Estimate, bound: Estimate | float, sigmas: float = SIGMAS) -> bool | None:
    """Whether `measured` is above `bound`, or None if the two cannot be told apart."""
    if not measured.sigmas_from(bound) > sigmas:
        return None
    return measured.value > (bound.value if isinstance(bound, Estimate) else bound)


def inside(measured: Estimate, low: float, high: float) -> bool | None:
    """Whether `measured` is between two bounds, or None if it is within three errors of one."""
    below_high = exceeds(Estimate(high, 0), measured)
    return all_of([exceeds(measured, low), below_high])


def within(ratios: Iterable[Estimate], tolerance: float) -> bool | None:
    """Whether all ratios are 1 to this tolerance, or None if the errors leave that open."""
    return all_of(inside(ratio, 1 - tolerance, 1 + tolerance) for ratio in ratios)


def all_of(outcomes: Iterable[bool | None]) -> bool | None:
    """False if one fails, True if there are some and all hold, and otherwise None."""
    found = set(outcomes)
    return False if False in found else True if found == {True} else None


def judge(
    id: str,
    statement: str,
    holds: bool | None,
    *,
    paper: str,
    criterion: str,
    chapter: str,
    measured: Estimate | None = None,
    extension: bool = False,
    role: str = TEST,
) -> Claim:
    """The verdict by a criterion of the caller's. `holds` is None if the data cannot tell."""
    if not (holds is None or isinstance(holds, bool | np.bool_)):
        raise TypeError(f"holds must be True, False or None, got {holds!r}")
    verdict = INCONCLUSIVE if holds is None else REPRODUCED if holds else NOT_REPRODUCED
    value = error = None
    if measured is not None and math.isfinite(measured.value):  # JSON has no NaN or infinity
        value, error = measured.value, measured.error if math.isfinite(measured.error) else None
    return Claim(id, statement, paper, value, error, criterion, verdict, chapter, extension, role)


def _as_printed(value: float, error: float = 0) -> str:
    """A reference value with no more digits than its source gives.

    >>> _as_printed(0.59274, 1e-5), _as_printed(0.5, 0.012), _as_printed(4 / 7), _as_printed(0.8)
    ('0.59274(1)', '0.500(12)', '4/7', '0.8')
    """
    if 0 < error < 1:
        decimals = np.format_float_positional(error, 2, fractional=False, trim="-")[2:]
        return f"{value:.{len(decimals)}f}({decimals.lstrip('0')})"
    if error or not math.isfinite(value):
        return str(Estimate(value, error))
    fraction, short = Fraction(value).limit_denominator(100), f"{value:.6g}"
    return str(fraction) if float(fraction) == value != float(short) else short


def compare(
    id: str,
    statement: str,
    measured: Estimate,
    *,
    paper: float,
    paper_error: float = 0,
    rival: float,
    chapter: str,
    paper_text: str | None = None,
    extension: bool = False,
    role: str = TEST,
) -> Claim:
    """The verdict on a number, by `agrees`."""
    claimed, other = _as_printed(paper, paper_error), _as_printed(rival)
    return judge(
        id,
        statement,
        agrees(measured, Estimate(paper, paper_error), rival=rival),
        paper=paper_text or claimed,
        criterion=f"within {SIGMAS}σ of {claimed}, and precise enough to rule out {other}",
        chapter=chapter,
        measured=measured,
        extension=extension,
        role=role,
    )
