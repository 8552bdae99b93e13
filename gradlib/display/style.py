"""The look that all figures share."""

import io
import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from numpy.typing import ArrayLike

from gradlib._checks import unmasked_columns
from gradlib.analysis.estimates import Estimate, check_points
from gradlib.simulation.models import Model, as_model

#: Okabe and Ito's colours, which colour-blind readers can tell apart, for series other than models.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")

_BLUE, _VERMILION, _GREEN, _PURPLE, _ORANGE, _SKY, _INK = PALETTE
_PAPER_STYLES = {
    "IP": (_INK, "o"),
    "MV1": (_BLUE, "s"),
    "UR1": (_GREEN, "^"),
    "UR0.8": (_PURPLE, "v"),
    "MV0.8": (_VERMILION, "D"),
}
_OTHER_COLOURS = (_ORANGE, _SKY, "#882255", "#999933", "#332288")
_OTHER_MARKERS = ("p", "h", "<", ">")


def use_style() -> None:
    """Set matplotlib's defaults to the book's style. Figures are 7 inches wide, like its text."""
    style: dict[Any, Any] = {
        "figure.figsize": (7, 4),
        "figure.constrained_layout.use": True,
        "figure.facecolor": "white",
        "savefig.dpi": 200,
        "font.size": 10.5,
        "axes.titlesize": 11,
        "axes.titlelocation": "left",
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#555555",
        "axes.formatter.use_mathtext": True,
        "xtick.color": "#555555",
        "ytick.color": "#555555",
        "xtick.labelsize": 9.5,
        "ytick.labelsize": 9.5,
        "lines.linewidth": 1.4,
        "lines.markersize": 4.5,
        "legend.frameon": False,
        "legend.fontsize": 9.5,
        "legend.handletextpad": 0.4,
        "legend.labelspacing": 0.3,
        "image.cmap": "cividis",
    }
    mpl.rcParams.update(style)


def as_png(figure: Figure, *, dpi: int = 200) -> bytes:
    """The figure as a PNG file, on white."""
    if any(ax.get_aspect() != "auto" for ax in figure.axes):
        figure.draw_without_rendering()  # with one pass, the layout clips such axes' labels
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=dpi, facecolor="white")
    return png.getvalue()


def model_style(model: Model | str) -> dict[str, Any]:
    """The ``color`` and ``marker`` of a model, which are the same in every figure.

    Sequential updates keep the model's colour and take a cross as their marker.
    """
    model = as_model(model)
    name = str(replace(model, update="synchronous"))  # a function keeps its style when it is edited
    draw = zlib.crc32(name.encode())
    other = (_OTHER_COLOURS[draw % len(_OTHER_COLOURS)], _OTHER_MARKERS[draw % len(_OTHER_MARKERS)])
    colour, marker = _PAPER_STYLES.get(name, other)
    return {"color": colour, "marker": "X" if model.update == "sequential" else marker}


def plot_points(
    ax: Axes,
    x: ArrayLike,
    estimates: Iterable[Estimate],
    *,
    model: Model | str | None = None,
    live: bool = False,
    label: str | None = None,
    **options: Any,
) -> ErrorbarContainer:
    """Plot estimates with their error bars.

    Parameters
    ----------
    ax
        Where to draw.
    x, estimates
        One position for each `Estimate`. Plain numbers get no error bar.
    model
        Sets the colour and the marker.
    live
        Draw large open markers, which stand for points computed just now.
    label
        For the legend. Points that are not live default to the model's name; ``""`` hides them.
    **options
        Passed to `matplotlib.axes.Axes.errorbar`.
    """
    x = x if np.iterable(x) and not isinstance(x, str) else np.atleast_1d(x)
    positions, items = unmasked_columns(x=x, estimates=estimates)  # x may hold labels or dates
    _, values, errors = check_points(range(len(items)), items)
    style: dict[str, Any] = {"linestyle": "none", "marker": "o", "elinewidth": 1}
    if model is not None:
        style |= model_style(model)
        if label is None and not live:
            label = str(as_model(model))
    if live:
        style |= {"markerfacecolor": "none", "markersize": 9, "markeredgewidth": 1.1, "zorder": 3}
    style |= mpl.cbook.normalize_kwargs(options, mpl.lines.Line2D)
    return ax.errorbar(positions, values, errors, label=label, **style)
