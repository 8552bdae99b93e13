"""Pictures of small lattices, for the derivation of the Edwards-Wilkinson equation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray

from gradlib.display.style import PALETTE
from gradlib.simulation.dynamics import step

_SITES = ListedColormap(["white", "#333333"])


def draw_sites(ax: Axes, opinions: NDArray[np.bool_], *, grid: bool = False) -> None:
    """A lattice with y upwards and no axes."""
    ax.imshow(opinions, cmap=_SITES, vmin=0, vmax=1, origin="lower", interpolation="nearest")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(True)
    if grid:
        rows, columns = (np.arange(size + 1) - 0.5 for size in opinions.shape)
        ax.hlines(rows, columns[0], columns[-1], color="0.65", linewidth=0.6)
        ax.vlines(columns, rows[0], rows[-1], color="0.65", linewidth=0.6)


def draw_neighbourhood(ax: Axes, below: int, above: int, *, reach: int = 3) -> None:
    """Three rows of a front, and what the majority rule does to the middle one.

    A ring marks a site that the rule flips. A and B are named as in Appendix 1 of the paper.
    """
    from gradpaper.interface.transitions import front_lattice

    before = front_lattice([below, 0, above], reach)
    after = step(before, "MV1")[1]
    draw_sites(ax, before, grid=True)
    flipped = np.flatnonzero(after != before[1])
    ax.plot(flipped, np.ones_like(flipped), "o", ms=17, mfc="none", mec=PALETTE[1], mew=2)
    # The two sites that noise can flip to move the front. A is the flipped one, if there is one.
    edge = int(after.argmax())
    for name, column in zip("BA" if edge < reach else "AB", (edge - 1, edge), strict=True):
        colour = "white" if before[1, column] else "black"
        ax.text(column, 1, name, color=colour, ha="center", va="center_baseline")
