"""What single releases cost beside their sums: python -m tests.benchmarks.samples."""

import os
import statistics
import tempfile
import warnings
from functools import partial

import rxgui
from rxgui.cli import main as run_command
from tests.benchmarks.measure import peak_megabytes, row, seconds

ROUNDS = 3
CASES = {
    "fig6": {"releases": 30_000},
    "message": {"releases": 30_000},
    "four-levels": {"releases": 2000, "reads": 8},
    "interferer": {"releases": 10_000},
    "yeast": {"releases": 60},
    "rivals": {"releases": 100},
}
WAYS = {".npz": ["-o", "a.npz"], ".csv": ["-o", "a.csv"]}
WAYS |= {f"Events, {suffix}": [*words, "--events"] for suffix, words in WAYS.items()}


def command(*words):
    assert run_command(["sample", "s.toml", *words]) == 0


def ratios(scenario):
    """To `rxgui.simulate`, which writes nothing. Each is the median of rounds that take turns."""
    works = [
        partial(rxgui.simulate, scenario, progress=False),
        partial(rxgui.sample, scenario, progress=False),
        *(partial(command, *words) for words in WAYS.values()),
    ]
    scenario.replace(releases=1).save("s.toml")
    for words in WAYS.values():  # which compiles
        command(*words)
    rxgui.simulate(scenario.replace(releases=1))
    scenario.save("s.toml")
    rounds = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    return [statistics.median(each[k] / each[0] for each in rounds) for k in range(1, len(works))]


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        row("Example", "`rxgui.sample`", *WAYS)
        row(*["---"] * (len(WAYS) + 2))
        for name, changes in CASES.items():
            found = ratios(rxgui.load(name).replace(sweep=None, **changes))
            row(f"`{name}`", *(f"{ratio:.2f}" for ratio in found))
        row("Symbols", "Peak memory, writing .npz and .csv")
        row("---", "---")
        for releases, bits in ((10, 100), (10**4, 100), (10**5, 100), (1, 10**6)):
            sets = [f"--set=releases={releases}", f"--set=random_bits={bits}", "--set=reads=4"]
            peak = peak_megabytes("sample", "message", *sets, "-o", "a.npz", "-o", "a.csv")
            row(f"{releases:,} × {bits:,}", f"{peak:.0f} MB")


if __name__ == "__main__":
    main()
