"""The paper's sixteen claims, and the one verdict that each gets from its tests."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from gradlib.study.verdicts import (
    CONTROL,
    DERIVED,
    INCONCLUSIVE,
    NOT_REPRODUCED,
    REPRODUCED,
    TEST,
    VERDICTS,
    Claim,
)

# The paper's claims, in the order of the verdict table. A row's id starts with one of these.
PAPER_CLAIMS = {
    "blinking-fraction": "Some MV1 sites blink, and no UR1 site does",
    "freezing-time": "Sites freeze within a step",
    "threshold": "The percolation thresholds",
    "width-exponent": "The width has a = 4/7, or 1/4 for MV0.8",
    "length-exponent": "The length has b = 3/7, or 0 for MV0.8",
    "nu": "Both give ν = 4/3, except for MV0.8",
    "transition-probabilities": "The moves of a smooth front",
    "continuum-limit": "Their continuum limit",
    "width-formula": "The formula for its width",
    "edwards-wilkinson": "MV0.8 has an Edwards–Wilkinson front",
    "fractal-dimension": "Clusters have d_f = 91/48, or 2 for MV0.8",
    "not-ipt": "MV1 is not invasion percolation",
    "size-exponent": "Sizes have τ = 187/91, or above 5 for MV0.8",
    "cutoff-exponent": "Their cutoff has the exponent 13/12, or 0 for MV0.8",
    "hysteresis": "MV0.8 has two states and hysteresis",
    "update-order": "The order of the updates does not matter",
}


def in_table_order(rows: Iterable[Claim]) -> list[Claim]:
    """The paper's claims, each with its rows together, and then the extensions."""
    places = {name: place for place, name in enumerate(PAPER_CLAIMS)}
    return sorted(rows, key=lambda row: (row.extension, places.get(row.family, len(places))))


@dataclass(frozen=True)
class Headline:
    """One of the paper's claims, and its rows."""

    family: str
    rows: list[Claim]

    @property
    def title(self) -> str:
        return PAPER_CLAIMS.get(self.family, self.family)

    @property
    def deciding(self) -> list[Claim]:
        """The independent tests or, for a claim that only follows from others, the derived rows."""
        tests = [row for row in self.rows if row.role == TEST]
        return tests or [row for row in self.rows if row.role == DERIVED]

    @property
    def verdict(self) -> str:
        """Any failed row that is about the claim sinks it. A failed control leaves it open."""
        failed = {row.role for row in self.rows if row.verdict == NOT_REPRODUCED}
        if CONTROL in failed:
            return INCONCLUSIVE
        if failed:
            return NOT_REPRODUCED
        return (
            REPRODUCED if {row.verdict for row in self.deciding} == {REPRODUCED} else INCONCLUSIVE
        )

    @property
    def basis(self) -> str:
        """What the verdict rests on, such as "3 of 4 tests"."""
        passed = sum(row.verdict == REPRODUCED for row in self.deciding)
        kind = "test" if any(row.role == TEST for row in self.rows) else "derived row"
        return f"{passed} of {len(self.deciding)} {kind}{'s' * (len(self.deciding) != 1)}"


def headlines(rows: Iterable[Claim]) -> list[Headline]:
    """The paper's claims that have rows here, in the order of the table."""
    families: dict[str, list[Claim]] = {}
    for row in in_table_order(rows):
        if not row.extension:
            families.setdefault(row.family, []).append(row)
    return [Headline(family, members) for family, members in families.items()]


def tally(judged: Iterable[Claim | Headline]) -> str:
    """How many got each verdict, in words."""
    counts = Counter(each.verdict for each in judged)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)
