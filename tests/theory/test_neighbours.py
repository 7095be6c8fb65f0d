import math

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import covariance, expected_by_cell, expected_series, why_no_spread
from rxgui.theory.neighbours import mirrors
from rxgui.theory.neighbours.crowd import Crowd
from rxgui.theory.neighbours.multipoles import Multipoles
from tests.reference.solvers import neighbours as solver
from tests.support.neighbours import BASE, CASES, case

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LAYER = {"arrangement": "monolayer", "spacing": 3, "extent": 6.1}


def series(scenario):
    experiment = resolved(scenario).experiment
    return expected_series(experiment.setup, "auto", experiment.times, experiment.message)


def by_cell(scenario):
    return expected_by_cell(resolved(scenario).experiment, "auto")


def gap(found, wanted):
    return np.abs(found - wanted).max() / np.max(wanted)


@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(name):
    scenario, wanted = case(name)
    for changed, agrees in ((scenario, True), (scenario.replace(kb=1.02 * scenario.kb), False)):
        found = series(changed)
        gaps = [gap(found[k.partition("_")[2]][1:], values) for k, values in wanted.items()]
        assert (max(gaps) < 1e-3) == agrees


def test_the_independent_solver_meets_a_reference_case():
    cells = [((0, 0, 0), 1, 10 / np.pi), ((2.2, 0, 1), 1, 10 / np.pi)]
    found = 5000 * solver.bound(2.0, cells, (0, 0, 2.5), kb=0.5, kd=0.1)
    assert found == pytest.approx([values[7] for values in case("pair")[1].values()], rel=1e-3)


@pytest.mark.parametrize("start", [(0, 0, 2.5), 1])
def test_unequal_cells_over_a_floor_against_fundamental_solutions(start):
    cells = {
        "small": {"x": -1.5, "y": 1, "z": 1.4, "radius": 0.6, "receptors": 400},
        "large": {"x": 3, "y": 0.6, "z": -1, "radius": 1.5},
    }
    rates = {"kb": 0.7, "kd": 0.2, "ki": 0.3, "floor": 1.5}
    scenario = BASE.replace(kon=0.02, receptors=1000, occupancy=False, cells=cells, **rates)
    spheres = [((0, 0, 0), 1, 1000), ((-1.5, 1, 1.4), 0.6, 400), ((3, 0.6, -1), 1.5, 1000)]
    spheres = [(c, r, 0.02 * count / (4 * np.pi * r**2)) for c, r, count in spheres]
    found = by_cell(scenario.replace(cell="small") if start == 1 else scenario)[:, 4]
    assert found == pytest.approx(2000 * solver.bound(2.0, spheres, start, **rates), rel=1e-3)


def test_two_absorbing_spheres_capture_what_the_series_of_images_says():
    pair = BASE.replace(kf=math.inf, distance=2, duration=1e12, cells={"other": {"z": 4}})
    assert by_cell(pair)[:, -1] / 2000 == pytest.approx([0.387474] * 2, abs=3e-6)


@pytest.mark.parametrize("kf", [20, math.inf])
def test_a_receiver_that_secretes_has_the_response_from_its_surface(kf):
    scenario = BASE.replace(cell="receiver", kf=kf, kd=0.3)
    wanted = 2000 * rxgui.cir(scenario.times, kf, 1, 0.3, 1)
    assert gap(rxgui.expected(scenario), wanted) < 1e-5


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"receptors": 800, "kf": 300},
        {"ki": 0.5, "start": 0.5, "stop": 2},
        {"duration": 1e6, "kb": 1e-4, "stop": 4e5, "ki": 1e-6},
        {"duration": 0.01, "distance": 1.1},
        {"sources": {"slow": {"distance": 2, "angle": 70, "molecules": 900, "diffusion": 0.3}}},
        {"symbol": 0.5, "random_bits": 3000, "duration": None},
    ],
)
def test_a_far_neighbour_changes_nothing(changes):
    alone = BASE.replace(**changes)
    found = series(alone.replace(cells={"far": {"x": 1e6}}))
    for name, wanted in series(alone).items():
        assert gap(found[name], wanted) < 1e-4, name


def test_a_floor_equals_its_mirror_image():
    """The second of each pair is turned, so that the plane between the twins is z = 1.5."""
    on_floor = BASE.replace(cell="receiver", floor=1.5)
    source = {"cell": "twin", "molecules": 2000}
    twins = BASE.replace(cell="receiver", cells={"twin": {"z": 3}}, sources={"image": source})
    assert gap(rxgui.expected(on_floor), rxgui.expected(twins)) < 1e-5
    assert gap(rxgui.expected(on_floor), rxgui.expected(on_floor.replace(floor=None))) > 0.02


@pytest.mark.parametrize(
    ("changes", "axes"),
    [
        ({"cell": "receiver", "arrangement": "spheroid", "extent": 3}, [0, 1, 2]),
        ({"floor": 1, "distance": 1.5, "extent": 3}, [0]),
        ({"cells": {"odd": {"x": 1.5, "z": 5, "radius": 0.4}}, "extent": 3}, [1]),
    ],
)
def test_symmetry_changes_no_count(changes, axes, monkeypatch):
    setup = resolved(BASE.replace(**LAYER | changes)).experiment.setup
    origin = ((0, 1.0),) if "cell" in changes else setup.main.place
    s, folded = np.array([0.3, -1 + 2j]), Multipoles(Crowd(setup, (origin,)), setup.main.ligand)
    assert folded.crowd.mirrors.axes == axes
    found = folded.bound(s, 3)
    monkeypatch.setattr(mirrors.Mirrors, "_is_symmetric", lambda *_: False)
    assert found == pytest.approx(
        Multipoles(Crowd(setup, (origin,)), setup.main.ligand).bound(s, 3), rel=1e-7
    )


def test_the_signal_is_the_sum_of_the_cells_that_signal():
    cells = {"ear": {"x": 2.5, "signals": True}, "deaf": {"y": 2.5}}
    scenario = BASE.replace(cells=cells, **LAYER)
    found, each = series(scenario), by_cell(scenario)
    assert found[""] == pytest.approx(each[0] + each[1], abs=1e-4)
    assert found["deaf"] == pytest.approx(each[2], abs=1e-4)
    assert found["tissue"] == pytest.approx(each[3:].sum(axis=0), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"floor": 2, "model": "paper"}, "describes one sphere"),
        ({"floor": 2, "layout": "cap", "receptors": 500}, "no curve for a cap"),
        (LAYER | {"extent": 60, "cells": {"odd": {"x": 1, "y": 3}}}, "1,459 cells"),
    ],
)
def test_what_theory_lacks_is_named(changes, words):
    with pytest.raises(rxgui.InputError, match=words):
        rxgui.expected(BASE.replace(**changes))


def test_a_field_that_is_not_resolved_is_called_rough():
    beside_a_giant = BASE.replace(kf=math.inf, cells={"giant": {"x": 101.2, "radius": 100}})
    with pytest.warns(UserWarning, match="cannot resolve"):
        rxgui.expected(beside_a_giant)


def test_the_covariance_beside_a_far_neighbour_is_that_of_one_sphere():
    alone, times = resolved(BASE).experiment.setup, BASE.times[1:]
    beside = BASE.replace(cells={"far": {"x": 1e6}})
    found = covariance(resolved(beside).experiment.setup, "auto", times)
    assert gap(found, covariance(alone, "auto", times)) < 1e-4
    drawn_anew = resolved(beside.replace(receptors=99)).experiment.setup
    assert "draws anew" in why_no_spread(drawn_anew, "auto")
