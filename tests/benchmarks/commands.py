"""How long a user waits: python -m tests.benchmarks.commands."""

import itertools
import math
import os
import signal
import tempfile
import time
from pathlib import Path

import numpy as np

import rxgui
from tests.benchmarks.measure import command, peak_megabytes, row, seconds
from tests.support.commands import finish, start

FEW = ("simulate", "fig6", "--set", "releases=100")
HOSTILE = (
    b"#" * 2**21,
    b"kf = " + b"[" * 500_000,
    b"a." * 500_000 + b"a = 1",
    b"a." * 2900 + b"a = 1",
    b"kf = " + b"9" * 500_000,
    b"\n" * 1_000_000,
    b'units = "SI"\nkf = "9**9**9**9 m"',
)


def time_to_stop():
    process = start("simulate", "fig6", "--set", "kf=1e12", "--set", "kb=1e12")
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    return seconds(lambda: finish(process))


def theory():
    times, rates = np.linspace(0, 6, 10_000), ((10, 1, 0.5), (10, 0, 0), (32 * math.pi, 27, 0))
    usual, *others = (seconds(lambda r=r: rxgui.cir(times, *r, distance=2), 9) for r in rates)
    row("`rxgui.cir` at 10,000 times, Fig. 6", f"{1e3 * usual:.1f} ms")
    row(
        "The same where the cubic has a triple root, its slowest case",
        f"{1e3 * max(others):.1f} ms",
    )
    fig10, molecules = rxgui.load("paper-fig10"), itertools.count(30_000)
    taken = seconds(lambda: rxgui.expected(fig10.replace(molecules=next(molecules))), 9)
    row("The occupancy model, Fig. 10 with 30,000 molecules", f"{1e3 * taken:.0f} ms")


def refusals():
    costs = []
    for content in HOSTILE:
        Path("bad.toml").write_bytes(content)
        costs.append(
            (
                seconds(lambda: command("simulate", "bad.toml", status=2)),
                peak_megabytes("simulate", "bad.toml"),
            )
        )
    taken, memory = np.max(costs, axis=0)
    row(
        f"Refusing the worst of {len(HOSTILE)} files made to hang a reader",
        f"{taken:.1f} s, {memory:.0f} MB",
    )


def main():
    row("Work", "Time")
    row("---", "---")
    theory()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["RXGUI_CACHE"] = folder
        row("`rxgui --help`", f"{seconds(lambda: command('--help'), 5):.2f} s")
        row(
            "`rxgui simulate fig6 --set releases=100`, first time",
            f"{seconds(lambda: command(*FEW)):.1f} s",
        )
        row("The same with a warm cache", f"{seconds(lambda: command(*FEW), 5):.1f} s")
        row(
            "`rxgui simulate fig6`: 50,000 releases",
            f"{seconds(lambda: command(*FEW[:2]), 3):.1f} s",
        )
        row("From Ctrl+C to exit, inside an endless release", f"{time_to_stop():.2f} s")
        refusals()
        link = ["link", "fig6", "--set", "duration=", "--set", "symbol=3", "-o", "a.csv"]
        for bits, releases, receptors in ((1000, 1000, "all"), (10**6, 1, 1000)):
            sets = [
                f"--set={s}"
                for s in (f"random_bits={bits}", f"releases={releases}", f"receptors={receptors}")
            ]
            taken = seconds(lambda sets=sets: command(*link, *sets))
            row(
                f"`rxgui link` on Fig. 6, {releases:,} × {bits:,} bits, {receptors} receptors",
                f"{taken:.0f} s",
            )


if __name__ == "__main__":
    main()
