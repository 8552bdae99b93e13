"""The verdicts on freezing, thresholds and the hull's exponents."""

from gradlib.simulation.models import PAPER_MODELS, PUBLISHED_THRESHOLDS, THE_FOUR
from gradlib.study.tasks import Results
from gradlib.study.verdicts import Claim
from gradpaper.hull.findings import (
    IP_THRESHOLD,
    HullCurve,
    exponent_ratio,
    hull_curve,
    hull_exponents,
    length_exponent_between,
    nu_from_length,
    nu_from_width,
)
from gradpaper.hull.freezing import freezing_claims
from gradpaper.hull.threshold import extrapolate_centre
from gradpaper.rules import SIGMAS, compare, judge


def _percolation_claims(curve: HullCurve) -> list[Claim]:
    model, (a, b) = curve.model, hull_exponents(curve)
    nu = "{} gives percolation's ν = 4/3 from its hull's {}".format
    rows = [  # the rivals are the exponents of a sharp front, and the Ising model's ν
        (f"width-exponent/{model}", f"The {model} hull's width grows as g^(-4/7)", a, 4, 7, 1 / 4),
        (f"length-exponent/{model}", f"The {model} hull's length grows as g^(-3/7)", b, 3, 7, 0),
        (f"nu/{model}/width", nu(model, "width"), nu_from_width(a), 4, 3, 1),
        (f"nu/{model}/length", nu(model, "length"), nu_from_length(b), 4, 3, 1),
    ]
    return [
        compare(id, text, ours, paper=n / d, paper_text=f"{n}/{d}", rival=rival, chapter="hull")
        for id, text, ours, n, d, rival in rows
    ]


def _sharp_front_claims(curve: HullCurve) -> list[Claim]:
    a, b = hull_exponents(curve)
    ratio = exponent_ratio(a, b)
    return [
        compare(
            "width-exponent/MV0.8",
            "The MV0.8 hull's width grows as g^(-1/4)",
            a,
            paper=0.25,
            paper_error=0.004,
            rival=4 / 7,
            chapter="hull",
        ),
        compare(
            "length-exponent/MV0.8",
            "Between g = 1e-4 and 5e-5, the MV0.8 hull's length grows as g^(-0.0074)",
            length_exponent_between(curve, 5e-5, 1e-4),
            paper=0.0074,
            paper_error=0.0001,
            rival=0,
            chapter="hull",
        ),
        compare(
            "length-exponent/MV0.8/limit",
            "That exponent tends to 0 with g",
            b,
            paper=0,
            rival=0.0074,
            chapter="hull",
        ),
        judge(
            "nu/MV0.8",
            "For MV0.8 the ratio b/a is not percolation's 3/4",
            True if ratio.sigmas_from(3 / 4) > 5 else False if ratio.error < 0.05 else None,
            paper="not 3/4",
            criterion="more than 5σ from 3/4",
            chapter="hull",
            measured=ratio,
        ),
    ]


def _threshold_claims(curves: dict[str, HullCurve]) -> list[Claim]:
    p_c = {name: extrapolate_centre(curve.g, curve.centre).p_c for name, curve in curves.items()}
    published = [
        compare(
            f"threshold/{name}",
            f"The percolation threshold of {name}",
            p_c[name],
            paper=value,
            paper_error=error,
            # The nearest value that the claim must be told from.
            rival=min(
                (other for other, _ in PUBLISHED_THRESHOLDS.values() if other != value),
                key=lambda other: abs(other - value),
            ),
            chapter="thresholds",
        )
        for name, (value, error) in PUBLISHED_THRESHOLDS.items()
    ]
    calibrated = p_c["IP"].sigmas_from(IP_THRESHOLD) <= SIGMAS
    new = judge(
        "threshold/UR0.8",
        "The percolation threshold of UR0.8",
        None if calibrated and p_c["UR0.8"].error > 2e-5 else calibrated,
        paper="not given",
        criterion=f"an error of 2e-5 at most, by a method that gets IP's within {SIGMAS}σ",
        chapter="thresholds",
        measured=p_c["UR0.8"],
        extension=True,
    )
    return [*published, new]


def claims(results: Results) -> list[Claim]:
    """The verdicts on freezing, thresholds and the hull's exponents."""
    curves = {model: hull_curve(results, model) for model in PAPER_MODELS}
    exponents = [claim for model in THE_FOUR for claim in _percolation_claims(curves[model])]
    exponents += _sharp_front_claims(curves["MV0.8"])
    order = ("width-exponent", "length-exponent", "nu")
    exponents.sort(key=lambda claim: order.index(claim.id.split("/")[0]))
    return freezing_claims(results) + _threshold_claims(curves) + exponents
