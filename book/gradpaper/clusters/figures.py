"""The figures of the two cluster chapters, as `gradlib reproduce` writes them."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.figure import Figure

from gradlib.simulation.models import PAPER_MODELS, THE_FOUR
from gradlib.study.tasks import Results
from gradpaper.clusters import panels as draw
from gradpaper.clusters import sizes as cluster_sizes
from gradpaper.clusters import squares as largest_cluster
from gradpaper.clusters.exponents import (
    CUTOFF_EXPONENT,
    FRACTAL_DIMENSION,
    IPT_DIMENSION,
    IPT_SIZE_EXPONENT,
    LENGTH_SCALE,
    SIZE_EXPONENT,
)


def _largest_collapses(cases: Sequence[tuple[str, float]], results: Results) -> Figure:
    figure, axes = draw.panels(
        [f"{model}, $d_f$ = {draw.exponent_name(d_f)}" for model, d_f in cases]
    )
    for ax, (model, d_f) in zip(axes, cases, strict=True):
        c = LENGTH_SCALE if model in THE_FOUR else 1
        draw.plot_largest_collapse(ax, largest_cluster.largest_curves(results, model), d_f, c)
    draw.legend_below(figure, axes[0], "$L$")
    return figure


def _plateau(results: Results) -> Figure:
    largest = {
        model: largest_cluster.largest_without_gradient(results, model) for model in THE_FOUR
    }
    figure, (left, right) = draw.panels(["The plateau", "Local slope"])
    draw.plot_plateau(left, largest)
    draw.plot_slopes(right, largest)
    draw.mark_rivals(right, FRACTAL_DIMENSION, IPT_DIMENSION.value)
    right.set(xlabel="$L$", ylabel="apparent $d_f$")
    draw.legend_below(figure, right)
    return figure


def _quality_maps(results: Results) -> Figure:
    models = ["MV1", "MV0.8"]
    figure, axes = draw.panels(models)
    for ax, model in zip(axes, models, strict=True):
        image = draw.plot_quality_map(ax, largest_cluster.largest_curves(results, model), model)
    figure.colorbar(image, ax=axes, label="collapse quality $Q$", extend="max")
    draw.legend_below(figure, axes[0])
    return figure


def _size_collapses(cases: Sequence[tuple[str, float | None]], results: Results) -> Figure:
    titles = [
        f"{model}, $\\tau$ = {draw.exponent_name(tau)}" if tau else f"{model}, not rescaled"
        for model, tau in cases
    ]
    figure, axes = draw.panels(titles)
    for ax, (model, tau) in zip(axes, cases, strict=True):
        distributions = cluster_sizes.size_distributions(results, model)
        if tau:
            draw.plot_size_collapse(ax, distributions, tau, CUTOFF_EXPONENT)
        else:
            draw.plot_distributions(ax, distributions)
    draw.legend_below(figure, max(axes, key=lambda ax: len(ax.containers)), "$g$")
    return figure


def _straight_line(results: Results) -> Figure:
    g = cluster_sizes.gradients(results, "MV1")[3]
    found = {model: cluster_sizes.size_distribution(results, model, g) for model in ("IP", "MV1")}
    figure, (left, right) = draw.panels(["The distribution", "Local slope"])
    draw.plot_straight_line(left, right, found)
    draw.legend_below(figure, right)
    return figure


def _moment_ratios(results: Results) -> Figure:
    figure, axes = draw.panels(["$n = 2$", "$n = 3$", "$n = 4$", "Local exponent, $n = 2$"])
    for n in (4, 3, 2):
        ratios = {model: cluster_sizes.moment_ratios(results, model, n) for model in PAPER_MODELS}
        draw.plot_moment_ratios(axes[n - 2], ratios, n)
    draw.plot_growth(axes[3], ratios)
    draw.legend_below(figure, axes[0])
    return figure


def _tail_weights(results: Results) -> Figure:
    weights = {model: cluster_sizes.tail_weights(results, model) for model in THE_FOUR}
    figure, (left, right) = draw.panels(["Tail weight", "Local exponent"])
    draw.plot_tail_weights(left, right, weights)
    draw.legend_below(figure, right)
    return figure


FIGURES: dict[str, Callable[[Results], Figure]] = {
    "largest-cluster-collapse": partial(
        _largest_collapses,
        [
            ("IP", FRACTAL_DIMENSION),
            ("MV1", FRACTAL_DIMENSION),
            ("MV1", IPT_DIMENSION.value),
            ("MV0.8", 2),
        ],
    ),
    "largest-cluster-unanimity": partial(
        _largest_collapses, [("UR0.8", FRACTAL_DIMENSION), ("UR1", FRACTAL_DIMENSION)]
    ),
    "largest-cluster-plateau": _plateau,
    "collapse-quality": _quality_maps,
    "cluster-size-collapse": partial(
        _size_collapses,
        [
            ("IP", SIZE_EXPONENT),
            ("MV1", SIZE_EXPONENT),
            ("MV1", IPT_SIZE_EXPONENT.value),
            ("MV0.8", None),
        ],
    ),
    "cluster-size-unanimity": partial(
        _size_collapses, [("UR0.8", SIZE_EXPONENT), ("UR1", SIZE_EXPONENT)]
    ),
    "cluster-size-slope": _straight_line,
    "moment-ratios": _moment_ratios,
    "tail-weight": _tail_weights,
}
