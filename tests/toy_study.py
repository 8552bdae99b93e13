"""Two tiny topics for testing the machinery of runs, in this process or in another.

While the folder named by TOY_GATE holds a file ``closed``, tasks beyond a process's first few
wait, and say so in a file named after the process. A test can then act mid-run with no timing.
"""

import itertools
import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from gradlib import Estimate, cli
from gradlib._parallel import checkpoint
from gradlib.study import SEEDS, Task, experiment
from gradpaper import presets
from gradpaper.rules import compare

TOPICS = ("dice", "coins")
PASS_THE_GATE = 3
ROOT = Path(__file__).parents[1]
ENVIRONMENT = os.environ | {
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), str(ROOT), str(ROOT / "book")])
}

# Given no host, Dask finds its own address by aiming a socket at a public one. This forbids it.
STAY_ON_LOOPBACK = """
import os, sys
def refuse_other_hosts(event, args):
    if event in ("socket.connect", "socket.bind") and args[1][0] not in ("127.0.0.1", "::1"):
        print("left loopback:", args[1], file=sys.stderr, flush=True)
        os._exit(99)
sys.addaudithook(refuse_other_hosts)
"""

_calls = itertools.count()


@experiment("rolls", version=1)
def rolls(*, seed, sides):
    if (gate := os.environ.get("TOY_GATE")) and next(_calls) >= PASS_THE_GATE:
        Path(gate, f"waiting-{os.getpid()}").touch()
        while Path(gate, "closed").exists():
            checkpoint()
            time.sleep(0.02)
    generator = random.Random(f"{seed} {sides}")
    values = [1 + int(sides * generator.random()) for _ in range(100)]
    return {"first": values[:5], "mean": sum(values) / 100, "huge": 2**80 + sum(values)}


def toy_topic(topic, sides):
    def plan(preset):
        count = {"quick": 4, "paper": 10}[preset]
        return [Task("rolls", {"sides": sides}, SEEDS[preset] + i) for i in range(count)]

    def means(results):
        return [record.data["mean"] for record in results.select("rolls", sides=sides)]

    def claims(results):
        found = means(results)
        mean = Estimate(sum(found) / len(found), sides / (12 * 100 * len(found)) ** 0.5)
        fair = (sides + 1) / 2
        return [compare(f"mean/{topic}", "It is fair", mean, paper=fair, rival=0, chapter="toy")]

    def draw(results):
        from matplotlib.figure import Figure

        figure = Figure(figsize=(1, 1))
        figure.add_axes((0, 0, 1, 1)).plot(means(results))
        return figure

    return presets.Topic(plan, claims), {topic: draw}


def install(monkeypatch):
    from gradpaper import report

    toys = {"dice": toy_topic("dice", 6), "coins": toy_topic("coins", 2)}
    monkeypatch.setattr(presets, "TOPICS", {name: toy[0] for name, toy in toys.items()})
    monkeypatch.setattr(report, "FIGURES", {name: toy[1] for name, toy in toys.items()})


def all_tasks(preset="paper"):
    return [task for topic in TOPICS for task in presets.plan(preset, topic)]


def arguments(folder, *options, preset="paper"):
    return ["reproduce", "--preset", preset, "--out", str(folder), *options]


def start(command, *, gate=None, setup="pass"):
    """The command in a process of its own, after the Python statements in `setup`."""
    code = f"import toy_study; {setup}; toy_study.main()"
    environment = ENVIRONMENT | ({"TOY_GATE": str(gate)} if gate else {})
    return subprocess.Popen(
        [sys.executable, "-c", code, *command], env=environment, stderr=subprocess.PIPE, text=True
    )


def wait_until(condition):
    deadline = time.monotonic() + 180  # only so that a broken test ends
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)


def stored_lines(folder):
    return sum(path.read_bytes().count(b"\n") for path in folder.glob("records/*/*.jsonl"))


def recipes(page, language):
    """The code blocks of a page of the manual."""
    text = (ROOT / "book/manual" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def main():
    # A test run that was started in the background hands down an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    presets.TOPICS = {"dice": toy_topic("dice", 6)[0], "coins": toy_topic("coins", 2)[0]}
    sys.exit(cli.main())
