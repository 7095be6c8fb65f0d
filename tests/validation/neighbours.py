"""The simulator against theory among several cells: python -m tests.validation.neighbours.

Each row is the series with the largest gap over its tolerance.
"""

import math
import time

from rxgui.scenario.scenario import resolved
from rxgui.theory.neighbours.solver import scene_caveat
from tests.benchmarks.measure import row
from tests.support.neighbours import BASE, CASES, case, columns, random_scene, with_own_theory

SECONDS = 12  # of one core, for each scene
TOUCHING = BASE.replace(
    floor=1,
    cell="a",
    cells={"a": {"z": 2, "receptors": 0}, "b": {"x": math.sqrt(3), "z": 1}},
    duration=2,
)
SPHEROID = BASE.replace(cell="receiver", arrangement="spheroid", spacing=2.2, extent=4.5)
SCENES = {
    **{name: case(name)[0] for name in CASES},
    "three that touch on a floor": TOUCHING,
    "the same, absorbing": TOUCHING.replace(kf=math.inf),
    "a spheroid of 55": SPHEROID,
    "a monolayer of 199": SPHEROID.replace(arrangement="monolayer", spacing=3, extent=22, floor=1),
    **{f"random {number}": random_scene(number) for number in range(100, 112)},
}


def main():
    row("Scene", "Largest gap", "Its standard error", "Over its tolerance", "Theory warns")
    row(*["---"] * 5)
    for name, scenario in SCENES.items():
        columns(scenario.replace(releases=1))
        began = time.process_time()
        columns(scenario.replace(releases=10))
        each = (time.process_time() - began) / 10
        found = columns(scenario.replace(releases=max(round(SECONDS / each), 50)))
        worst = max(with_own_theory(found), key=lambda each: each.strain)
        caveat = scene_caveat(resolved(scenario).experiment.setup, scenario.duration)
        shares = (f"{each:.2%}" for each in (worst.gap, worst.error.max() / worst.peak))
        row(name, *shares, f"{worst.strain:.2f}", "yes" * bool(caveat))


if __name__ == "__main__":
    main()
