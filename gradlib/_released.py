"""Names of earlier releases that now live elsewhere, most of them in `gradpaper`.

Apart from the command line, this is the only part of the library that knows of the paper.
"""

import sys
from collections.abc import Iterable
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gradlib.study import Claim, Results

# For each package, its former modules and the modules that hold their names today.
_MOVED = {
    "gradlib.study": {
        "hull": "gradlib.measurement.hull_statistics",
        "front": "gradlib.measurement.survey",
        "window": "gradlib.measurement.window",
        "lattice": "gradlib.measurement.lattice",
        "progress": "gradlib._progress",
        "presets": "gradpaper.presets gradpaper.score",
    },
    "gradlib.display": {
        "report": "gradpaper.report",
        "verdict_page": "gradpaper.verdict_page",
        "verdict_table": "gradpaper.verdict_table",
    },
    "gradlib.display.figures": {
        "lattice": "gradlib.display.pictures",
        "hull": "gradpaper.hull.figures",
        "interface": "gradpaper.interface.figures gradpaper.interface.superseded",
        "front_pictures": "gradpaper.interface.pictures gradpaper.interface.superseded",
        "clusters": "gradpaper.clusters.figures",
        "cluster_panels": "gradpaper.clusters.panels",
        "phases": "gradpaper.phases.figures",
        "phase_panels": "gradpaper.phases.panels",
        "first_order_panels": "gradpaper.phases.first_order_panels",
    },
    "gradlib.analysis": {
        "threshold": "gradpaper.hull.threshold",
        "continuum": "gradpaper.interface.continuum",
        "transitions": "gradpaper.interface.transitions",
        "edwards_wilkinson": "gradpaper.interface.edwards_wilkinson",
        "modes": "gradpaper.interface.modes",
        "critical_point": "gradpaper.phases.critical_point",
        "tails": "gradpaper.phases.tails",
    },
    "gradlib.study.experiments": {
        "hull": "gradpaper.hull.tasks",
        "fronts": "gradpaper.interface.experiments",
        "interface": "gradpaper.interface.tasks",
        "cluster_lattices": "gradpaper.clusters.experiments",
        "clusters": "gradpaper.clusters.tasks",
        "phases": "gradpaper.phases.tasks",
        "torus": "gradpaper.phases.experiments",
        "replica_hull": "gradpaper.phases.replica_hull",
    },
    "gradlib.study.findings": {
        "hull": "gradpaper.hull.findings gradpaper.hull.claims gradpaper.hull.superseded",
        "freezing": "gradpaper.hull.freezing",
        "fronts": "gradpaper.interface.findings gradpaper.interface.superseded",
        "interface": "gradpaper.interface.claims gradpaper.interface.findings "
        "gradpaper.interface.superseded",
        "cluster_sizes": "gradpaper.clusters.sizes gradpaper.clusters.superseded",
        "largest_cluster": "gradpaper.clusters.squares gradpaper.clusters.superseded",
        "clusters": "gradpaper.clusters.claims gradpaper.clusters.exponents",
        "first_order": "gradpaper.phases.first_order",
        "ordering": "gradpaper.phases.ordering",
        "regimes": "gradpaper.phases.regimes",
        "phases": "gradpaper.phases.claims",
    },
    "gradlib.simulation": {
        "solid_on_solid": "gradpaper.interface.solid_on_solid",
        "spectral": "gradpaper.interface.spectral",
    },
}
_EMPTIED = ("gradlib.study.experiments", "gradlib.study.findings", "gradlib.display.figures")


class _Forwarder:
    """An import hook. Python asks it only for what it has found nowhere else."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.rpartition(".")
        if name in _EMPTIED or module in _MOVED.get(package, ()):
            return ModuleSpec(name, self, is_package=name in _EMPTIED)  # type: ignore[arg-type]
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        package, _, module = old.__name__.rpartition(".")
        for home in _MOVED[package].get(module, "").split():
            names: dict[str, Any] = vars(import_module(home))
            vars(old).update({name: names[name] for name in names if not name.startswith("_")})


sys.meta_path.append(_Forwarder())


def default_archive() -> Path:
    """The results that ship with the book."""
    from gradpaper import ARCHIVE

    return ARCHIVE


def claims(results: "Results", *, topics: Iterable[str] | None = None) -> "list[Claim]":
    """Judge the paper's claims, and the book's extensions, on these results.

    Parameters
    ----------
    results
        Those of a whole preset, from `load_results`.
    topics
        Any of those that ``gradlib reproduce --only`` takes. The default is all.
    """
    from gradpaper import presets

    return presets.claims(results, topics=topics)
