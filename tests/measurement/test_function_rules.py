"""simulate and the measurements, for rules written as functions."""

import math

import numpy as np
import pytest

import gradlib as gl
from gradlib.measurement.survey import survey

IP_THRESHOLD = 0.592746


def majority(own, black_neighbours, p):
    return own if black_neighbours == 2 else black_neighbours > 2


def unanimity(own, black_neighbours, p):
    return own if 0 < black_neighbours < 4 else black_neighbours == 4


def voter(own, black_neighbours, p):
    return black_neighbours / 4


def ising(own, black_neighbours, p):
    return 1 / (1 + math.exp(-2 * (0.6 * (2 * black_neighbours - 4) + p - 0.5)))


def contact(own, black_neighbours, p):
    return 0.8 if own else p * black_neighbours / 4


def allee(own, black_neighbours, p):
    return 0.95 if own else p * (black_neighbours / 4) ** 3


def measure(model, g, precision=0.02):
    return gl.measure_hull(model, g, precision=precision, workers=1)


def assert_agree(first, second, names=("width", "length_per_row", "centre")):
    for name in names:
        assert getattr(first, name).sigmas_from(getattr(second, name)) < 3.5, name


@pytest.mark.parametrize(
    ("function", "rule", "q", "update"),
    [
        (majority, "MV", 1, "synchronous"),
        (majority, "MV", 0.8, "synchronous"),
        (unanimity, "UR", 0.8, "synchronous"),
        (unanimity, "UR", 1, "sequential"),
    ],
)
def test_the_papers_rules_as_functions_agree_with_the_built_in_ones(function, rule, q, update):
    assert_agree(*(measure(gl.Model(each, q, update), 5e-3, 0.01) for each in (function, rule)))


@pytest.mark.parametrize(("slope", "offset"), [(30, 0), (-30, 30), (-1, 1)])
def test_a_front_is_found_anywhere_and_facing_either_way(slope, offset):
    """Sites that ignore their neighbours are IP with a stretched gradient."""
    model = gl.Model(lambda own, black_neighbours, p: min(1, max(0, offset + slope * p)))
    g = 2e-3 / abs(slope)
    ours, ip = measure(model, g), measure("IP", 2e-3)
    assert_agree(ours, ip, ("width", "length_per_row"))
    assert ours.centre.sigmas_from((IP_THRESHOLD - offset) / slope) < 3.5
    lattice = gl.simulate(model, g)
    assert np.diff(lattice.p) == pytest.approx(math.copysign(g, slope))
    assert lattice.opinions[:, :9].mean() < lattice.opinions[:, -9:].mean()


@pytest.mark.parametrize("rule", [contact, allee])
def test_a_range_that_can_die_out_is_the_same_in_a_mirror(rule):
    mirrored = measure(gl.Model(lambda own, n, p: rule(own, n, 1 - p)), 0.025)
    plain = measure(gl.Model(rule), 0.025)
    assert_agree(plain, mirrored, ("width", "length_per_row"))
    assert (
        plain.centre.sigmas_from(gl.Estimate(1 - mirrored.centre.value, mirrored.centre.error))
        < 3.5
    )


def test_the_chosen_lattice_agrees_with_a_whole_one_run_far_longer():
    model, g = gl.Model(contact), 0.02
    lattices = [
        gl.simulate(model, g, height=4096, columns=120, steps=500, seed=s) for s in range(8)
    ]
    widths = [gl.trace_hull(lattice.opinions).width for lattice in lattices]
    whole = gl.Estimate(np.mean(widths), np.std(widths, ddof=1) / np.sqrt(8))
    assert measure(model, g, 0.005).width.sigmas_from(whole) < 3.5


def test_the_noisy_voter_has_the_density_of_its_noise():
    lattice = gl.simulate(gl.Model(voter, 0.95), 2e-3, height=8192)
    inner = slice(20, -20)
    assert lattice.opinions.mean(axis=0)[inner] == pytest.approx(lattice.p[inner], abs=0.05)
    assert lattice.opinions[:, inner].mean() == pytest.approx(lattice.p[inner].mean(), abs=0.004)


def test_an_ising_wall_is_seen_to_be_sharp_and_of_its_capillary_width():
    model, g = gl.Model(ising, update="sequential"), 1e-3
    magnetisation = (1 - math.sinh(1.2) ** -4) ** (1 / 8)
    stiffness = math.sinh(1.2 + math.log(math.tanh(0.6)))
    assert survey(model, g).sharp and not survey(gl.Model(voter, 0.9), g).sharp
    expected = (8 * magnetisation * stiffness * g) ** -0.25
    assert survey(model, g).width == pytest.approx(expected, rel=0.2)  # a survey is rough


def test_a_rule_that_freezes_by_chance_keeps_its_random_start():
    """Majority vote that is seldom obeyed is nearly majority vote under sequential updates."""
    lazy = gl.Model(lambda own, n, p: 0.9 * own + 0.1 * majority(own, n, p))
    assert survey(lazy, 0.01).relaxation == 0
    assert_agree(measure(lazy, 0.01), measure("MV1 sequential", 0.01))


def test_the_result_depends_on_the_seed_and_not_on_the_threads():
    model = gl.Model(contact)
    one, three = (gl.measure_hull(model, 0.02, workers=n) for n in (1, 3))
    assert one == three != gl.measure_hull(model, 0.02, seed=2)


def test_clusters_of_a_mirrored_rule_are_those_of_independent_sites():
    mirrored = gl.Model(lambda own, n, p: 1 - p)
    ours, ip = (
        gl.measure_clusters(model, 0.02, precision=0.07).moment_ratios[2]
        for model in (mirrored, "IP")
    )
    assert ours.sigmas_from(ip) < 3.5


@pytest.mark.parametrize("run", [gl.simulate, gl.measure_hull, gl.measure_clusters])
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda own, n, p: 0, "has no front"),
        (lambda own, n, p: 0.1 * p, "has no front"),
        (lambda own, n, p: 0.9, "has no front"),
        (lambda own, n, p: n % 2, "never settles"),
        (voter, "never settles"),
        (lambda own, n, p: 0.9 if own else p * (n >= 2), "never settles"),  # it cannot advance
    ],
)
def test_a_rule_without_a_steady_front_is_refused(run, rule, message):
    with pytest.raises(ValueError, match=message):
        run(gl.Model(rule), 1e-3)


def test_such_a_rule_can_still_be_looked_at():
    lattice = gl.simulate(gl.Model(voter), 0.01, steps=10)
    assert (lattice.p[0], lattice.p[-1], len(lattice.p)) == (0, 1, 101)
