"""Pictures of lattices and of the walk."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray

from gradlib._checks import check_opinions
from gradlib.display.style import PALETTE
from gradlib.geometry.hull import Hull, trace_hull
from gradlib.measurement.lattice import Lattice

_HULL = PALETTE[4]


def draw_lattice(ax: Axes, lattice: Lattice, *, title: str = "") -> Hull:
    """Draw the opinions with the hull in orange and p along the axis. Returns the hull."""
    if not hasattr(lattice, "opinions"):
        raise TypeError(
            f"lattice must come from simulate, got {type(lattice).__name__}: "
            "draw_torus and draw_walk take a bare array"
        )
    hull = trace_hull(lattice.opinions)
    picture = lattice.opinions.astype(np.uint8)
    picture[hull.y, hull.x] = 2
    colours = ListedColormap(["white", "#222222", _HULL])
    ax.imshow(picture, cmap=colours, vmin=0, vmax=2, origin="lower", interpolation="nearest")
    columns = np.linspace(0, len(lattice.p) - 1, 7).round().astype(int)[1::2]
    ax.set_xticks(columns, [f"{p:.2f}" for p in lattice.p[columns]])
    ax.set(yticks=[], xlabel="$p(x)$", title=title)
    ax.spines[:].set_visible(True)
    return hull


def draw_torus(ax: Axes, opinions: NDArray[np.bool_], title: str) -> None:
    """Draw opinions that have no gradient, and so no hull."""
    opinions, colours = check_opinions(opinions), ListedColormap(["white", "#222222"])
    ax.imshow(opinions, cmap=colours, vmin=0, vmax=1, origin="lower", interpolation="nearest")
    ax.set(xticks=[], yticks=[], title=title)
    ax.spines[:].set_visible(True)


def draw_walk(ax: Axes, opinions: NDArray[np.bool_], hull: Hull) -> None:
    """Draw each step of the walk as an arrow, shifted to the walker's left."""
    opinions = check_opinions(opinions)
    height, columns = opinions.shape
    colours = ListedColormap(["white", "#444444"])
    edges = np.arange(columns + 1) - 0.5, np.arange(height + 1) - 0.5
    ax.pcolormesh(*edges, opinions, cmap=colours, vmin=0, vmax=1, edgecolor="#aaaaaa", lw=0.4)
    dx = np.roll(hull.x, -1) - hull.x
    dy = (np.roll(hull.y, -1) - hull.y + 1) % height - 1
    x, y = hull.x - 0.16 * dy + 0.12 * dx, hull.y + 0.16 * dx + 0.12 * dy
    is_step = abs(dx) + abs(dy) == 1  # an open walk does not return to its start
    x, y, dx, dy = x[is_step], y[is_step], dx[is_step], dy[is_step]
    for shift in (-height, 0, height):  # a step across the seam shows at both ends
        ax.quiver(
            *(x, y + shift, 0.76 * dx, 0.76 * dy),
            color=_HULL,
            angles="xy",
            scale_units="xy",
            scale=1,
            units="xy",
            width=0.08,
            headwidth=3.5,
            headlength=3.5,
            headaxislength=3.2,
        )
    ax.plot(hull.x[0], hull.y[0], "o", color=PALETTE[5], markersize=8)
    ax.set(aspect="equal", xlabel="$x$", ylabel="$y$", ylim=(-0.5, height - 0.5))
    ax.set(xticks=range(0, columns, 2), yticks=range(0, height, 2))
