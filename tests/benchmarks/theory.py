"""How long theory takes: python -m tests.benchmarks.theory [--cpu]."""

import itertools
import statistics
import sys
import time

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import expected_counts, spread
from rxgui.theory.summary import summarise
from tests.benchmarks.measure import row
from tests.support.reference import cell_case, scenario

CLOCK = time.process_time if "--cpu" in sys.argv else time.perf_counter
NUDGES = itertools.count(1)  # every call has a rate of its own, since theory remembers
POINTS = 481  # of the window's line


def stages(setting, key):
    """Seconds for the curve after a change of this rate, and then for its summary and its band."""
    changed = setting.replace(
        **{key: f"{getattr(setting, key) * (1 + 1e-3 * next(NUDGES))} dimensionless"}
    )
    experiment = resolved(changed).experiment
    setup, message = experiment.setup, experiment.message
    times, marks = np.linspace(0, experiment.duration, POINTS), [CLOCK()]
    for work in (
        lambda: expected_counts(setup, "auto", times, message),
        lambda: summarise(setup, "auto", experiment.duration),
        lambda: spread(setup, "auto", times, message),
    ):
        work()
        marks.append(CLOCK())
    return np.diff(marks)


def timed(setting, key, repeats=5):
    stages(setting, key)
    return np.median([stages(setting, key) for _ in range(repeats)], axis=0)


def with_others(count, angle=0):
    other = {"distance": 2.5, "molecules": 10**6, "angle": angle}
    setting = cell_case("pulse-saturating")[0]
    return setting.replace(sources={f"s{k}": other | {"kb": 1 + k} for k in range(count)})


def sliders():
    fig6, drug = rxgui.load("fig6"), cell_case("drug")[0]
    fig10 = rxgui.load("paper-fig10").replace(sweep=None, molecules=30000)
    return {
        "Fig. 6, `kb`": (fig6, "kb"),
        "Fig. 10 with 30,000 molecules, `kb`": (fig10, "kb"),
        "The same, `kd`": (fig10.replace(kd=0.1), "kd"),
        "`yeast`, `kon`": (rxgui.load("yeast"), "kon"),
        "`yeast` at 1000 K_D, `kon`": (rxgui.load("yeast").replace(concentration="5 uM"), "kon"),
        "`antagonist`, `drug.concentration`": (rxgui.load("antagonist"), "drug.concentration"),
        "A pulse in a drug's bath, `drug.concentration`": (drug, "drug.concentration"),
        "Two saturating pulses from opposite sides, `kb`": (cell_case("interferer")[0], "kb"),
        "Two saturating pulses 60° apart, `kb`": (with_others(1, 60), "kb"),
        "Nine saturating pulses on the axis, `kb`": (with_others(8), "kb"),
    }


def link_ratio(bits, **values):
    def seconds(length):
        link = scenario(**values, duration=None, symbol=1, pattern="1101" * (length // 4))
        experiments = (
            resolved(link.replace(kb=1 + 1e-3 * next(NUDGES))).experiment for _ in range(3)
        )
        return statistics.median(map(curve_seconds, experiments))

    return seconds(10 * bits) / seconds(bits)


def curve_seconds(experiment):
    started = CLOCK()
    expected_counts(experiment.setup, "auto", experiment.times, experiment.message)
    return CLOCK() - started


def main():
    row("Scenario, and the key that changed", "Curve (ms)", "Summary (ms)", "Spread (ms)")
    row("---", "---", "---", "---")
    for name, (setting, key) in sliders().items():
        row(name, *(f"{1e3 * seconds:.0f}" for seconds in timed(setting, key)))
    bath = {"distance": None, "molecules": None, "concentration": 100, "stop": 0.5}
    print()
    row("Time for 10 times the bits", "Ratio")
    row("---", "---")
    row("Slow releases, from 10,000", f"{link_ratio(10_000, stop=0.5):.2g}")
    row("Baths, from 10,000", f"{link_ratio(10_000, **bath):.2g}")
    row("Baths with occupancy, from 12", f"{link_ratio(12, **bath, occupancy=True):.2g}")


if __name__ == "__main__":
    main()
