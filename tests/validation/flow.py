"""The simulator against theory in a flow: python -m tests.validation.flow.

With full cover theory is exact, so a gap is the simulator's. With patches, or with receptors that
fill, it is mostly theory's.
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

FILLING = {"kf": None, "kon": 0.005, "receptors": 20_000, "kd": 0.1}
BATH = {"distance": None, "concentration": 3000, "stop": 0.3, "kb": 10}
SECRETION = {"distance": None, "cell": "receiver"}
# Releases, the speed, the flow's angle, the molecules, the duration, and other changes.
FILLED = {
    "Stokes, U = 0.1, at 60°": (3, 0.1, 60, 200_000, 2, {}),
    "Stokes, U = 5, at 40°": (3, 5, 40, 200_000, 2, {}),
    "Stokes, U = 10, r0 = 1.05 at 90°": (12, 10, 90, 10_000, 0.5, {"distance": 1.05}),
    "Stokes, U = 50, at 20°": (3, 50, 20, 400_000, 0.4, {}),
    "Stokes, U = 50, r0 = 1.3 at 70°": (12, 50, 70, 100_000, 0.4, {"distance": 1.3}),
    "Stokes, U = 300, at 8°": (3, 300, 8, 400_000, 0.1, {}),
    "Stokes, U = 300, r0 = 1.1 at 60°": (12, 300, 60, 50_000, 0.1, {"distance": 1.1}),
    "Stokes, U = 40, r0 = 60 at 1°": (3, 40, 1, 2_000_000, 3, {"distance": 60}),
    "Stokes, U = 300, a bath that is washed out": (3, 300, 0, None, 1, BATH),
    "Stokes, U = 30, secretion": (12, 30, 0, 30_000, 0.3, SECRETION),
    "uniform, U = 5, at 40°": (12, 5, 40, 60_000, 2, UNIFORM),
    "uniform, U = 10, r0 = 1.05 at 60°": (12, 10, 60, 10_000, 0.5, UNIFORM | {"distance": 1.05}),
    "uniform, U = 50, at 20°": (12, 50, 20, 30_000, 0.2, UNIFORM),
    "uniform, U = 300": (12, 300, 0, 30_000, 0.03, UNIFORM),
}


def settings():
    for name, (releases, values) in CASES.items():
        yield name, scenario(kd=0, samples=8, releases=releases, **values)
    for name, (*numbers, values) in FILLED.items():
        keys = ("releases", "velocity", "flow_angle", "molecules", "duration")
        given = FILLING | dict(zip(keys, numbers, strict=True)) | values
        yield f"Filling: {name}", scenario(samples=40, **given)


def main():
    row("Case", "Largest gap, of the peak", "Standard error", "Called rough")
    row(*["---"] * 4)
    for name, setting in settings():
        result, wanted = run(setting), rxgui.expected(setting)
        gap, noise = np.abs(result.mean - wanted).max(), result.sem.max()
        is_rough = caveats(resolved(setting).experiment.setup, "auto", None, setting.duration)
        shares = (f"{each / wanted.max():.2%}" for each in (gap, noise))
        row(name, *shares, "yes" if is_rough else "")


if __name__ == "__main__":
    main()
