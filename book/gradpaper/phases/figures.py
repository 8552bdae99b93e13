"""The figures on the phase diagram, the order of the transition and the update order."""

from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from gradlib.display.style import model_style, plot_points
from gradlib.simulation.models import as_model
from gradlib.study.tasks import Results
from gradpaper.hull.findings import hull_curve
from gradpaper.phases import first_order, panels
from gradpaper.phases import first_order_panels as jumps
from gradpaper.phases.claims import TAIL_START
from gradpaper.phases.ordering import order_curves, ordering_point
from gradpaper.phases.regimes import limiting_centre, replica_curve
from gradpaper.phases.replica_hull import SEQUENTIAL_MODELS
from gradpaper.phases.tails import bin_sizes, fit_tail
from gradpaper.phases.tasks import CRITICAL_MODEL, CROSSOVER_Q, NEAR_P_C, PERCOLATING_Q


def _pair() -> tuple[Figure, Any]:
    return plt.subplots(1, 2, figsize=(7, 3.4))


def _hull_grid() -> tuple[Figure, Any]:
    figure, axes = plt.subplots(2, 2, figsize=(7, 6), sharex=True)
    for ax in axes[0]:
        ax.xaxis.label.set_visible(False)
    return figure, axes


def _ordering(results: Results, update: str) -> Figure:
    figure, axes = _pair()
    panels.plot_order(axes[0], order_curves(results, update, critical=False), "magnetisation")
    near = order_curves(results, update, critical=True)
    panels.plot_crossing(axes[1], near, ordering_point(results, update))
    axes[1].legend()
    return figure


def _ising_collapse(results: Results) -> Figure:
    figure, axes = _pair()
    curves = order_curves(results, "synchronous", critical=True)
    panels.plot_ising_collapse(axes, curves, ordering_point(results, "synchronous").q.value)
    axes[0].legend()
    return figure


def _three_regimes(results: Results) -> Figure:
    figure, axes = _hull_grid()
    for index, model in enumerate(("MV0.6", CRITICAL_MODEL, "MV0.9")):
        curve, style = hull_curve(results, model), panels.series_style(index)
        panels.plot_hull(axes[0], curve, **style)
        panels.plot_slopes(axes[1], curve, **style)
    axes[0, 0].legend()
    return figure


def _crossover(results: Results) -> Figure:
    figure, axes = _pair()
    near = sorted([*CROSSOVER_Q, as_model(CRITICAL_MODEL).q])
    curves = [hull_curve(results, f"MV{q}") for q in near]
    panels.plot_crossover(axes, curves, ordering_point(results, "synchronous").q.value)
    return figure


def _phase_diagram(results: Results) -> Figure:
    figure, ax = plt.subplots()
    q_c = ordering_point(results, "synchronous").q.value
    below = [q for q in PERCOLATING_Q + CROSSOVER_Q if q < q_c]
    thresholds = {q: limiting_centre(hull_curve(results, f"MV{q}")) for q in below}
    panels.plot_phase_diagram(ax, thresholds, q_c)
    return figure


def _hysteresis(results: Results) -> Figure:
    figure, axes = _pair()
    for model in NEAR_P_C:
        for size in results.values("hysteresis", "size", model=model):
            dwells = results.values("hysteresis", "dwell", model=model, size=size)
            loops = {dwell: first_order.loop(results, model, size, dwell) for dwell in dwells}
            style = jumps.loop_style(model, size)
            jumps.plot_areas(axes[1], loops, label=f"{model}, $L$ = {size}", **style)
            if size == 32:
                jumps.plot_loop(axes[0], loops[256], color=style["color"])
    axes[1].legend()
    return figure


def _two_peaks(results: Results) -> Figure:
    figure, axes = _pair()
    for model in NEAR_P_C:
        for size, dashes in ((6, "--"), (10, "-")):
            counts, colour = first_order.density_counts(results, model, size), model_style(model)
            jumps.plot_density(
                axes[0], counts, color=colour["color"], ls=dashes, label=f"{model}, $L$ = {size}"
            )
    sizes = results.values("density-histogram", "size", model="MV0.8")
    depths = [first_order.valley_depth(results, "MV0.8", size) for size in sizes]
    plot_points(axes[1], sizes, depths, model="MV0.8")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    axes[1].set(xlabel="size $L$", ylabel="ln (peak / valley)")
    return figure


def _jump(results: Results) -> Figure:
    figure, axes = _pair()
    for ax, model in zip(axes, NEAR_P_C, strict=True):
        jumps.plot_largest(ax, first_order.stable_branches(results, model), model)
    axes[0].legend()
    return figure


def _droplets(results: Results) -> Figure:
    figure, axes = _pair()
    counts, sites = first_order.minority_counts(results, "MV0.8")
    binned = bin_sizes(counts)
    laws = {"droplets": 1 / 2, "power law": 0}
    fits = {name: fit_tail(binned, smallest=TAIL_START, zeta=zeta) for name, zeta in laws.items()}
    jumps.plot_tail(axes, binned, sites, fits, model="MV0.8")
    axes[0].legend()
    return figure


def _sequential_hulls(results: Results) -> Figure:
    figure, axes = _hull_grid()
    for model in SEQUENTIAL_MODELS:
        name = model.split()[0]  # all are sequential, so each keeps its usual marker
        curve, style = replica_curve(results, model), model_style(name)
        panels.plot_hull(axes[0], curve, label=name, **style)
        panels.plot_slopes(axes[1], curve, **style)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


FIGURES: dict[str, Callable[[Results], Figure]] = {
    "ordering-synchronous": partial(_ordering, update="synchronous"),
    "ising-collapse": _ising_collapse,
    "three-regimes": _three_regimes,
    "crossover": _crossover,
    "phase-diagram": _phase_diagram,
    "hysteresis": _hysteresis,
    "two-peaks": _two_peaks,
    "largest-cluster-jump": _jump,
    "droplets": _droplets,
    "sequential-hulls": _sequential_hulls,
    "ordering-sequential": partial(_ordering, update="sequential"),
}
