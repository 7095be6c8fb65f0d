"""The manual's table of what goes with what, held against the product."""

from pathlib import Path

import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import why_no_curve

PAGE = (Path(__file__).parents[2] / "docs" / "scenario.md").read_text("utf-8")
SECTION = PAGE.partition("## What goes with what")[2].partition("\n| Why not")[0]
HEADER, *ROWS = (
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in SECTION.splitlines()
    if line.startswith("| ")
)
PLAIN = {"units": "dimensionless", "distance": 3, "molecules": 100, "kf": 10, "duration": 2}
KEYS = {
    "Alone": {},
    "A pulse": {},
    "A steady release": {"rate": 50},
    "A secreting cell": {"cell": "receiver"},
    "A bath, with wash-out": {"concentration": 1, "stop": 1},
    "A drug in the bath": {"sources": {"drug": {"concentration": 1, "signals": False}}},
    "Occupancy": {"kon": 0.01, "receptors": 1000, "kb": 1},
    "Uptake and recycling": {"occupancy": True, "receptors": 1000, "ki": 1, "recycling": 1},
    "Clusters": {"layout": "clusters", "clusters": 20, "receptors": 1000},
    "A cap": {"layout": "cap", "receptors": 1000},
    "A passive receiver": {"passive": True},
    "A link": {"symbol": 1, "pattern": "10"},
    "A floor": {"floor": 1},
    "Other cells": {"cells": {"rival": {"x": 3}}},
    "A tissue": {"arrangement": "monolayer", "spacing": 5, "extent": 5},
    "Stokes flow": {"velocity": 2, "flow": "stokes"},
    "Drift": {"velocity": 2, "flow": "uniform"},
    "The method `contact`": {"method": "contact"},
    "The method `fixed-step`": {"method": "fixed-step"},
}


def verdict(row, column):
    try:
        scenario = rxgui.Scenario(**PLAIN).replace(**KEYS[row] | KEYS[column])
    except rxgui.InputError as error:
        return "no" if "cannot be combined" in str(error) else str(error)
    experiment = resolved(scenario).experiment
    return "simulation" if why_no_curve(experiment.setup, "auto", experiment.message) else "both"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_pair_is_taken_or_refused_as_the_table_says(row):
    name, *cells = row
    told = {column: cell for column, cell in zip(HEADER[1:], cells, strict=True) if cell != "–"}
    assert told == {column: verdict(name, column) for column in told}


def test_the_table_has_every_feature():
    assert {*HEADER[1:], *(row[0] for row in ROWS)} == KEYS.keys()
