"""Theory against the simulator on random scenarios: python -m tests.validation.accuracy.

It prints a table, and with --plot draws the manual's picture. It takes ten minutes of one core.
"""

import argparse
import math
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats, expected_at_samples
from tests.validation.scenarios import TARGETS, random_scenario

ERRORS = 3  # standard errors that count as noise
_FEWEST = 32  # releases
_WANTED_NOISE = 4e-4
_SECOND_LOOK = 25  # times the releases: a few give a poor standard error, and can feign a gap


@dataclass
class Result:
    """Gaps and noise are shares of the peak."""

    ours: float
    paper: float  # NaN where the formula has no meaning
    noise: float  # the largest standard error
    is_called_rough: bool


def gap_beyond_noise(curve, run):
    """Where few molecules were seen, the curve gives the better estimate of the error."""
    releases = run.scenario.releases
    errors = np.maximum(run.sem, np.sqrt(np.minimum(curve, 1) / 2 / releases))
    return np.maximum(np.abs(curve - run.mean) - ERRORS * errors, 0).max() / _peak(curve, run)


def _peak(curve, run):
    return run.mean.max() or curve.max()


def _simulated(setting, releases):
    return rxgui.simulate(setting.replace(releases=releases), jobs=1, progress=False)


def compare(setting, releases):
    run, experiment = _simulated(setting, releases), resolved(setting).experiment
    ours, paper = (expected_at_samples(experiment, model) for model in ("auto", "paper"))
    return Result(
        gap_beyond_noise(ours, run),
        gap_beyond_noise(paper, run),
        run.sem.max() / _peak(ours, run),
        bool(caveats(experiment.setup, "auto", experiment.message, experiment.duration)),
    )


def _timed(setting, releases):
    start = time.process_time()
    return _simulated(setting, releases), time.process_time() - start


def _thinned(setting):
    names = (prefix + name for prefix in ("", "other.") for name in ("molecules", "concentration"))
    amounts = {name: getattr(setting, name, None) for name in names}
    return setting.replace(**{name: math.ceil(each / 4) for name, each in amounts.items() if each})


def affordable(setting, seconds):
    """The scenario, with fewer molecules if need be, and as many releases as fit or are of use."""
    _simulated(setting, 1)  # builds the tables
    releases, (run, spent) = 1, _timed(setting, 1)
    if spent > max(seconds / _FEWEST, 0.03) and (thinner := _thinned(setting)) != setting:
        return affordable(thinner, seconds)
    while spent < seconds / 25 or releases == 1:
        releases *= 4
        run, spent = _timed(setting, releases)
    needed = (run.std.max() / _WANTED_NOISE / run.mean.max()) ** 2 if run.mean.any() else math.inf
    return setting, max(round(min(releases * seconds / spent, needed)), _FEWEST)


def table(results):
    yield "| Receiver | Scenarios | Target | Worst gap | Over target | Called rough | The paper |"
    yield "|---|---|---|---|---|---|---|"
    for kind, target in TARGETS.items():
        found = results[kind]
        trusted = [result.ours for result in found if not result.is_called_rough]
        rough = [result.ours for result in found if result.is_called_rough]
        paper = np.nanmax([result.paper for result in found])
        called = f"{len(rough)}, worst {max(rough):.1%}" if rough else "0"
        cells = kind, len(found), f"{target:.1%}", f"{max(trusted):.2%}"
        cells += sum(gap > target for gap in trusted), called, f"{paper:.0%}"
        yield f"| {' | '.join(map(str, cells))} |"
    noise = [result.noise for found in results.values() for result in found]
    median, high = np.percentile(noise, (50, 90))
    yield f"\nStandard error, over the peak: median {median:.2%}, 90th percentile {high:.2%}."


def plot(results, path):
    from matplotlib.figure import Figure

    floor, jitter = 0.03, np.random.default_rng(0)
    figure = Figure(figsize=(8, 3.8), dpi=130, layout="constrained")
    axes = figure.subplots()
    for place, (kind, target) in enumerate(TARGETS.items()):
        found = results[kind]
        groups = (
            ("The paper's formula", -0.2, "#999999", "o", [r.paper for r in found]),
            ("rxgui", 0.2, "#1f6fb2", "o", [r.ours for r in found if not r.is_called_rough]),
            (
                "rxgui, with a warning",
                0.2,
                "#d9730d",
                "x",
                [r.ours for r in found if r.is_called_rough],
            ),
        )
        for label, shift, colour, marker, gaps in groups:
            x = place + shift + jitter.uniform(-0.14, 0.14, len(gaps))
            y = np.clip(100 * np.array(gaps), floor, 1000)
            axes.plot(x, y, marker, color=colour, ms=3.5, alpha=0.7, label=None if place else label)
        axes.hlines(100 * target, place, place + 0.4, "k", lw=1, label=None if place else "Target")
    axes.set_xticks(range(len(TARGETS)), TARGETS)
    axes.set_yscale("log")
    axes.set_yticks([floor, 0.1, 1, 10, 100, 1000], ["≤ 0.03", "0.1", "1", "10", "100", "≥ 1000"])
    axes.minorticks_off()
    axes.set_ylabel("Gap beyond noise (% of the peak)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=10_000, help="the first scenario's seed")
    parser.add_argument("--scenarios", type=int, default=400)
    parser.add_argument("--seconds", type=float, default=0.6, help="of simulation for each")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    results = {kind: [] for kind in TARGETS}
    for seed in range(options.first, options.first + options.scenarios):
        kind, setting = random_scenario(seed)
        result = compare(*affordable(setting, options.seconds))
        if result.ours > TARGETS[kind] and not result.is_called_rough:
            print(f"seed {seed}, {kind}: {result.ours:.2%} at first")
            fewer, releases = affordable(setting, options.seconds)
            result = compare(fewer.replace(seed=seed + 10**9), _SECOND_LOOK * releases)
        results[kind].append(result)
        if result.ours > TARGETS[kind] or result.is_called_rough:
            print(
                f"seed {seed}, {kind}: {result.ours:.2%}"
                + ", called rough" * result.is_called_rough
            )
    print("", *table(results), sep="\n")
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
