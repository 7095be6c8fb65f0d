"""Theory's spread against simulated ones: python -m tests.validation.spread."""

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import spread
from tests.support.reference import cases, scenario, scenario_of

RELEASES = 3000  # a simulated spread is then good to 1.3%
FAST_CELL = {"kf": None, "kon": 0.02, "receptors": 2500, "samples": 12, "releases": RELEASES}
SIMULATED = {
    "a bath, M·kon/4π = 4": scenario(
        **FAST_CELL, distance=None, molecules=None, concentration=50, stop=4
    ),
    "a saturating pulse, M·kon/4π = 4": scenario(**FAST_CELL, molecules=10_000),
}


def ratios(setting, times, simulated):
    found = spread(resolved(setting).experiment.setup, "auto", times) / simulated - 1
    return f"{np.min(found):+.1%} to {np.max(found):+.1%}"


def main():
    print("| Case | Theory less simulation |\n|---|---|")
    for name, case in cases("particles").items():
        print(f"| {name} | {ratios(scenario_of(case), case['t'], case['std'])} |", flush=True)
    for name, setting in SIMULATED.items():
        run = rxgui.simulate(setting, jobs=1, progress=False)
        print(f"| {name} | {ratios(setting, setting.times[1:], run.std[1:])} |", flush=True)


if __name__ == "__main__":
    main()
