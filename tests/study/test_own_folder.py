"""`compute(tasks, folder=...)`, with experiments such as a notebook defines."""

import random

import pytest

from gradlib import Model
from gradlib.study import Task, compute, experiment, load_results
from gradlib.study.tasks import EXPERIMENTS

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def calls():
    before, calls = dict(EXPERIMENTS), []

    @experiment("inverse", version=1)
    def inverse(*, seed, x):
        calls.append(x)
        return {"y": 1 / x}

    yield calls
    EXPERIMENTS.clear()
    EXPERIMENTS.update(before)


def tasks(*xs):
    return [Task("inverse", {"x": x}, 1) for x in xs]


def test_each_call_adds_what_is_lacking_and_returns_what_was_asked(calls, tmp_path, capsys):
    compute(tasks(1, 2), folder=tmp_path)
    second = compute(tasks(2.0, 4), folder=str(tmp_path))
    assert sorted(calls) == [1, 2, 4]
    assert second == compute(tasks(2, 4))
    assert load_results(tmp_path) == compute(tasks(1, 2, 4))
    assert capsys.readouterr().err == ""


def test_a_failure_is_raised_once_the_others_are_stored(tmp_path):
    with pytest.raises(ZeroDivisionError) as caught:
        compute(tasks(*range(9)), folder=tmp_path, workers=1)
    assert "inverse(x=0, seed=1). 1 task(s) failed" in caught.value.__notes__[0]
    assert len(load_results(tmp_path)) == 8


def test_a_torn_line_is_computed_again(calls, tmp_path, capsys):
    first = compute(tasks(1, 2), folder=tmp_path)
    [path] = tmp_path.glob("records/*/*")
    path.write_bytes(path.read_bytes()[:-9])
    assert compute(tasks(1, 2), folder=tmp_path) == first == load_results(tmp_path)
    assert calls[2:] == [2]
    assert "cut short" in capsys.readouterr().err


def test_records_of_an_experiment_that_is_not_defined_today_stay(tmp_path):
    compute(tasks(1), folder=tmp_path)
    del EXPERIMENTS["inverse"]
    experiment("other", version=1)(lambda seed: {})
    compute([Task("other", {}, 1)], folder=tmp_path)
    assert len(load_results(tmp_path)) == 2


def test_an_edit_warns_until_the_version_is_raised(tmp_path):
    def run(helper, version=1):
        experiment("edited", version=version)(lambda seed: {"y": helper()})
        return next(iter(compute([Task("edited", {}, 1)], folder=tmp_path))).data["y"]

    assert run(lambda: 1) == run(lambda: 1) == 1
    with pytest.warns(RuntimeWarning, match="has been edited.*version=2"):
        assert run(lambda: 2) == 1
    assert run(lambda: 2, version=2) == 2
    assert len(load_results(tmp_path)) == 1


def test_two_rules_with_one_name_are_two_tasks(tmp_path):
    experiment("chance", version=1)(lambda seed, model: {"y": model.chances([0.5])[0, 0, 0]})
    for chance in (0.25, 0.75, 0.25):
        model = Model(lambda own, black_neighbours, p, chance=chance: chance)
        [record] = compute([Task("chance", {"model": model}, 1)], folder=tmp_path)
        assert record.data == {"y": chance}
        assert load_results(tmp_path).select("chance", model=model) == [record]
    assert len(load_results(tmp_path)) == 2


def test_any_name_is_stored_inside_the_folder(tmp_path):
    names = ["../../../up", "a/b", "A_B", ".hidden", "", "σ?*", "long" * 99]
    for name in names:
        experiment(name, version=1)(lambda seed: {})
    results = compute([Task(name, {}, 1) for name in names], folder=tmp_path / "run")
    assert len(results) == len(names)
    assert load_results(tmp_path / "run") == results
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@pytest.mark.parametrize("stored", [False, True])
def test_the_warning_of_global_randomness_points_at_the_caller(stored, tmp_path):
    experiment("shared", version=1)(lambda seed: {"y": random.random()})
    with pytest.warns(RuntimeWarning, match="global random generator") as caught:
        compute([Task("shared", {}, 1)], folder=tmp_path if stored else None)
    assert [warning.filename for warning in caught] == [__file__]
