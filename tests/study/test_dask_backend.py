"""A real scheduler and two worker processes, all on loopback."""

import itertools
import pickle
import socket
import subprocess
import sys

import pytest

import toy_study as toy
from gradlib import cli
from gradlib.study import Task, compute, dask_backend, load_results
from gradlib.study.tasks import Experiment

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

CLIENT_SETUP = f"exec({toy.STAY_ON_LOOPBACK!r})"
WITHOUT_GRADLIB = "sys.modules['gradlib'] = None"


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """The scheduler's address, its process followed by those of the workers, and `launch`."""
    pytest.importorskip("distributed")
    toy.install(monkeypatch)
    (tmp_path / "closed").touch()
    contact = tmp_path / "dask.json"
    processes = []

    def launch(role="worker", setup=""):
        code = (
            f"{toy.STAY_ON_LOOPBACK}{setup}\nfrom distributed.cli.dask_{role} import main; main()"
        )
        command = [sys.executable, "-c", code, *LOOPBACK, "--scheduler-file", contact]
        worker = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        command += worker if role == "worker" else ["--port", "0"]
        environment = toy.ENVIRONMENT | {"TOY_GATE": str(tmp_path)}
        processes.append(subprocess.Popen(command, env=environment, cwd=tmp_path))

    try:
        launch("scheduler", WITHOUT_GRADLIB)
        yield dask_backend._address_in(contact), processes, launch
    finally:
        for process in processes:
            process.kill()
            process.wait()


# It goes on from the manual's recipe, which defines `voter`, `density`, `tasks` and `results`.
NOTEBOOK = """
import os, threading, types
import numpy as np, pytest
from gradlib.study import load_results

assert results == compute(tasks) == load_results("voter-run") and len(results) == 8

def run(function, *seeds, parameters={}, **options):
    experiment(function.__name__, version=1)(function)
    tasks = [Task(function.__name__, parameters, seed) for seed in seeds]
    return [record.data for record in compute(tasks, scheduler="dask.json", **options)]

def voter(own, black_neighbours, p):
    return 0.125
def chance(seed, model):
    return {"chance": gl.simulation.models.as_model(model).chances([0])[0, 0, 0]}
assert run(chance, 1, parameters={"model": gl.Model(voter).name}) == [{"chance": 0.125}]

with pytest.warns(RuntimeWarning, match="default_rng"):
    run(lambda seed: {"x": np.random.random()}, 1)
with pytest.raises(ZeroDivisionError):
    run(lambda seed: {"x": 1 / seed}, 0)
with pytest.raises(TypeError, match="cannot be sent"):
    run(lambda seed, lock=threading.Lock(): {}, 1)

def poison(seed):
    return os._exit(1) if seed == 13 else {}
run(poison, 1, 2, folder="poisoned")
with pytest.raises(ConnectionError, match=r"1 task.*1 worker.s. died with poison.seed=13"):
    run(poison, 1, 2, 13, folder="poisoned", wait=1)
assert len(load_results("poisoned")) == 2

with pytest.raises(ConnectionError, match="no worker has joined, and none came"):
    run(poison, 3, wait=0.1)
print("the queue", file=sys.stderr)
with pytest.raises(ImportError, match="a worker cannot import.*gradlib"):
    run(poison, 3)
"""


def test_a_notebooks_own_work_through_every_loss_of_workers(cluster, tmp_path):
    _, processes, launch = cluster
    launch()
    [recipe] = toy.recipes("cluster.md", "python")
    command = [sys.executable, "-c", toy.STAY_ON_LOOPBACK + recipe + NOTEBOOK]
    options = {"env": toy.ENVIRONMENT, "cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    processes.append(notebook := subprocess.Popen(command, **options))
    said = list(itertools.takewhile("the queue\n".__ne__, notebook.stderr))
    assert "no worker has joined: waiting up to" in notebook.stderr.readline(), "".join(said)
    assert any("every worker is gone or paused: waiting" in line for line in said)
    launch(setup=WITHOUT_GRADLIB)
    message = notebook.communicate(timeout=180)[1]
    assert notebook.returncode == 0, message


def test_a_run_outlives_a_worker_and_resumes_after_losing_the_scheduler(cluster, tmp_path):
    address, processes, launch = cluster
    launch(), launch()
    scheduler, worker, survivor = processes

    def start(out):
        command = toy.arguments(out, "--no-report", "--scheduler", address)
        processes.append(toy.start(command, setup=CLIENT_SETUP))
        return processes[-1]

    def wait_until_busy(run, *workers):
        marks = [tmp_path / f"waiting-{worker.pid}" for worker in workers]
        toy.wait_until(lambda: all(mark.exists() for mark in marks) or run.poll() is not None)
        assert run.poll() is None, run.stderr.read()

    run = start(tmp_path / "first")
    wait_until_busy(run, worker, survivor)
    worker.kill()
    worker.wait()
    (tmp_path / "closed").unlink()
    message = run.communicate(timeout=180)[1]
    assert run.returncode == 0, message
    assert load_results(tmp_path / "first") == compute(toy.all_tasks())

    (tmp_path / "closed").touch()
    (tmp_path / f"waiting-{survivor.pid}").unlink()
    run = start(tmp_path / "second")
    wait_until_busy(run, survivor)
    scheduler.kill()
    message = run.communicate(timeout=180)[1]
    assert run.returncode == 1, message
    assert "lost the scheduler" in message
    assert cli.main(toy.arguments(tmp_path / "second", "--no-report")) == 0
    assert load_results(tmp_path / "second") == load_results(tmp_path / "first")


def test_a_worker_with_another_algorithm_computes_nothing():
    job = pickle.dumps(Experiment(toy.rolls, 2)), pickle.dumps((Task("rolls", {"sides": 6}, 1), []))
    with pytest.raises(ValueError, match="version 1 of this experiment and not 2"):
        dask_backend._run_on_worker(job)


def test_an_address_with_no_scheduler_is_bad_input(tmp_path, monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(dask_backend, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "", "pigeon://127.0.0.1:1"):
            assert cli.main(toy.arguments(tmp_path / "out", "--scheduler", address)) == 2
            assert "scheduler must be the address" in capsys.readouterr().err
    monkeypatch.setattr(dask_backend, "_START_SECONDS", 0.1)
    assert cli.main(toy.arguments(tmp_path / "out", "--scheduler", f"{tmp_path}/no.json")) == 2
    assert "none wrote" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli.main(toy.arguments(tmp_path, "--scheduler", "tcp://127.0.0.1:1")) == 2
    assert "'dask' extra" in capsys.readouterr().err
