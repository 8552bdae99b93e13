"""What the topics' figures share."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

#: For a line that marks a prediction.
GUIDE: dict[str, Any] = {"color": "0.5", "linestyle": "--", "linewidth": 1, "zorder": 0}


def pair() -> tuple[Figure, Any]:
    """Two panels side by side."""
    return plt.subplots(1, 2, figsize=(7, 3.4))


def scientific(g: float, before: str = "") -> str:
    r"""A gradient to two digits, as TeX.

    >>> print(scientific(1e-4), scientific(1.1e-3), scientific(5e-5, "g = "))
    $10^{-4}$ $1.1 \times 10^{-3}$ $g = 5 \times 10^{-5}$
    """
    digits, power = f"{g:.1e}".split("e")
    factor = "" if digits == "1.0" else f"{float(digits):g} \\times "
    return f"${before}{factor}10^{{{int(power)}}}$"
