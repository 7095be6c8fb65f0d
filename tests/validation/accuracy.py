"""Theory against the simulator: python -m tests.validation.accuracy FOLDER.

It prints a table and every gap over 1%, and with --plot draws the manual's picture. The simulations
take a quarter of an hour of one core, and are kept in the folder, so that a change of theory is
tried against them in a minute.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats, expected_at_samples
from tests.validation.scenarios import example_scenarios, random_scenario
from tests.validation.sharp_runs import kept_run

# The standard error to which a scenario is run, as a share of its peak, and the seconds allowed.
# One that is too slow for the first gets the second.
SHARP, BLUNT, CORNER = (1e-3, 15), (4e-3, 10), (3e-3, 6)


class Result(NamedTuple):
    """Gaps are the largest over the sample times, as shares of the simulated peak, with nothing
    taken off for noise. Noise alone gives about twice the standard error."""

    gap: float
    paper_gap: float  # NaN where the formula has no meaning
    error: float  # the largest standard error
    is_called_rough: bool


def compare(simulated):
    experiment, peak = resolved(simulated.scenario).experiment, simulated.mean.max()
    curves = (expected_at_samples(experiment, model) for model in ("auto", "paper"))
    return Result(
        *(np.abs(curve - simulated.mean).max() / peak for curve in curves),
        simulated.sem.max() / peak,
        bool(caveats(experiment.setup, "auto", experiment.message, experiment.duration)),
    )


def study(folder, usual_seeds, corner_seeds):
    """By group, the results by name. Those that are too slow to simulate are None."""
    groups = {name: {} for name in ("Examples", "Usual", "Usual, slow to simulate", "Corners")}
    usual = [(f"example {name}", partial(each.replace)) for name, each in example_scenarios()]
    usual += [(f"usual {seed}", partial(random_scenario, seed)) for seed in usual_seeds]
    for name, make in usual:
        group = "Examples" if name.startswith("example") else "Usual"
        if (run := kept_run(folder, name, make, *SHARP)) is None:
            group, run = "Usual, slow to simulate", kept_run(folder, f"blunt {name}", make, *BLUNT)
        groups[group][name] = run and compare(run)
    for seed in corner_seeds:
        run = kept_run(folder, f"corner {seed}", partial(random_scenario, seed, True), *CORNER)
        groups["Corners"][f"corner {seed}"] = run and compare(run)
    return groups


def table(groups):
    yield (
        "| Scenarios | Run | Standard error | No warning | Median gap | Over 1% | Worst gap "
        "| With a warning | Their worst gap |"
    )
    yield "|---" * 9 + "|"
    for group, results in groups.items():
        run = [result for result in results.values() if result]
        trusted, rough = ([r for r in run if r.is_called_rough == each] for each in (False, True))
        if trusted:
            gaps, worst = np.array([r.gap for r in trusted]), max(trusted)
            cells = group, f"{len(run)} of {len(results)}"
            cells += f"{np.median([r.error for r in run]):.2%}", len(trusted)
            cells += f"{np.median(gaps):.2%}", np.count_nonzero(gaps > 0.01)
            cells += f"{worst.gap:.2%} ± {worst.error:.2%}", len(rough)
            cells += (f"{max(rough).gap:.1%}" if rough else "",)
            yield f"| {' | '.join(map(str, cells))} |"


def plot(groups, path):
    figure, jitter = (
        Figure(figsize=(8, 3.8), dpi=130, layout="constrained"),
        np.random.default_rng(0),
    )
    axes = figure.subplots()
    for place, results in enumerate(groups.values()):
        run = [result for result in results.values() if result]
        kinds = (
            ("The paper's formula", -0.2, "#999999", "o", [r.paper_gap for r in run]),
            ("rxgui", 0.2, "#1f6fb2", "o", [r.gap for r in run if not r.is_called_rough]),
            (
                "rxgui, with a warning",
                0.2,
                "#d9730d",
                "x",
                [r.gap for r in run if r.is_called_rough],
            ),
        )
        for label, shift, colour, marker, gaps in kinds:
            x = place + shift + jitter.uniform(-0.14, 0.14, len(gaps))
            y = np.clip(100 * np.array(gaps), 0.03, 1000)
            axes.plot(x, y, marker, color=colour, ms=3.5, alpha=0.7, label=None if place else label)
        noise, label = 200 * np.median([r.error for r in run]), None if place else "Noise alone"
        axes.hlines(noise, place, place + 0.4, "k", lw=1, label=label)
    axes.set_xticks(range(len(groups)), groups)
    axes.set_yscale("log")
    axes.set_yticks([0.1, 1, 10, 100, 1000], ["0.1", "1", "10", "100", "1000\nor more"])
    axes.minorticks_off()
    axes.set_ylabel("Largest gap (% of the peak)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=2000, help="the first scenario's seed")
    parser.add_argument("--usual", type=int, default=160, help="how many random scenarios")
    parser.add_argument("--corners", type=int, default=80, help="how many far corners")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # the table counts them
    options.folder.mkdir(exist_ok=True)
    seeds = (range(options.first, options.first + n) for n in (options.usual, options.corners))
    groups = study(options.folder, *seeds)
    for results in groups.values():
        for name, result in results.items():
            if result and result.gap > 0.01:
                warned = ", with a warning" * result.is_called_rough
                print(f"{name}: {result.gap:.2%} ± {result.error:.2%}{warned}")
    print("", *table(groups), sep="\n")
    if options.plot:
        plot(groups, options.plot)


if __name__ == "__main__":
    main()
