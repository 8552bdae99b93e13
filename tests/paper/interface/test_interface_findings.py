from operator import attrgetter

import numpy as np
import pytest

from gradlib.simulation.dynamics import Strip
from gradlib.study import compute, load_results
from gradlib.study.tasks import Record, Results
from gradpaper.interface import findings as fronts
from gradpaper.interface import tasks as experiments
from gradpaper.interface.edwards_wilkinson import EdwardsWilkinson
from gradpaper.interface.experiments import flat_front, lattice_release, row_balance
from gradpaper.interface.figures import FIGURES
from gradpaper.rules import within


@pytest.fixture(scope="module")
def archive():
    return load_results()


@pytest.mark.parametrize("shape", [(70, 9), (130, 600)])
def test_row_balance_counts_the_rows(shape):
    opinions = np.random.default_rng(1).random(shape) < 0.6
    strip = Strip("MV1", np.zeros(shape[1]), height=shape[0], key=0, start=opinions)
    assert np.array_equal(2 * row_balance(strip), (~opinions).sum(1) - opinions.sum(1))


@pytest.mark.parametrize("offset", [-7, 0, 7])
def test_a_flat_front_starts_at_its_offset_with_room_on_both_sides(offset):
    strip = flat_front(0.01, height=4, half_window=5, key=1, offset=offset)
    edge, balanced = strip.opinions[0].argmax(), np.abs(strip.p - 0.5).argmin()
    assert edge - balanced == offset
    assert min(edge, balanced) == 5 == len(strip.p) - 1 - max(edge, balanced)


def test_the_whole_pipeline_recovers_known_coefficients():
    equation = EdwardsWilkinson(D=0.25, E=0.6, F2=1.5)
    results = compute(experiments.equation_tasks(equation, 3e-4, tasks=10, snapshots=1200, seed=1))
    modes = fronts.front_modes(results, "equation", 3e-4)
    for quantity in map(attrgetter, ("D", "E", "F2")):
        fit = modes.fit(quantity)
        assert fit.sigmas_from(quantity(equation)) < 3
        assert fit.error < 0.1 * fit.value


def test_the_skewness_follows_the_sign_of_a_kpz_term():
    for kpz in (-0.08, 0.08):
        tasks = experiments.equation_tasks(
            experiments.KNOWN, 1e-3, tasks=6, snapshots=150, seed=1, kpz=kpz
        )
        found = fronts.skewness(compute(tasks), "equation", 1e-3)
        assert found.value * np.sign(kpz) > 3 * found.error


def test_the_width_check_notices_a_wrong_equation():
    def verdict(equation):
        tasks = experiments.width_tasks(equation, 1e-2, 64, precision=0.005, seed=1)
        return within(fronts.formula_ratios(compute(tasks)), 0.03)

    known = experiments.KNOWN
    assert verdict(known) is True
    assert verdict(EdwardsWilkinson(known.D, known.E, 1.2 * known.F2)) is False


def test_the_restoring_force_of_an_exact_return():
    parameters = {"g": 1e-3, "offset": 50, "steps": 400}
    left = 50 * np.exp(-0.7 * 1e-3 * 400)
    hulls = [[100, 100 * (1.3 + sign * left), 0, 0, 0] for sign in (1, -1)]
    results = Results(Record("lattice-release", parameters, s, {"hulls": hulls}) for s in (1, 2))
    assert fronts.restoring_forces(results)[1][0].value == pytest.approx(0.7)


def test_missing_and_unlike_runs_are_refused(archive):
    with pytest.raises(ValueError, match="hold fewer"):
        fronts.front_modes(archive, "lattice", 0.123)
    with pytest.raises(ValueError, match="unlike runs"):
        fronts.front_modes(archive, "equation", experiments.CONTROL_G)


def test_archived_hulls_stayed_inside_their_windows(archive):
    records = archive.select("lattice-modes")
    assert records
    spare = [r.parameters["half_window"] - max(map(abs, r.data["hull"][3:])) for r in records]
    # In two runs, of hundreds of hulls each, a finger just reaches the window's last column.
    assert min(spare) >= 0 and spare.count(0) <= 2
    for record in records:  # so far out that cutting it short cannot move a width
        steps, sum_x, sum_xx = record.data["hull"][:3]
        assert record.parameters["half_window"] > 5 * (sum_xx / steps - (sum_x / steps) ** 2) ** 0.5


@pytest.mark.parametrize("name", FIGURES)
def test_figures_hold_data(name, archive):
    assert all(ax.has_data() for ax in FIGURES[name](archive).axes)


def test_a_hull_that_reaches_the_edge_of_its_window_is_still_found():
    data = lattice_release(
        seed=1, g=1e-7, offset=0, steps=200, length=512, half_window=2, samples=1
    )
    assert data["hulls"][0].max_x == 3
