"""The manual's recipes, run as they are printed. The paper's topics give way to tiny ones."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import gradlib
import gradpaper
import toy_study as toy
from gradlib import _commands, cli
from gradlib.study import compute, load_results
from gradpaper import presets, report

ONE_NODE, ONE_MACHINE, SLURM = toy.recipes("cluster.md", "bash")


def needs(program):
    if not shutil.which(program) and not os.environ.get("CI"):
        pytest.skip(f"{program} is not installed")


def shell(script, folder, program="bash", **variables):
    """Run a script, and leave none of its processes behind."""
    needs(program)
    environment = toy.ENVIRONMENT | {"SLURM_JOB_ID": "7"} | variables
    environment["PATH"] = f"{folder}/.venv/bin:{environment['PATH']}"
    command = [program, "-e", "-c", script]
    with subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True) as process:
        try:
            assert process.wait(timeout=300) == 0
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def install_programs(folder, **programs):
    programs = {"hostname": "echo 127.0.0.1", "srun": 'shift; exec "$@"', "activate": ""} | programs
    (folder / ".venv/bin").mkdir(parents=True)
    for name, body in programs.items():
        (folder / ".venv/bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / ".venv/bin" / name).chmod(0o755)


def python(code):
    return f'exec {shlex.join([sys.executable, "-c", toy.STAY_ON_LOOPBACK + code])} "$@"'


@pytest.mark.parametrize(
    ("script", "program", "out", "preset"),
    [(ONE_MACHINE, "bash", "my-run", "quick"), (SLURM, "zsh", "paper-run", "paper")],
    ids=["one machine", "SLURM"],
)
def test_the_dask_scripts(script, program, out, preset, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    toy.install(monkeypatch)
    install_programs(
        tmp_path,
        dask=python("from dask.__main__ import main; main()"),
        gradlib=python("import toy_study; toy_study.main()") + " --no-report",
    )
    shell(script, tmp_path, program)
    assert load_results(tmp_path / out) == compute(toy.all_tasks(preset))


@pytest.mark.parametrize("script", [ONE_MACHINE, SLURM], ids=["one machine", "SLURM"])
def test_bash_and_zsh_give_the_same_arguments_and_stop_dask(script, tmp_path):
    install_programs(
        tmp_path,
        dask='trap \'touch "$LOG/stopped-$1"; exit\' TERM; printf "%s\\n" "$@" > "$LOG/$1"\n'
        "while sleep 0.02; do :; done",
        gradlib='until [ -s "$LOG/scheduler" ] && [ -s "$LOG/worker" ]; do sleep 0.02; done\n'
        'printf "%s\\n" "$@" > "$LOG/$1"',
    )
    logs = []
    for program in ("bash", "zsh"):
        (log := tmp_path / program).mkdir()
        stopped = 'until [ -e "$LOG/stopped-scheduler" -a -e "$LOG/stopped-worker" ]'
        whole = f"{program} -c {shlex.quote(script)}; {stopped}; do sleep 0.02; done"
        shell(whole, tmp_path, program, LOG=str(log))
        logs.append({path.name: path.read_text() for path in log.iterdir()})
    assert logs[0] == logs[1]
    assert "\n--port\n0\n" in logs[0]["scheduler"]


def test_every_command_line(tmp_path, monkeypatch, capsys):
    needs("jq")
    topic, figures = toy.toy_topic("clusters", 6)
    monkeypatch.setattr(presets, "TOPICS", {"clusters": topic})
    monkeypatch.setattr(report, "FIGURES", {"clusters": figures})
    monkeypatch.setattr(gradpaper, "ARCHIVE", tmp_path / "book/gradpaper/archive")
    hull = gradlib.measure_hull("MV1", 0.05, precision=0.05)
    monkeypatch.setattr(_commands, "measure_hull", lambda *_, **__: hull)
    kind = gradlib.classify("MV1", effort=1e-9)
    monkeypatch.setattr(_commands.classification, "classify", lambda *_, **__: kind)
    monkeypatch.chdir(tmp_path)
    install_programs(tmp_path)
    (tmp_path / "tests/paper").mkdir(parents=True)
    for out in (gradpaper.ARCHIVE, "my-run"):
        assert cli.main(toy.arguments(out, "--no-report")) == 0
    script = "".join([ONE_NODE, *toy.recipes("command-line.md", "bash")])
    for line in script.replace("\\\n", "").splitlines():
        if line.startswith("gradlib "):  # in this process, to spare the imports
            command, _, rest = line.partition(" | ")
            capsys.readouterr()
            assert cli.main(shlex.split(command)[1:]) == 0, line
            (tmp_path / "printed").write_text(capsys.readouterr().out, "utf-8")
            line = f"<printed {rest or 'test -s printed'}"
        shell(line, tmp_path)
    assert (tmp_path / "tests/paper/verdicts.txt").read_text().startswith("mean/clusters: ")


def stored(name):
    lines = (gradpaper.ARCHIVE / "records" / name).read_text().splitlines()
    return [json.loads(line) for line in lines]


def test_pandas_reads_every_number_exactly(monkeypatch):
    pytest.importorskip("pandas")
    monkeypatch.chdir(gradpaper.ARCHIVE)
    [recipe] = [code for code in toy.recipes("results-format.md", "python") if "pandas" in code]
    exec(recipe, found := {})
    gentle = [r["seed"] for r in stored("hull/hull.jsonl") if r["parameters"]["g"] == 5e-6]
    assert list(found["gentle"]["seed"]) == gentle != []
    sums = [record["data"]["power_sums"] for record in stored("clusters/cluster-sizes.jsonl")]
    assert list(found["sizes"]["data.power_sums"]) == sums
    assert max(map(max, sums)) > 2**64


@pytest.mark.filterwarnings("error")
def test_the_jq_filter_keeps_the_checksums(tmp_path):
    needs("jq")
    shutil.copytree(gradpaper.ARCHIVE / "records/hull", tmp_path / "records/hull")
    [recipe] = toy.recipes("results-format.md", "bash")
    shell(recipe, tmp_path)
    expected = [r for r in stored("hull/hull.jsonl") if r["parameters"]["model"] == "MV1"]
    assert len(load_results(tmp_path / "mv1")) == len(expected) > 0
