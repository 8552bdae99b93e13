"""classify along the whole line of majority vote, under both update orders.

It fails if any kind is wrong. A low effort is the harder test of that, and takes three minutes.
"""

import argparse
import sys
import time

import gradlib as gl

# The ordering point, as the book measures it, and the values of q to try.
LINES = {
    "synchronous": (
        0.7316,
        [0, 0.3, 0.6, 0.66, 0.69, 0.71, 0.72, 0.7316, 0.74, 0.75, 0.77, 0.8, 0.9, 0.95, 0.999, 1],
    ),
    "sequential": (0.8307, [0.3, 0.7, 0.8, 0.82, 0.8307, 0.84, 0.86, 0.9, 0.999, 1]),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=0.1)
    effort, wrong = parser.parse_args().effort, []
    print("| Model | Kind | a | b | Least g | CPU s |\n|---|---|---|---|---:|---:|")
    for update, (q_c, line) in LINES.items():
        for q in line:
            began = time.process_time()
            result = gl.classify(gl.Model("MV", q, update), effort=effort, workers=1)
            truth = "percolation" if q < q_c or q == 1 else "smooth" if q > q_c else "undecided"
            if result.kind not in (truth, "undecided"):
                wrong.append(str(result))
            print(
                f"| {result.model} | {result.kind} | {result.a} | {result.b} "
                f"| {min(result.hulls, default=1):.1e} | {time.process_time() - began:.1f} |",
                flush=True,
            )
    sys.exit("\n".join(wrong) or None)


if __name__ == "__main__":
    main()
