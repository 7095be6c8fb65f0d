"""Several cells: the simulator beside Smoldyn and against the number of cells, and theory.

python -m tests.benchmarks.neighbours
"""

import math
import statistics
import warnings

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from tests.benchmarks.measure import per_release, row, seconds
from tests.benchmarks.smoldyn_peer import preamble, run, surface

STEP = 0.004
PAIR = rxgui.Scenario(
    units="dimensionless",
    kd=0.1,
    distance=2.5,
    molecules=5000,
    kf=40,
    kb=0.5,
    duration=6,
    cells={"rival": {"x": 2.2, "z": 1}},
)
MONOLAYER = rxgui.Scenario(
    units="dimensionless",
    floor=1,
    cell="receiver",
    molecules=5000,
    kf=10,
    kb=0.3,
    duration=24,
    arrangement="monolayer",
    spacing=3,
    extent=22,
)
THIRD = {"third.x": -1.5, "third.y": 1.5, "third.z": 1, "third.radius": 0.7}
FILLING = {"kf": None, "kon": 0.01, "receptors": 2000}
BATH = {"cell": None, "molecules": None, "floor": None, "concentration": 80, "stop": 120}


def in_smoldyn(scenario, box, seed):
    """Seconds for one release, and the number bound on all cells at t = 1."""
    setup = resolved(scenario).experiment.setup
    centres = np.array([cell.centre for cell in setup.cells])
    low, high = centres.min(axis=0) - 1.01, centres.max(axis=0) + 1.01
    walls = "\n".join(f"boundaries {axis} {low[axis]} {high[axis]} t" for axis in range(3))
    rates = f"rate A fsoln front {scenario.kf / (4 * math.pi)}\nrate A front fsoln {scenario.kb}"
    panels = "\n".join(f"panel sph {x} {y} {z} 1 10 10" for x, y, z in centres)
    # A hair below the cells, since Smoldyn's surfaces may not touch.
    floor = surface("floor", "", "panel rect +1 -500 -1.001 -500 1000 1000") * bool(scenario.floor)
    if scenario.cell:
        starts = np.random.default_rng(seed).normal(size=(scenario.molecules, 3))
        starts *= 1.0001 / np.linalg.norm(starts, axis=1, keepdims=True)
        molecules = "\n".join(f"mol 1 A {x} {y} {z}" for x, y, z in starts)
    else:
        molecules = f"mol {scenario.molecules} A 0.0001 0.0002 {scenario.distance}"
    decay = f"reaction decay A(solution) -> 0 {scenario.kd}" * bool(scenario.kd)
    parts = [walls, f"boxsize {box}", preamble(seed, scenario.duration, STEP)]
    return run("\n".join([*parts, surface("cells", rates, panels), floor, decay, molecules]))


def beside_smoldyn(name, scenario, releases, boxes):
    """Smoldyn gets the size of its boxes that suits it best."""
    box = min(boxes, key=lambda each: in_smoldyn(scenario.replace(molecules=1000), each, 1)[0])
    times, counts = zip(*(in_smoldyn(scenario, box, seed) for seed in (1, 2, 3)), strict=True)
    theirs, ours = statistics.median(times), per_release(scenario.replace(releases=releases))
    columns = rxgui.simulate(scenario.replace(duration=1, releases=50), progress=False).columns
    bound = sum(values[-1] for column, values in columns.items() if column.startswith("mean"))
    each = (f"{1e6 * time / scenario.molecules:.3g} µs" for time in (ours, theirs))
    row(name, *each, f"{theirs / ours:.0f}×", f"{bound:.0f} and {np.mean(counts):.0f}")


def against_the_number_of_cells():
    first = None
    for extent in (6.1, 22, 69.9):
        scenario = MONOLAYER.replace(extent=extent, releases=12)
        time, cells = per_release(scenario), len(resolved(scenario).experiment.setup.cells)
        first = first or time
        row(f"{cells} cells", f"{1e6 * time / scenario.molecules:.3g} µs", f"{time / first:.2f}×")


def theory():
    scenes = {
        "Three unequal cells, with no symmetry": PAIR.replace(**THIRD),
        "A monolayer of 199, from its middle": MONOLAYER,
        "The same, from a cell off its axes": MONOLAYER.replace(
            cell="sender", cells={"sender": {"x": 2.6, "z": 4.5}}
        ),
        "A monolayer of 1,957, from its middle": MONOLAYER.replace(extent=69.9),
        "Three unequal cells that saturate": PAIR.replace(**THIRD | FILLING, molecules=150_000),
        "The same in a drift, at a Péclet number of 3": PAIR.replace(
            **THIRD | FILLING, molecules=150_000, velocity=3, flow="uniform"
        ),
        "A monolayer of 199 that saturates, from its middle": MONOLAYER.replace(
            **FILLING, molecules=600_000, stop=12
        ),
        "A spheroid of 225 in a bath that is washed out": MONOLAYER.replace(
            **FILLING | BATH, arrangement="spheroid", spacing=2.4, extent=8.1, duration=200
        ),
    }
    rxgui.expected(PAIR)  # what is loaded and tabulated once
    for name, scenario in scenes.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            time = seconds(lambda scenario=scenario: rxgui.expected(scenario))
        row(name, f"{time:.2g} s", "warns" * bool(caught))


if __name__ == "__main__":
    theory()  # first, while it remembers nothing
    warnings.simplefilter("ignore")
    beside_smoldyn("Two cells", PAIR, 400, (0.7, 1.4, 6))
    beside_smoldyn("A monolayer of 199 on a floor", MONOLAYER, 20, (0.5, 1, 2))
    against_the_number_of_cells()
