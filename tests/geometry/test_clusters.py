import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from gradlib import _limits
from gradlib.analysis.estimates import estimate_mean
from gradlib.geometry import clusters
from gradlib.geometry.clusters import cluster_sizes, cluster_table, label_clusters
from gradlib.simulation.packed import pack
from naive_clusters import flood_fill

BOUNDARIES = ["none", "x", "y", "both"]
P_C = 0.5927460507


def random_lattice(seed, shape, p=P_C):
    return np.random.default_rng(seed).random(shape) < p


def picture(text):
    return np.array([[site == "#" for site in row] for row in text.split()])


lengths = st.integers(1, 12) | st.sampled_from([63, 64, 65, 127, 128, 130])
shapes = st.tuples(lengths, st.integers(1, 16)) | st.tuples(st.integers(1, 16), lengths)
lattices = arrays(bool, st.tuples(st.integers(1, 6), st.integers(1, 6))) | st.builds(
    random_lattice, st.integers(0, 999), shapes, st.sampled_from([0.3, 0.55, 0.62, 0.75, 0.97])
)


def assert_matches_flood_fill(opinions, periodic):
    labels, sizes, wraps_x, wraps_y = flood_fill(opinions, periodic)
    found = label_clusters(opinions, periodic)
    np.testing.assert_array_equal(found.labels, labels)
    np.testing.assert_array_equal(found.sizes, sizes)
    np.testing.assert_array_equal(found.wraps_x, wraps_x)
    np.testing.assert_array_equal(found.wraps_y, wraps_y)
    np.testing.assert_array_equal(cluster_sizes(opinions, periodic), sizes)


@pytest.mark.parametrize("periodic", BOUNDARIES)
@settings(derandomize=True, deadline=None, max_examples=150)
@given(opinions=lattices)
def test_labels_match_a_flood_fill(periodic, opinions):
    assert_matches_flood_fill(opinions, periodic)


@pytest.mark.parametrize("periodic", BOUNDARIES)
@pytest.mark.parametrize("chunk", [4, 128, 1000])
def test_chunks_do_not_show(monkeypatch, periodic, chunk):
    monkeypatch.setattr(clusters, "_CHUNK", chunk)
    assert_matches_flood_fill(random_lattice(1, (14, 200), 0.66), periodic)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(opinions=lattices)
def test_packed_table_matches_a_flood_fill(opinions):
    labels, sizes, wraps, _ = flood_fill(opinions.T, "x")
    columns = [np.nonzero(labels == label + 1)[0] for label in range(len(sizes))]
    table = cluster_table(pack(opinions), len(opinions))
    assert table.sizes.tolist() == sizes.tolist()
    assert table.wraps_y.tolist() == wraps.tolist()
    assert table.min_x.tolist() == [x.min() for x in columns]
    assert table.max_x.tolist() == [x.max() for x in columns]


def test_open_labels_equal_scipys():
    opinions = random_lattice(2, (700, 900))
    np.testing.assert_array_equal(
        label_clusters(opinions, "none").labels, ndimage.label(opinions)[0]
    )


def test_touching_both_edges_is_not_wrapping():
    found = label_clusters(picture("#... ##.. .##. ..#."), "y")
    assert found.sizes.tolist() == [6]
    assert not found.wraps_y.any()


def test_crossing_the_edge_there_and_back_is_not_wrapping():
    ring = label_clusters(picture("###. .... ###. #.#."), "both")
    assert ring.sizes.tolist() == [8]
    assert not ring.wraps_x.any()
    assert not ring.wraps_y.any()


def test_a_spiral_wraps_both_ways():
    found = label_clusters(picture("##.. .##. ..## #..#"), "both")
    assert (found.wraps_x.tolist(), found.wraps_y.tolist()) == ([True], [True])


@pytest.mark.parametrize("periodic", BOUNDARIES)
def test_checkerboard_has_a_cluster_for_every_black_site(periodic):
    found = label_clusters(np.indices((512, 512)).sum(axis=0) % 2, periodic)
    assert found.labels.max() == len(found.sizes) == 131_072
    assert (found.sizes == 1).all()


def test_a_white_lattice_has_no_clusters():
    found = label_clusters(np.zeros((3, 70)))
    assert not found.labels.any()
    assert len(found.sizes) == len(found.wraps_x) == len(found.wraps_y) == 0


def test_layout_and_dtype_do_not_matter():
    opinions = random_lattice(3, (70, 150))
    frozen = opinions.copy()
    frozen.flags.writeable = False
    strided = np.repeat(opinions, 2, axis=1)[:, ::2]
    loud = (opinions * np.uint8(254)).view(bool)
    for same in [
        np.asfortranarray(opinions),
        strided,
        frozen,
        loud,
        opinions * 1.0,
        opinions.tolist(),
    ]:
        np.testing.assert_array_equal(label_clusters(same).labels, label_clusters(opinions).labels)


def test_small_clusters_follow_the_perimeter_polynomials():
    p, x = 0.4, 0.6
    exact = [x**4, 2 * x**6, 4 * x**7 + 2 * x**8, 9 * x**8 + 8 * x**9 + 2 * x**10]  # OEIS A338210
    counts = [
        np.bincount(cluster_sizes(random_lattice(k, (256, 256), p), "both"))[:5] for k in range(200)
    ]
    for size, polynomial in enumerate(exact, start=1):
        density = estimate_mean(np.array(counts)[:, size] / 256**2)
        assert density.sigmas_from(p**size * polynomial) < 3
        assert density.error < 0.01 * density.value


def test_clusters_per_site_at_one_half():
    counts = [len(cluster_sizes(random_lattice(k, (256, 256), 0.5), "both")) for k in range(200)]
    density = estimate_mean(np.array(counts) / 256**2)
    assert density.sigmas_from(0.065770) < 3  # OEIS A086268
    assert density.error < 2e-4


def test_wrapping_probabilities_on_a_critical_torus():
    samples = (label_clusters(random_lattice(k, (48, 48)), "both") for k in range(6000))
    in_x, in_y = np.array([(s.wraps_x.any(), s.wraps_y.any()) for s in samples]).T
    # Pinson's exact values, as evaluated by Newman and Ziff (2000).
    exact = [
        (in_x, 0.521058290),
        (in_y, 0.521058290),
        (in_x | in_y, 0.690473725),
        (in_x & in_y, 0.351642855),
    ]
    for wraps, probability in exact:
        assert estimate_mean(wraps).sigmas_from(probability) < 3


def test_a_cluster_may_have_more_sites_than_32_bits_count():
    table = cluster_table(np.full((2**16 + 1, 2**10), 2**64 - 1, np.uint64), 2**16)
    assert table.sizes.tolist() == [2**32 + 2**16]
    assert table.max_x.tolist() == [2**16]


def test_too_many_labels_are_refused(monkeypatch):
    monkeypatch.setattr(clusters, "_MOST_LABELS", 31)
    with pytest.raises(ValueError, match=r"needs 32 labels.*at most 31"):
        cluster_sizes(np.indices((8, 8)).sum(axis=0) % 2)


def test_labels_that_do_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr(_limits, "available_memory", lambda: 2**27)
    with pytest.raises(ValueError, match="GiB of memory"):
        label_clusters(np.broadcast_to(True, (2**13, 2**13)))


@pytest.mark.parametrize("function", [label_clusters, cluster_sizes])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0]], "z"), "periodic must be one of"),
        (([[1, 0]], True), "periodic must be one of"),
        (([1, 0],), "2-D"),
        ((np.zeros((0, 3)),), "non-empty"),
        (([[1, 2]],), "two values.*Found 1, 2"),
        (([[np.nan]],), "two values.*Found nan"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


def test_bad_words_are_refused():
    words = pack(np.ones((10, 3), bool))
    with pytest.raises(TypeError, match="words must be"):
        cluster_table(words.astype(float), 10)
    with pytest.raises(ValueError, match="height must be"):
        cluster_table(words, 10_000)
    with pytest.raises(ValueError, match="beyond the height"):
        cluster_table(words, 9)
