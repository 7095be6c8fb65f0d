"""Drift among cells against a walk of small steps: python -m tests.validation.drift."""

import numpy as np

from rxgui.scenario.scenario import resolved
from rxgui.simulator.releases import simulate_releases
from rxgui.system.cancelling import StopFlag
from tests.benchmarks.measure import row
from tests.support.reference import scenario
from tests.support.small_steps import bound_shares

MOLECULES = 400_000
TOUCHING = {"cells": {"other": {"x": 2}}, "flow_angle": 25, "distance": 2.5}
SCENES = {
    "A cell behind another": {"cells": {"other": {"z": -3, "x": 0.5}}},
    "Into the cleft of touching cells": TOUCHING,
    "A cell on its floor": {"floor": 1},
    "A small and a large neighbour": {
        "cells": {"small": {"z": 1.4, "x": 0.3, "radius": 0.3}, "large": {"z": -4.2, "radius": 3}}
    },
    "A touching layer on a floor, in which one secretes": {
        "arrangement": "monolayer",
        "spacing": 2,
        "extent": 2,
        "floor": 1,
        "cell": "receiver",
        "distance": None,
    },
}


def scene(name, velocity):
    base = {"kf": 30, "kb": 0, "kd": 0, "duration": 8 / (2 + velocity), "samples": 6}
    return scenario(**base | SCENES[name], velocity=velocity, flow="uniform")


def simulated_shares(setting):
    """(cells, samples)."""
    found = simulate_releases(resolved(setting).experiment, 0, setting.releases, StopFlag())
    counts = found.by_cell if found.by_cell.size else found.counts[""][:, None]
    return counts.mean(axis=0) / setting.molecules


def main():
    row("Scene", "U", "Largest gap, of the highest peak", "Standard error")
    row(*["---"] * 4)
    for name in SCENES:
        for velocity in (0.5, 5, 20):
            setting = scene(name, velocity).replace(releases=MOLECULES // 5000)
            wanted = bound_shares(setting, MOLECULES)
            gap, peak = max((simulated_shares(setting) - wanted).flat, key=abs), wanted.max()
            error = np.sqrt(2 * peak * (1 - peak) / MOLECULES)
            row(name, str(velocity), f"{gap / peak:+.2%}", f"{error / peak:.2%}")


if __name__ == "__main__":
    main()
