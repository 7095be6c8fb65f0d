"""Drift among cells, secretion in a flow, and receptors that fill in either."""

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.releases import simulate_releases
from rxgui.system.cancelling import StopFlag
from tests.support.neighbours import BASE, FOLDER, case, compared
from tests.support.reference import cell_case, scenario
from tests.support.small_steps import bound_shares
from tests.validation.drift import scene, simulated_shares


def columns(setting):
    """As a run has them, without waiting for theory."""
    found = simulate_releases(resolved(setting).experiment, 0, setting.releases, StopFlag())
    table = {"releases": [setting.releases]}
    for name, counts in found.counts.items():
        suffix = name and f"_{name}"
        table[f"mean{suffix}"] = counts.mean(axis=0)
        table[f"sem{suffix}"] = counts.std(axis=0, ddof=1) / setting.releases**0.5
    return table


@pytest.mark.parametrize("name", ["crowd-pair", "crowd-layer", "flow-pulse"])
def test_the_reference_cases(name):
    setting, wanted = case(name, FOLDER.with_name("combined"))
    found = columns(setting.replace(releases=12))
    for column, values in wanted.items():
        assert compared(found, values, column.removeprefix("theory")).strain < 1
    assert compared(found, 1.07 * wanted["theory"]).strain > 1


def test_a_flow_fills_the_upstream_side_first_however_far_the_source_is():
    far = {"velocity": 40, "distance": 60, "molecules": 500_000, "duration": 1.8, "samples": 1}
    setting = scenario(**far, kf=None, kon=0.02, receptors=5000, kb=0, kd=0, releases=3)
    # A plain walk in steps of 1e-4 gave 4464. Receptors that fill all round give 4740.
    assert columns(setting)["mean"][-1] == pytest.approx(4464, abs=100)


def test_a_far_cell_changes_nothing_in_a_drift():
    setting, wanted = cell_case("flow-uniform")
    found = columns(setting.replace(releases=60, cells={"far": {"x": 40, "y": 30, "z": 20}}))
    assert compared(found, wanted["theory"]).strain < 1


def test_a_floor_equals_its_mirror_image_in_a_drift():
    drift = {"velocity": 8, "flow": "uniform", "duration": 1, "releases": 30}
    filling = {"occupancy": True, "receptors": 1000, "kf": 200, "ki": 1, "cell": "receiver"}
    alone, source = BASE.replace(**drift, **filling), {"cell": "twin", "molecules": 2000}
    twins = columns(alone.replace(cells={"twin": {"y": -2}}, sources={"image": source}))
    assert compared(columns(alone.replace(floor=1)), twins, other="").strain < 1
    assert compared(columns(alone.replace(floor=9)), twins, other="").strain > 1


@pytest.mark.parametrize(
    ("name", "velocity"),
    [("Into the cleft of touching cells", 20), ("A small and a large neighbour", 5)],
)
def test_a_drift_among_cells_meets_a_walk_of_small_steps(name, velocity):
    setting = scene(name, velocity).replace(releases=20)
    wanted = bound_shares(setting, 30_000, step=4e-5)
    allowed = 4 * np.sqrt(wanted * (1 - wanted) * (1 / 30_000 + 1 / 100_000)) + 0.005 * wanted.max()
    assert (abs(simulated_shares(setting) - wanted) < allowed).all()
    assert (
        abs(simulated_shares(setting.replace(velocity=0.85 * velocity)) - wanted) > allowed
    ).any()


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_secretion_in_a_flow_meets_the_backward_equation(flow):
    values = {"velocity": 8, "flow": flow, "kf": 20, "kb": 3, "duration": 0.8, "samples": 4}
    secreting = scenario(**values).replace(cell="receiver", releases=40)
    wanted = rxgui.expected(secreting)[1:]
    assert compared(columns(secreting), wanted).strain < 1
    assert compared(columns(secreting.replace(velocity=4)), wanted).strain > 1
