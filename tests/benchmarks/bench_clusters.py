"""Cluster sizes from a bool array at the threshold, on one core, against other libraries.

Needs opencv-python-headless and connected-components-3d. The others cannot label a cylinder,
so all of them get open boundaries, and each is timed by every route it offers to the sizes.
"""

from functools import partial

import cc3d
import cv2
import numpy as np
from scipy import ndimage
from timing import best_times

from gradlib.geometry.clusters import cluster_sizes, label_clusters

P_C = 0.5927460507
REPEATS = 5


def counted(labels):
    return np.bincount(labels.ravel())[1:]


def opencv_statistics(opinions):
    statistics = cv2.connectedComponentsWithStats(opinions.view(np.uint8), connectivity=4)[2]
    return statistics[1:, cv2.CC_STAT_AREA]


def cc3d_statistics(opinions):
    labels = cc3d.connected_components(opinions, connectivity=4)
    return cc3d.statistics(labels, no_slice_conversion=True)["voxel_counts"][1:]


PEERS = {
    "SciPy label + bincount": lambda a: counted(ndimage.label(a)[0]),
    "OpenCV with statistics": opencv_statistics,
    "OpenCV + bincount": lambda a: counted(
        cv2.connectedComponents(a.view(np.uint8), connectivity=4)[1]
    ),
    "cc3d with statistics": cc3d_statistics,
    "cc3d + bincount": lambda a: counted(cc3d.connected_components(a, connectivity=4)),
}
OURS = {
    "cluster_sizes": partial(cluster_sizes, periodic="none"),
    "label_clusters": lambda a: label_clusters(a, "none").sizes,
}


def lattice(side):
    return np.random.default_rng(side).random((side, side), np.float32) < P_C


def nanoseconds_per_site(jobs):
    """The best time of each (function, lattice)."""
    times = best_times({name: partial(*job) for name, job in jobs.items()}, REPEATS)
    return {name: 1e9 * times[name] / opinions.size for name, (_, opinions) in jobs.items()}


def main():
    cv2.setNumThreads(1)
    opinions = lattice(4096)
    expected = np.sort(OURS["cluster_sizes"](opinions))
    for name, function in (OURS | PEERS).items():
        assert np.array_equal(np.sort(function(opinions)), expected), f"{name} finds other sizes"

    torus = {"cluster_sizes, torus": partial(cluster_sizes, periodic="both")}
    times = nanoseconds_per_site(
        {name: (f, opinions) for name, f in (OURS | torus | PEERS).items()}
    )
    fastest_peer = min(times[name] for name in PEERS)
    print(f"{'4096 x 4096 at p_c':26}{'ns a site':>10}{'speed over the fastest peer':>30}")
    for name, cost in times.items():
        print(f"{name:26}{cost:10.2f}{fastest_peer / cost:30.2f}")

    times = nanoseconds_per_site({side: (cluster_sizes, lattice(side)) for side in (4096, 12953)})
    print(f"Ten times the sites take {10 * times[12953] / times[4096]:.1f} times as long.")


if __name__ == "__main__":
    main()
