"""The figures of the chapter on other models."""

from collections.abc import Callable

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from gradlib.display.style import PALETTE, plot_points
from gradlib.study.tasks import Results
from gradpaper.other_models.findings import front_of
from gradpaper.other_models.models import capillary_width

STYLES = {
    "ising": {"label": "Ising", "color": PALETTE[6], "marker": "o"},
    "voter": {"label": "noisy voter", "color": PALETTE[0], "marker": "s"},
    "plain": {"label": "range, no Allee effect", "color": PALETTE[2], "marker": "^"},
    "allee": {"label": "range, Allee effect", "color": PALETTE[1], "marker": "D"},
}


def _hulls(results: Results) -> Figure:
    figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6))
    for rule, style in STYLES.items():
        front = front_of(results, rule)
        plot_points(left, front.g, front.width, **style)
        plot_points(right, front.g, front.length_per_row, **style)
    wall = front_of(results, "ising")
    left.plot(wall.g, capillary_width(wall.g), color="0.4", linewidth=1)
    left.set(xscale="log", yscale="log", xlabel="gradient $g$", ylabel="width $w$")
    right.set(xscale="log", yscale="log", xlabel="gradient $g$", ylabel="length per row")
    figure.legend(*right.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


FIGURES: dict[str, Callable[[Results], Figure]] = {"other-models-hulls": _hulls}
