"""The reference tables, and scenarios that match their cases."""

import csv
from pathlib import Path

import numpy as np

import rxgui

FOLDER = Path(__file__).parent.parent / "reference"
# The cells in still water, without and with occupancy.
LINEAR = ("bath", "slow-release", "uptake")
SATURATING = ("bath-saturating", "drug", "pulse-saturating", "interferer")
_KEYS = ("molecules", "kf", "kb", "kd", "distance", "receptors", "triangles", "cap_angle")


def cases(table):
    """By case, each column as an array."""
    grouped = {}
    with (FOLDER / f"{table}.csv").open() as file:
        for row in csv.DictReader(file):
            case = grouped.setdefault(row.pop("case"), {})
            for name, text in row.items():
                value = text == "true" if name == "occupancy" else float(text)
                case.setdefault(name, []).append(value)
    return {name: {k: np.array(v) for k, v in case.items()} for name, case in grouped.items()}


def rates_of(case):
    return {name: case[name][0] for name in ("kf", "kb", "kd", "distance")}


def scenario(**values):
    """Fig. 6 at full cover, with changes."""
    base = {"kf": 10, "kb": 1, "kd": 0.5, "distance": 2, "molecules": 5000, "duration": 6}
    return rxgui.Scenario(units="dimensionless", **(base | values))


def scenario_of(case, **values):
    """Sampled every 0.25, which holds every time of the tables of counts."""
    given = {name: case[name][0] for name in (*_KEYS, "occupancy") if name in case}
    end = case["t"][-1]
    return scenario(**({"duration": end, "samples": min(round(4 * end), 1000)} | given | values))


def at_times(values, case):
    return values[np.rint(4 * case["t"]).astype(int)]


def yeast(**values):
    """A slow cell in a bath at twice its K_D, with changes."""
    base = {"diffusion": "300 um^2/s", "radius": "2.5 um", "duration": "10 min"}
    base |= {"concentration": "10 nM", "receptors": 10_000}
    return rxgui.Scenario(**(base | {"kon": "2e6 1/(M*s)", "koff": "0.01 1/s"} | values))


def cell_case(name):
    """A scenario of reference/cells, and its expected columns at all samples but the first."""
    table = np.genfromtxt(FOLDER / "cells" / f"{name}.csv", delimiter=",", names=True)
    columns = {column: table[column] for column in table.dtype.names[1:]}
    return rxgui.load(FOLDER / "cells" / f"{name}.toml"), columns
