"""Opinion formation models on a gradient."""

# Set before the imports, since stored results record it.
__version__ = "0.1.0"

from gradlib import _released, study  # noqa: F401  (answers to the paths of earlier releases)
from gradlib.analysis.estimates import Estimate, FitWarning, estimate_mean
from gradlib.analysis.power_law import PowerLaw, fit_power_law, local_slopes
from gradlib.geometry.clusters import Clusters, cluster_sizes, label_clusters
from gradlib.geometry.hull import Hull, trace_hull
from gradlib.measurement.hull_statistics import HullStatistics, measure_hull
from gradlib.measurement.lattice import Lattice, simulate
from gradlib.simulation.dynamics import step
from gradlib.simulation.models import Model

__all__ = [
    "Clusters",
    "Estimate",
    "FitWarning",
    "Hull",
    "HullStatistics",
    "Lattice",
    "Model",
    "PowerLaw",
    "cluster_sizes",
    "estimate_mean",
    "fit_power_law",
    "label_clusters",
    "local_slopes",
    "measure_hull",
    "simulate",
    "step",
    "trace_hull",
]
