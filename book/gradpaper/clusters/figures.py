"""The figures of the two cluster chapters, as `gradlib reproduce` writes them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from matplotlib.figure import Figure

from gradlib.simulation.models import PAPER_MODELS, THE_FOUR
from gradlib.study.tasks import Results
from gradpaper.clusters import panels as draw
from gradpaper.clusters import sizes, squares, tori
from gradpaper.clusters.exponents import (
    CUTOFF_EXPONENT,
    FRACTAL_DIMENSION,
    IPT_DIMENSION,
    IPT_SIZE_EXPONENT,
    LENGTH_SCALE,
    SIZE_EXPONENT,
)


def largest_collapses(cases: Sequence[tuple[str, float]], results: Results) -> Figure:
    figure, axes = draw.panels(
        [f"{model}, $d_f$ = {draw.exponent_name(d_f)}" for model, d_f in cases]
    )
    for ax, (model, d_f) in zip(axes, cases, strict=True):
        c = LENGTH_SCALE if model in THE_FOUR else 1
        draw.plot_largest_collapse(ax, squares.largest_curves(results, model), d_f, c)
    draw.legend_below(figure, axes[0], "$L$")
    return figure


def _masses(masses: Mapping[str, draw.Series]) -> Figure:
    figure, (left, right) = draw.panels(["The plateau", "Local slope"])
    draw.plot_masses(left, right, masses)
    draw.legend_below(figure, right)
    return figure


def _plateau(results: Results) -> Figure:
    return _masses({model: squares.largest_without_gradient(results, model) for model in THE_FOUR})


def _tori_and_invasions(results: Results) -> Figure:
    masses = {model: tori.critical_masses(results, model) for model in THE_FOUR}
    for name, trapping in zip(draw.INVASION_STYLES, (True, False), strict=True):
        masses[name] = tori.invaded_masses(results, trapping=trapping)
    return _masses(masses)


def wrapping(results: Results) -> Figure:
    figure = Figure(figsize=(7, 3))
    runs = {model: tori.read_tori(results, model) for model in THE_FOUR}
    ax = figure.subplots()
    draw.plot_both_ways(
        ax, {model: (run.sizes, tori.both_ways(run)) for model, run in runs.items()}
    )
    draw.legend_below(figure, ax)
    return figure


def quality_maps(results: Results) -> Figure:
    models = ["MV1", "MV0.8"]
    figure, axes = draw.panels(models)
    for ax, model in zip(axes, models, strict=True):
        image = draw.plot_quality_map(ax, squares.fitted_curves(results, model), model)
    figure.colorbar(image, ax=axes, label="collapse quality $Q$", extend="max")
    draw.legend_below(figure, axes[0])
    return figure


def size_collapses(cases: Sequence[tuple[str, float | None]], results: Results) -> Figure:
    titles = [
        f"{model}, $\\tau$ = {draw.exponent_name(tau)}" if tau else f"{model}, not rescaled"
        for model, tau in cases
    ]
    figure, axes = draw.panels(titles)
    for ax, (model, tau) in zip(axes, cases, strict=True):
        distributions = sizes.size_distributions(results, model)
        if tau:
            draw.plot_size_collapse(ax, distributions, tau, CUTOFF_EXPONENT)
        else:
            draw.plot_distributions(ax, distributions)
    draw.legend_below(figure, max(axes, key=lambda ax: len(ax.containers)), "$g$")
    return figure


def straight_line(results: Results) -> Figure:
    g = sizes.gradients(results, "MV1")[3]
    found = {model: sizes.size_distribution(results, model, g) for model in ("IP", "MV1")}
    figure, (left, right) = draw.panels(["The distribution", "Local slope"])
    draw.plot_straight_line(left, right, found, g)
    draw.legend_below(figure, right)
    return figure


def moment_ratios(results: Results) -> Figure:
    figure, axes = draw.panels(["$n = 2$", "$n = 3$", "$n = 4$", "Local exponent, $n = 2$"])
    for n in (4, 3, 2):
        ratios = {model: sizes.moment_ratios(results, model, n) for model in PAPER_MODELS}
        draw.plot_moment_ratios(axes[n - 2], ratios, n)
    draw.plot_growth(axes[3], ratios)
    draw.legend_below(figure, axes[0])
    return figure


def tail_weights(results: Results) -> Figure:
    weights = {model: sizes.tail_weights(results, model) for model in THE_FOUR}
    figure, (left, right) = draw.panels(["Tail weight", "Local exponent"])
    draw.plot_tail_weights(left, right, weights)
    draw.legend_below(figure, right)
    return figure


FIGURES: dict[str, Callable[[Results], Figure]] = {
    "largest-cluster-collapse": partial(
        largest_collapses,
        [
            ("IP", FRACTAL_DIMENSION),
            ("MV1", FRACTAL_DIMENSION),
            ("MV1", IPT_DIMENSION.value),
            ("MV0.8", 2),
        ],
    ),
    "largest-cluster-unanimity": partial(
        largest_collapses, [("UR0.8", FRACTAL_DIMENSION), ("UR1", FRACTAL_DIMENSION)]
    ),
    "largest-cluster-plateau": _plateau,
    "torus-masses": _tori_and_invasions,
    "torus-wrapping": wrapping,
    "collapse-quality": quality_maps,
    "cluster-size-collapse": partial(
        size_collapses,
        [
            ("IP", SIZE_EXPONENT),
            ("MV1", SIZE_EXPONENT),
            ("MV1", IPT_SIZE_EXPONENT.value),
            ("MV0.8", None),
        ],
    ),
    "cluster-size-unanimity": partial(
        size_collapses, [("UR0.8", SIZE_EXPONENT), ("UR1", SIZE_EXPONENT)]
    ),
    "cluster-size-slope": straight_line,
    "moment-ratios": moment_ratios,
    "tail-weight": tail_weights,
}
