"""The simulator against theory in a flow: python -m tests.validation.flow.

With full cover theory is exact, so a gap is the simulator's. With patches it is mostly theory's.
"""

import math

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats
from tests.benchmarks.measure import row
from tests.support.comparisons import run
from tests.support.reference import scenario

FAST, UNIFORM = {"velocity": 100, "duration": 0.16}, {"flow": "uniform"}
MODERATE, ABSORBING = {"velocity": 10, "duration": 1}, {"kf": math.inf}
CLUSTERS = {"kf": 600, "receptors": 500, "layout": "clusters", "clusters": 10}
# Releases of 5000 molecules, and changes to Fig. 6 at full cover without degradation.
CASES = {
    "Stokes, U = 0.3": (200, {"velocity": 0.3, "kf": 60, "kb": 3, "duration": 3}),
    "Stokes, U = 10": (200, MODERATE | {"kf": 100, "kb": 5}),
    "Stokes, U = 100": (200, FAST | {"kf": 600, "kb": 40}),
    "Stokes, U = 100, kf = ∞": (200, FAST | ABSORBING),
    "Stokes, U = 100, r0 = 1.1 at 150°": (
        200,
        FAST | {"kf": 300, "kb": 50, "distance": 1.1, "flow_angle": 150},
    ),
    "Stokes, U = 100, r0 = 10": (200, FAST | ABSORBING | {"distance": 10, "duration": 0.4}),
    "uniform, U = 20": (200, UNIFORM | {"velocity": 20, "kf": 20, "kb": 10, "duration": 0.5}),
    "uniform, U = 50, fast rebinding": (
        200,
        UNIFORM | {"velocity": 50, "kf": 1000, "kb": 3000, "duration": 0.15},
    ),
    "uniform, U = 100, at 20°": (200, FAST | UNIFORM | {"kf": 10, "kb": 40, "flow_angle": 20}),
    "Stokes, U = 100, 1000 receptors, kf = ∞": (60, FAST | ABSORBING | {"receptors": 1000}),
    "uniform, U = 10, 1000 receptors, kf = ∞": (
        30,
        MODERATE | UNIFORM | ABSORBING | {"receptors": 1000},
    ),
    "Stokes, U = 10, 10 clusters": (200, MODERATE | CLUSTERS),
}


def main():
    row("Case", "Largest gap, of the peak", "Standard error", "Called rough")
    row(*["---"] * 4)
    for name, (releases, values) in CASES.items():
        setting = scenario(kd=0, samples=8, releases=releases, **values)
        result, wanted = run(setting), rxgui.expected(setting)
        gap, noise = np.abs(result.mean - wanted).max(), result.sem.max()
        is_rough = caveats(resolved(setting).experiment.setup, "auto")
        shares = (f"{each / wanted.max():.2%}" for each in (gap, noise))
        row(name, *shares, "yes" if is_rough else "")


if __name__ == "__main__":
    main()
