"""The paper's sixteen claims, and the one verdict that each gets from its tests."""

from collections.abc import Iterable

from gradlib.study.verdicts import Claim

# The paper's claims, in the order of the verdict table. A row's id starts with one of these.
PAPER_CLAIMS = {
    "blinking-fraction": "Blinking sites",
    "freezing-time": "Time to freeze",
    "threshold": "Percolation thresholds",
    "width-exponent": "Width of the hull",
    "length-exponent": "Length of the hull",
    "nu": "Correlation length exponent",
    "transition-probabilities": "Moves of a smooth front",
    "continuum-limit": "Continuum limit",
    "width-formula": "Width of a smooth front",
    "edwards-wilkinson": "Edwards–Wilkinson equation",
    "fractal-dimension": "Fractal dimension",
    "not-ipt": "Not invasion percolation",
    "size-exponent": "Cluster sizes",
    "cutoff-exponent": "Cutoff of the cluster sizes",
    "hysteresis": "Hysteresis",
    "update-order": "Order of the updates",
}


def in_table_order(rows: Iterable[Claim]) -> list[Claim]:
    """The paper's claims, each with its rows together, and then the extensions."""
    places = {name: place for place, name in enumerate(PAPER_CLAIMS)}
    return sorted(rows, key=lambda row: (row.extension, places.get(row.family, len(places))))
