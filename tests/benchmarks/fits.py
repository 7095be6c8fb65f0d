"""The time that reading and fitting take: python -m tests.benchmarks.fits."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import rxgui
from tests.benchmarks.measure import row, seconds
from tests.support.fits import CELL, SENSOR, sensorgrams, with_noise
from tests.support.reference import scenario

LAYER = rxgui.Scenario(
    units="dimensionless",
    cell="receiver",
    molecules=1000,
    floor=1,
    kon=0.001,
    receptors=10_000,
    kb=0.5,
    duration=20,
    samples=20,
    arrangement="monolayer",
    spacing=3,
    extent=6,
)


def main():
    truth = scenario(samples=999)
    data, start = with_noise(truth, seed=1), truth.replace(kf=1000, kb=0.01, kd=50)
    curves, vary = sensorgrams(points=8400)
    sensor = SENSOR.replace(kon="1e4 1/(M*s)", kb="1e-3 1/s")
    rxgui.fit(truth, data, ["kf"])  # the imports
    row("Task", "Seconds")
    row("---", "---")
    doses = np.geomspace(0.3, 1000, 12)
    noise = np.random.default_rng(1).normal(0, 0.02, 12)
    rising, falling = ((doses, share / (doses + 30) + noise) for share in (doses, 30))
    drug, keys = rxgui.load("inhibition"), "drug.K_D,scale,offset"
    for task, fit in {
        "Three rates, each 100 times off, to 1,000 points of a pulse": partial(
            rxgui.fit, start, data, "kf,kb,kd"
        ),
        "kon, koff, scale and an offset each to eight sensorgrams of 8,400 points": partial(
            rxgui.fit, sensor, curves, "kon,koff,scale", vary, each="offset"
        ),
        "K_D, scale and background to a saturation table of 12 doses": partial(
            rxgui.fit, CELL, rising, "K_D,scale,background", dose_unit="nM"
        ),
        "A drug's K_D, scale and offset to a competition table of 12 doses": partial(
            rxgui.fit, drug, falling, keys, dose_unit="nM"
        ),
        "The same after 10 min in the bath, in place of equilibrium": partial(
            rxgui.fit, drug, falling, keys, dose_unit="nM", at="10 min"
        ),
        "kon and koff, each 2 times off, to 20 points from a layer of 19 cells": partial(
            rxgui.fit, LAYER.replace(kon=0.002, kb=1), with_noise(LAYER, seed=1), "kon,kb"
        ),
    }.items():
        row(task, f"{seconds(fit):.2g}")
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "long.csv"), np.arange(10**6) / 100
        np.savetxt(path, np.column_stack([times, np.sin(times)]), "%.7g", ",", header="time_s,y")
        row("Reading a million rows of CSV", f"{seconds(lambda: rxgui.read_data(path)):.1f}")


if __name__ == "__main__":
    main()
