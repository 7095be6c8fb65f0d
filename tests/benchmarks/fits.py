"""The time that reading and fitting take: python -m tests.benchmarks.fits."""

import tempfile
from pathlib import Path

import numpy as np

import rxgui
from tests.benchmarks.measure import row, seconds
from tests.support.fits import SENSOR, sensorgrams, with_noise
from tests.support.reference import scenario


def main():
    truth = scenario(samples=999)
    data, start = with_noise(truth, seed=1), truth.replace(kf=1000, kb=0.01, kd=50)
    curves, vary = sensorgrams(points=8400)
    sensor = SENSOR.replace(kon="1e4 1/(M*s)", kb="1e-3 1/s")
    rxgui.fit(truth, data, ["kf"])  # the imports
    row("Task", "Seconds", "Target")
    row(*["---"] * 3)
    pulse = seconds(lambda: rxgui.fit(start, data, ["kf", "kb", "kd"]), 3)
    row("Fit of three rates, each 100 times off, to 1,000 points of a pulse", f"{pulse:.2f}", "1")
    bath = seconds(lambda: rxgui.fit(sensor, curves, ["kon", "koff", "scale"], vary))
    row("Fit of kon, koff and scale to eight sensorgrams of 8,400 points", f"{bath:.1f}", "10")
    with tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "long.csv"), np.arange(10**6) / 100
        np.savetxt(path, np.column_stack([times, np.sin(times)]), "%.7g", ",", header="time_s,y")
        row("Reading a million rows of CSV", f"{seconds(lambda: rxgui.read_data(path)):.1f}", "")


if __name__ == "__main__":
    main()
