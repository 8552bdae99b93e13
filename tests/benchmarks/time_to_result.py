"""The CPU time that measure_hull takes to reach a 1% width, against an earlier commit.

Each version runs in its own process, on one thread and with its kernels compiled beforehand.
They take turns, job by job. The time includes the survey. Pass --long for the slow jobs too.
"""

import argparse
import io
import json
import math
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
JOBS = [
    ("IP", 1e-2),
    ("IP", 1e-4),
    ("MV1", 1e-3),
    ("UR1", 5e-5),
    ("UR0.8", 1e-2),
    ("UR0.8", 1e-4),
    ("MV0.5", 2e-4),
    ("MV0.73", 1e-3),
    ("MV0.8", 1e-3),
    ("MV0.9", 5e-3),
    ("MV1 sequential", 2e-3),
    ("UR0.8 sequential", 5e-3),
    ("MV0.8 sequential", 5e-3),
]
LONG_JOBS = [("IP", 1e-6), ("UR0.8", 1e-5), ("MV0.8", 1e-4), ("MV0.8 sequential", 1e-3)]

WORKER = """
import json, sys, time
import gradlib as gl
for model in "IP", "UR1", "UR0.4", "UR1 sequential", "UR0.4 sequential":
    gl.measure_hull(model, 0.3, precision=1, progress=False)
gl.measure_hull("IP", 3e-4, precision=1, progress=False)
for line in sys.stdin:
    began = time.process_time()
    width = gl.measure_hull(*json.loads(line), workers=1, progress=False).width
    print(json.dumps([time.process_time() - began, width.value, width.error]), flush=True)
"""


def worker(tree):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.Popen([sys.executable, "-c", WORKER], cwd=tree, env=environment, **pipes)


def ask(process, job):
    print(json.dumps(job), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="858fb9c", help="the commit to compare with")
    parser.add_argument("--long", action="store_true", help="add three minutes of slow jobs")
    options = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", options.against, "gradlib"], cwd=ROOT)
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        print(f"| Model | g | {options.against}, s | Now, s | Ratio | Errors | Apart by |")
        print("|---|---:|---:|---:|---:|---:|---:|")
        with worker(folder) as old, worker(ROOT) as new:
            for job in JOBS + LONG_JOBS * options.long:
                (before, first, first_error), (now, second, error) = ask(old, job), ask(new, job)
                ratios.append(before / now)
                print(
                    f"| {job[0]} | {job[1]:g} | {before:.3g} | {now:.3g} | {ratios[-1]:.1f} "
                    f"| {first_error / first:.2%}, {error / second:.2%} "
                    f"| {(second - first) / math.hypot(first_error, error):+.1f} errors |",
                    flush=True,
                )
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
