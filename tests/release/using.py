"""What these tests share. It knows only what the first release made public."""

import csv
import math
from pathlib import Path

import numpy as np

import rxgui
from rxgui.cli import main

FEW = "--set releases=3 --set samples=4"
THEORY = ["time_s", "time", "theory", "theory_paper"]
COUNTS = [*THEORY, "mean", "std", "sem", "releases"]
RATES = ["threshold", "ber_theory", "ber_simulated", "ber_low", "ber_high"]
_SIGNATURES = {
    ".pdf": b"%PDF",
    ".svg": b"<svg",
    ".png": b"\x89PNG",
    ".gif": b"GIF8",
    ".mp4": b"ftyp",
    ".vtp": b"<VTKFile",
    ".h5": b"\x89HDF",
}


def small(**changes):
    values = {"kf": 10, "kb": 1, "kd": 0.5, "distance": 2, "molecules": 500, "duration": 3}
    return rxgui.Scenario(
        units="dimensionless", **(values | {"samples": 6, "releases": 50} | changes)
    )


def command(line, *paths):
    """The exit status. Paths are apart, since they may hold spaces."""
    name, *words = line.split()
    return main([name, *map(str, paths), *words])


def command_for(scenario):
    return "link" if scenario.symbol else "sweep" if scenario.sweep else "simulate"


def columns(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return {name: _as_array(cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def _as_array(cells):
    try:
        return np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        return np.array(cells)


def is_of_its_type(path):
    return _SIGNATURES[Path(path).suffix] in Path(path).read_bytes()[:400]


def rates_that_stand(now, then):
    """Two tables of error rates, in the rows that must agree, and without the estimate."""
    if next(iter(then)) == "threshold":
        ours, theirs = np.isin(now["threshold"], then["threshold"]), slice(None)
    else:  # at the best thresholds, which have changed unless they were exact
        names = [name for name in then if name.startswith("threshold")]
        is_same = np.all([now[name] == then[name] for name in names], axis=0)
        was_exact = np.isfinite(then["ber_theory"])
        assert (now["ber_high"] >= then["ber_simulated"]).all()
        assert (now["ber_low"] <= then["ber_high"]).all()
        ours = theirs = was_exact | (is_same & (now["ber_simulated"] <= then["ber_simulated"]))
    return tuple(
        {name: cells[rows] for name, cells in table.items() if name != "ber_estimate"}
        for table, rows in ((now, ours), (then, theirs))
    )
