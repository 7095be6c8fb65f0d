"""Baths among cells and in a flow, against what is known: python -m tests.validation.baths."""

import math
import time

from tests.benchmarks.measure import row
from tests.support.baths import (
    PROTEINS,
    TOUCHING,
    absorbed_on_a_dish,
    bath,
    case,
    compared,
    counted,
)

SECONDS = 10  # of one core, for each scene
# Each is simulated over a floor that it cannot feel, and by `contact` without one.
SURFACES = {
    "degradation and uptake": PROTEINS | {"kd": 0.7, "ki": 0.3, "recycling": 1},
    "clusters": PROTEINS | {"layout": "clusters", "clusters": 20, "cluster_radius": 0.15},
    "a cap": PROTEINS | {"layout": "cap", "cluster_radius": 0.7, "occupancy": False},
    "triangles that fill": {"kf": 60, "receptors": 500, "occupancy": True, "concentration": 300},
    "kf = 1500": {"kf": 1500, "kd": 2},
    "kf = ∞": {"kf": math.inf, "kd": 4},
    "kf = ∞ on triangles that fill": {"kf": math.inf, "receptors": 300, "occupancy": True, "ki": 1},
}


def for_a_while(setting):
    counted(setting, 0)
    began = time.process_time()
    counted(setting, 2)
    return counted(setting, max(round(2 * SECONDS / (time.process_time() - began)), 20))


def comparisons():
    for name in ("bath-dish", "bath-drug", "bath-spheroid", "flow-bath"):
        setting, wanted = case(name)
        found = for_a_while(setting)
        series = (compared(found[each], values) for each, values in wanted.items())
        yield f"The reference `{name}`", max(series, key=lambda each: each.strain)
    for name, surface in SURFACES.items():
        found, alone = (for_a_while(bath(**surface, floor=floor))[""] for floor in (60, None))
        yield f"A far floor, with {name}", compared(found, alone)
    full = bath(**TOUCHING, kon=0.002, receptors=250, concentration=500, stop=None, duration=8)
    yield "Equilibrium of cells that touch", compared(for_a_while(full)[""], [125])
    yield "An absorbing cell on a floor", absorbed_on_a_dish(1000, kf=math.inf)
    # 4πc (0.6245 Pe^⅓ + 0.461), by Acrivos and Goddard (1965), J. Fluid Mech. 23, 273
    swept = bath(kf=math.inf, velocity=1000, flow_angle=50, concentration=1, stop=None, duration=20)
    uptake = 4 * math.pi * 20 * (0.6245 * 10 + 0.461)
    yield "An absorbing cell at Pe = 1000", compared(for_a_while(swept)[""], [uptake])


def main():
    row("Scene", "Largest gap", "Its standard error", "Gap over tolerance")
    row(*["---"] * 4)
    for name, each in comparisons():
        row(name, f"{each.gap:.2%}", f"{each.error.max() / each.peak:.2%}", f"{each.strain:.2f}")


if __name__ == "__main__":
    main()
