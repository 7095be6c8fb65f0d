"""The simulator against theory where features combine: python -m tests.validation.combined.

Arguments: the first scene, the one after the last, and seconds of one core for each. A row gives
the series with the largest gap over its tolerance, and the simulated spread over theory's.
"""

import sys
import time
import warnings

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats, spread
from tests.benchmarks.measure import row
from tests.support.combined import random_combination
from tests.support.neighbours import with_own_theory


def described(scenario):
    setup = resolved(scenario).experiment.setup
    words = [f"{len(setup.cells)} cells", *(type(each.place).__name__ for each in setup.sources)]
    words += [key for key in ("floor", "kf", "ki", "kd", "pattern") if getattr(scenario, key)]
    return ", ".join(words + [f"{scenario.flow} {scenario.velocity:.2g}"] * bool(scenario.velocity))


def simulated(scenario, releases):
    return rxgui.simulate(scenario.replace(releases=releases), jobs=1, progress=False)


def main(first=0, last=60, seconds=6):
    warnings.simplefilter("ignore", UserWarning)
    row("Scene", "Has", "Gap", "Its standard error", "Over tolerance", "Spread", "Theory warns")
    row(*["---"] * 7)
    for number in range(first, last):
        scenario = random_combination(number)
        each = resolved(scenario).experiment
        simulated(scenario, 1)
        began = time.process_time()
        simulated(scenario, 5)
        found = simulated(scenario, max(round(5 * seconds / (time.process_time() - began)), 50))
        warned = " ".join(caveats(each.setup, "auto", each.message, each.duration))[:90]
        if "theory" not in found.columns or np.isnan(found.columns["theory"]).any():
            row(str(number), described(scenario), "", "", "", "", warned)
            continue
        compared = (x for x in with_own_theory(found.columns) if x.peak > 1)
        worst = max(compared, key=lambda x: x.strain)
        shares = (f"{x:.2%}" for x in (worst.gap, worst.error.max() / worst.peak))
        ratio = found.std.sum() / spread(each.setup, "auto", each.times, each.message).sum()
        row(
            str(number), described(scenario), *shares, f"{worst.strain:.2f}", f"{ratio:.2f}", warned
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
