"""This checkout beside another, in turns: python -m tests.benchmarks.beside CHECKOUT [CASE...].

`git worktree add ../old cf025b6` makes such a checkout. Each runs in a process of its own.
"""

import contextlib
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import rxgui

ROUNDS = 7


def simulation(example, releases, **changes):
    scenario = rxgui.load(example).replace(releases=releases, **changes)
    run = rxgui.link if example.startswith("link") else rxgui.simulate
    run(scenario, jobs=1, progress=False)


def paper():
    """The command, with all cores. Its start is part of its time."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "rxgui", "paper", "-o", folder]
        subprocess.run(line, check=True, capture_output=True, cwd=folder)


CASES = {
    "link-saturation": partial(simulation, "link-saturation", 30),
    "flow": partial(simulation, "flow", 40),
    "link-flow": partial(simulation, "link-flow", 20),
    "saturated": partial(simulation, "saturated", 1000),
    "egf": partial(simulation, "egf", 20),
    "yeast": partial(simulation, "yeast", 200),
    "fig6": partial(simulation, "fig6", 20_000),
    "fig6-full-cover": partial(simulation, "fig6", 40_000, receptors=5120),
    "fig6-tracked": partial(simulation, "fig6", 300, method="tracked"),
    "fig6-fixed-step": partial(simulation, "fig6", 30, method="fixed-step"),
    "absorbing": partial(simulation, "fig6", 300, kf="inf"),
    "drift": partial(simulation, "flow", 20, flow="uniform"),
    "three-receivers": partial(simulation, "three-receivers", 60),
    "il-2": partial(simulation, "il-2", 8),
    "paper": paper,
}


def serve():
    """Answers each case's name with its seconds."""
    for line in sys.stdin:
        started = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()):
            CASES[line.strip()]()
        print(time.perf_counter() - started, flush=True)


def server(checkout):
    return subprocess.Popen(
        [sys.executable, "-W", "ignore", __file__, "--serve"],
        env=os.environ | {"PYTHONPATH": str(Path(checkout).resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def seconds_of(child, case):
    print(case, file=child.stdin, flush=True)
    return float(child.stdout.readline())


def main(other, *cases):
    print("| Work | Other, s | This, s | Times as fast | In single rounds |\n" + "| --- " * 5 + "|")
    with server(other) as theirs, server(Path(__file__).parents[2]) as ours:
        for case in cases or CASES:
            for child in (theirs, ours):  # compiles
                seconds_of(child, "fig6" if case == "paper" else case)
            rounds = range(3 if case == "paper" else ROUNDS)
            pairs = [(seconds_of(theirs, case), seconds_of(ours, case)) for _ in rounds]
            old, new = (statistics.median(each) for each in zip(*pairs, strict=True))
            ratios = [a / b for a, b in pairs]
            span = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(
                f"| `{case}` | {old:.3g} | {new:.3g} | {statistics.median(ratios):.2f} | {span} |"
            )


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main(*sys.argv[1:])
